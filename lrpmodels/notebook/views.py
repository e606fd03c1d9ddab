"""Which function shows which kind of value."""

from collections.abc import Callable
from typing import Any

from lrpmodels.core.instance import Instance
from lrpmodels.core.result import Result
from lrpmodels.core.solution import Solution
from lrpmodels.lab.audit.findings import Audit
from lrpmodels.lab.bench.comparison import Comparison
from lrpmodels.lab.replication import Replication
from lrpmodels.notebook import answers, markup, plans
from lrpmodels.output.tables import Table
from lrpmodels.solver.certify import Certificate
from lrpmodels.solver.lower_bound import Bound
from lrpmodels.studies import Study
from lrpmodels.validation.checker import Check

_VIEWS: dict[type, Callable[[Any], str]] = {
    Instance: plans.instance_html,
    Solution: plans.solution_html,
    Result: plans.result_html,
    Check: plans.check_html,
    Bound: answers.bound_html,
    Certificate: answers.certificate_html,
    Study: answers.study_html,
    Audit: answers.audit_html,
    Comparison: answers.comparison_html,
    Replication: answers.replication_html,
    Table: markup.table,
}


def html_of(value: object) -> str:
    view = next(view for kind, view in _VIEWS.items() if isinstance(value, kind))
    return markup.whole(view(value))
