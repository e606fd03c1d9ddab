"""`audit`: the hunt for the smallest instance on which a heuristic or a formulation is wrong."""

from lrpmodels.lab.audit.auditor import audit
from lrpmodels.lab.audit.findings import Audit

__all__ = ["Audit", "audit"]
