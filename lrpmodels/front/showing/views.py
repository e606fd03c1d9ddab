"""Which function shows which kind of value."""

from collections.abc import Callable
from typing import Any

from lrpmodels.core.instance import Instance
from lrpmodels.core.result import Result
from lrpmodels.core.solution import Solution
from lrpmodels.front.auditing.findings import Audit
from lrpmodels.front.benchmarking.comparison import Comparison
from lrpmodels.front.bounding import Bound
from lrpmodels.front.certifying import Certificate
from lrpmodels.front.replication import Replication
from lrpmodels.front.showing import answers, markup, plans
from lrpmodels.front.tables import Table
from lrpmodels.front.what_if import Study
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
