"""The method `enumerate`: list every route, then choose among them. Call it through `lrpmodels.solve`."""

from lrpmodels.core.features import WIDER, Support

SUPPORT = Support(WIDER)
