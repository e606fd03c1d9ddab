"""`audit`: the hunt for the smallest instance on which a heuristic or a formulation is wrong."""

from lrpmodels.front.auditing.auditor import audit
from lrpmodels.front.auditing.findings import Audit

__all__ = ["Audit", "audit"]
