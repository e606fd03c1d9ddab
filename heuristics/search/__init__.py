"""Our own heuristic, the method `search`. It has no public names: call `lrpmodels.solve`."""

from lrpmodels.core.features import EXTENDED, Support

SUPPORT = Support(EXTENDED)

__all__: list[str] = []
