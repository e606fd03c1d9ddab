"""The view of each kind of value. Those of instances and plans are in `plans.py`."""

from collections.abc import Callable
from typing import Any

from lrpmodels.core.instance import Instance
from lrpmodels.core.result import Result
from lrpmodels.core.solution import Solution
from lrpmodels.core.wording import figure
from lrpmodels.lab.audit.findings import Audit
from lrpmodels.lab.bench.comparison import Comparison
from lrpmodels.lab.bench.gaps import Grid
from lrpmodels.lab.bench.summaries import main_tables
from lrpmodels.lab.replication import Replication
from lrpmodels.notebook.markup import (
    bullets,
    heading,
    ignoring,
    image,
    listing,
    preformatted,
    sentence,
    table,
    whole,
)
from lrpmodels.notebook.plans import check_html, instance_html, result_html, solution_html
from lrpmodels.output.tables import Table
from lrpmodels.output.usage import rules_remark
from lrpmodels.solver.certify import Certificate
from lrpmodels.solver.lower_bound import PART_HEADERS, Bound, part_rows
from lrpmodels.studies import Study
from lrpmodels.studies.study import depots_in, ignored_in
from lrpmodels.validation.checker import Check

_VERDICTS = {
    "optimal": "The plan is optimal (proved)",
    "improvable": "The plan can be improved",
    "bounded": "No cheaper plan was found, but there may be one",
    "infeasible": "The plan is infeasible",
}


def bound_html(found: Bound) -> str:
    if found.lower_bound is None:
        answer = f"There is no plan: {found.reason}"
    else:
        answer = f"No plan costs less than {figure(found.lower_bound)}"
    remarks = sentence(rules_remark(found.rules)) + _stopped(found.interrupted)
    return heading(answer) + remarks + listing(PART_HEADERS, part_rows(found, " "))


def certificate_html(certificate: Certificate) -> str:
    gap = None if certificate.gap is None else 100 * certificate.gap
    pieces = [
        heading(_VERDICTS[certificate.verdict]),
        sentence(rules_remark(certificate.rules)),
        ignoring(certificate.ignored),
        _stopped(certificate.interrupted),
        bullets(certificate.violations),
        listing(["Cost", "Lower bound", "Gap %"], [(certificate.cost, certificate.lower_bound, gap)]),
    ]
    if certificate.loss:
        pieces.append(listing(["Loss in", "Amount"], certificate.loss._asdict().items()))
    if certificate.better:
        pieces += [sentence("A better plan:"), result_html(certificate.better)]
    return "".join(pieces)


def study_html(study: Study) -> str:
    rows = ((it.label, it.result.status, it.result.cost, depots_in(it)) for it in study.scenarios)
    picture = image(study.plot(), study.answer) if study.scenarios else sentence(study.answer)
    remarks = ignoring(ignored_in(study.scenarios)) + _stopped(study.interrupted)
    return picture + remarks + listing(["Scenario", "Status", "Cost", "Open depots"], rows)


def audit_html(audit: Audit) -> str:
    verdict, _, findings = str(audit).partition("\n")
    picture = image(audit.plot(), "The wrong plan beside the right one") if audit.counterexample else ""
    return heading(verdict) + picture + preformatted(findings.strip("\n"))


def comparison_html(comparison: Comparison) -> str:
    title = str(comparison).partition("\n")[0]
    return heading(title) + "".join(map(table, main_tables(Grid(comparison.runs))))


def replication_html(replication: Replication) -> str:
    return heading(str(replication).partition("\n")[0]) + "".join(map(table, replication.tables))


def _stopped(interrupted: bool) -> str:
    return sentence("Stopped by Ctrl-C." if interrupted else "")


_VIEWS: dict[type, Callable[[Any], str]] = {
    Instance: instance_html,
    Solution: solution_html,
    Result: result_html,
    Check: check_html,
    Bound: bound_html,
    Certificate: certificate_html,
    Study: study_html,
    Audit: audit_html,
    Comparison: comparison_html,
    Replication: replication_html,
    Table: table,
}


def html_of(value: object) -> str:
    view = next(view for kind, view in _VIEWS.items() if isinstance(value, kind))
    return whole(view(value))
