"""The method `lns`: ruin and recreate in plain Python. Call it through `lrpmodels.solve`."""

from lrpmodels.core.features import WIDER, Support

SUPPORT = Support(WIDER)
