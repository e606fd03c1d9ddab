"""The flags that show a plan: --plot, --report, --tiles and --serve."""

import lrpmodels
from lrpmodels import InputError, Instance, Result, Solution
from lrpmodels.core.rules import Rules
from lrpmodels.output.plots import picture_format
from lrpmodels.output.report import check_report


def check_pictures(plot: str | None, report: str | None, tiles: str | None, serve: bool) -> None:
    """Before the work, so that it is not lost."""
    if plot is not None:
        picture_format(plot)
    if tiles is not None and report is None and not serve:
        raise InputError("--tiles needs --report or --serve")
    check_report(report, tiles)


def save_pictures(
    instance: Instance,
    plan: Result | Solution,
    plot: str | None,
    report: str | None,
    tiles: str | None,
    serve: bool,
    rules: Rules | None = None,
) -> None:
    """Serving comes last, as it lasts until Ctrl-C."""
    if report is not None:
        lrpmodels.report(instance, plan, report, tiles=tiles, rules=rules)
    if plot is not None:
        lrpmodels.plot(instance, plan, plot, rules=rules)
    if serve:
        lrpmodels.report(instance, plan, tiles=tiles, serve=True, rules=rules)
