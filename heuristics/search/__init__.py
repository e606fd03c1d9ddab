"""Our own heuristic, the method `search`. It has no public names: call `lrpmodels.solve`."""

from lrpmodels.core.features import WIDER, Support

SUPPORT = Support(WIDER)

__all__: list[str] = []
