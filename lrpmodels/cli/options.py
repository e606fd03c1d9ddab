"""The arguments and options that several verbs share."""

import functools
import inspect
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, get_args

from typer import Option
from typer.models import ArgumentInfo

from lrpmodels.cli.sources import instance_from_flags
from lrpmodels.core.errors import InputError
from lrpmodels.output.plots import picture_format
from lrpmodels.output.report import check_report

_SOURCES = ("instance", "customers", "depots", "vehicles", "matrix")

Json = Annotated[bool, Option("--json", help="Print one JSON object, and nothing else.")]
Seed = Annotated[int, Option(metavar="N", help="The seed of all random choices.")]
Workers = Annotated[int, Option(metavar="N", help="How many cores to use.")]
Iterations = Annotated[int | None, Option(metavar="N", help="Stop a heuristic after this many iterations.")]
TimeLimit = Annotated[
    float | None,
    Option(
        metavar="SECONDS", help="Wall time. 30 unless given, but none for a paper's heuristic; inf is none."
    ),
]
Variant = Annotated[
    str | None, Option(metavar="NAME", help="Of a formulation: printed, textbook or strong (the default).")
]
Solver = Annotated[
    str | None,
    Option(metavar="NAME", help="For a formulation: highs (the default), or any that Pyomo knows."),
]
Plot = Annotated[str | None, Option(metavar="FILE", help="Draw the plan, as FILE.png or FILE.svg.")]
Report = Annotated[str | None, Option(metavar="FILE.html", help="Write a report with a map, in one file.")]
Tiles = Annotated[
    str | None,
    Option(metavar="URL", help="With --report: a server for its street map, with {z}, {x} and {y}."),
]
Params = Annotated[
    list[str] | None,
    Option("--param", metavar="NAME=VALUE", help="Set a parameter of a paper's heuristic. May be repeated."),
]


def check_pictures(plot: str | None, report: str | None, tiles: str | None) -> None:
    """Before the work, so that it is not lost."""
    if plot is not None:
        picture_format(plot)
    if tiles is not None and report is None:
        raise InputError("--tiles needs --report")
    check_report(report, tiles)


def takes_instance(verb: Callable[..., None]) -> Callable[..., None]:
    """Give a verb, whose first parameter is `instance: Instance`, every way to name one.

    The verb may have one more argument, which must be optional: without INSTANCE, it comes first. Its own
    options replace those of the same name.
    """
    own = list(inspect.signature(verb).parameters.values())[1:]
    taken = {entry.name for entry in own}
    offered = inspect.signature(instance_from_flags).parameters
    ways = {name: entry for name, entry in offered.items() if name not in taken}
    second = next((entry.name for entry in own if _is_argument(entry)), None)

    @functools.wraps(verb)
    def reading_first(**given: Any) -> None:
        if second and given[second] is None and (given["customers"] or given["depots"]):
            given["instance"], given[second] = None, given["instance"]
        flags = {name: given.pop(name) for name in ways}
        sources = [flags[name] for name in _SOURCES if flags.get(name)]
        sources += [source.rpartition("#")[0] for source in sources]  # FILE.xlsx#SHEET
        for written in map(given.get, ("output", "file", "plot", "report")):
            for path in written if isinstance(written, list) else [written]:
                refuse_overwriting(path, *sources)
        verb(instance_from_flags(**flags), **given)

    argument, *options = ways.values()
    parameters = [entry.replace(kind=entry.KEYWORD_ONLY) for entry in (argument, *own, *options)]
    reading_first.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    reading_first.__annotations__ = {entry.name: entry.annotation for entry in parameters}
    return reading_first


def refuse_overwriting(output: str | None, *sources: str | None) -> None:
    for source in sources:
        with suppress(OSError):
            if output and source and Path(output).is_file() and Path(output).samefile(source):
                raise InputError("writing there would overwrite the instance", file=str(output))


def _is_argument(parameter: inspect.Parameter) -> bool:
    return any(isinstance(part, ArgumentInfo) for part in get_args(parameter.annotation))
