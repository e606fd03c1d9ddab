"""The arguments and options that several verbs share, and every way to name an instance."""

import functools
import inspect
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, get_args

from typer import Argument, Option
from typer.models import ArgumentInfo

from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.instances import read_instance, read_tables
from lrpmodels.instances.kept_depots import keep_depots

_SOURCES = ("instance", "customers", "depots", "vehicles", "matrix", "time_matrix", "orders")

SolutionFile = Annotated[
    str | None, Argument(metavar="SOLUTION", help="A saved result, or a published solution.")
]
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
RulesFile = Annotated[
    str | None,
    Option(metavar="FILE.py", help="A variant of your own: Python code that forbids or prices routes."),
]
Proof = Annotated[
    str | None, Option(metavar="FILE", help="Write a proof of the lower bound, which `verify` checks.")
]
Plot = Annotated[str | None, Option(metavar="FILE", help="Draw the plan, as FILE.png or FILE.svg.")]
Report = Annotated[str | None, Option(metavar="FILE.html", help="Write a report with a map, in one file.")]
Serve = Annotated[
    bool, Option("--serve", help="Serve the report on localhost until Ctrl-C, for its street map.")
]
Tiles = Annotated[
    str | None,
    Option(metavar="URL", help="A server for the report's street map, with {z}, {x} and {y}."),
]
Params = Annotated[
    list[str] | None,
    Option("--param", metavar="NAME=VALUE", help="Set a parameter of a paper's heuristic. May be repeated."),
]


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
        # As an argument, a proof is read.
        for written in map(given.get, ("output", "file", "plot", "report", *["proof"] * (second != "proof"))):
            for path in written if isinstance(written, list) else [written]:
                refuse_overwriting(path, *sources)
                refuse_overwriting(path, given.get("rules"), what="rules")
        verb(instance_from_flags(**flags), **given)

    argument, *options = ways.values()
    parameters = [entry.replace(kind=entry.KEYWORD_ONLY) for entry in (argument, *own, *options)]
    reading_first.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    reading_first.__annotations__ = {entry.name: entry.annotation for entry in parameters}
    return reading_first


def refuse_overwriting(output: str | None, *sources: str | None, what: str = "instance") -> None:
    for source in sources:
        with suppress(OSError):
            if output and source and Path(output).is_file() and Path(output).samefile(source):
                raise InputError(f"writing there would overwrite the {what}", file=str(output))


def _is_argument(parameter: inspect.Parameter) -> bool:
    return any(isinstance(part, ArgumentInfo) for part in get_args(parameter.annotation))


def _flag(metavar: str, help: str) -> Any:
    return Option(metavar=metavar, help=help)


def instance_from_flags(
    instance: Annotated[
        str | None,
        Argument(metavar="INSTANCE", help="A workbook, a file in any supported layout, or a bundled name."),
    ] = None,
    *,
    keep_open: Annotated[list[str] | None, _flag("ID", "Keep this depot open. May be repeated.")] = None,
    keep_closed: Annotated[list[str] | None, _flag("ID", "Keep this depot closed. May be repeated.")] = None,
    max_depots: Annotated[float | None, _flag("N", "Open at most this many depots.")] = None,
    cost_per_distance: Annotated[float | None, _flag("COST", "The cost of one unit of distance.")] = None,
    repeats: Annotated[
        float | None, _flag("N", "How often the routes are driven, for one payment of opening costs.")
    ] = None,
    speed: Annotated[
        float | None, _flag("V", "In km/h with latitudes and longitudes, where times are minutes.")
    ] = None,
    split_orders: Annotated[
        bool, Option("--split-orders", help="Split an order above every vehicle into full loads and a rest.")
    ] = False,
    name: Annotated[str | None, _flag("TEXT", "The instance's name, for reports and plots.")] = None,
    customers: Annotated[str | None, _flag("FILE", "In place of INSTANCE: a CSV, TSV or xlsx table.")] = None,
    depots: Annotated[str | None, _flag("FILE", "With --customers: the table of depot sites.")] = None,
    greenfield: Annotated[
        bool, Option("--greenfield", help="In place of --depots: any customer's place may get a depot.")
    ] = False,
    candidates: Annotated[int | None, _flag("N", "With --greenfield: the most places to consider.")] = None,
    orders: Annotated[str | None, _flag("FILE", "For tables: lines of day, customer and demand.")] = None,
    vehicles: Annotated[str | None, _flag("FILE", "For tables: the table of vehicle types.")] = None,
    matrix: Annotated[str | None, _flag("FILE", "For tables: distances, as a grid or a list.")] = None,
    time_matrix: Annotated[str | None, _flag("FILE", "For tables: travel times, laid out likewise.")] = None,
    osrm: Annotated[
        str | None, _flag("URL", "For tables: distances and times from your OSRM server.")
    ] = None,
    no_link: Annotated[
        float | None, _flag("NUMBER", "With --matrix: what stands for no road, such as 99999 or -1.")
    ] = None,
    vehicle_capacity: Annotated[float | None, _flag("Q", "For tables: what a vehicle carries.")] = None,
    vehicle_cost: Annotated[float | None, _flag("COST", "For tables: the cost of each route.")] = None,
    vehicle_count: Annotated[float | None, _flag("N", "For tables: how many vehicles there are.")] = None,
    max_length: Annotated[float | None, _flag("LENGTH", "For tables: the longest route.")] = None,
    opening_cost: Annotated[float | None, _flag("COST", "For tables: that of every depot.")] = None,
    depot_capacity: Annotated[float | None, _flag("W", "For tables: that of every depot.")] = None,
    metric: Annotated[str | None, _flag("NAME", "For tables: haversine, euclidean or manhattan.")] = None,
    scale: Annotated[float | None, _flag("FACTOR", "For tables: multiplies each distance.")] = None,
    rounding: Annotated[str | None, _flag("NAME", "For tables: none, ceil, floor or nearest.")] = None,
    decimals: Annotated[int | None, _flag("N", "For tables: the places to round distances to.")] = None,
    column: Annotated[
        list[str] | None, _flag("FIELD=HEADER", "For tables: the column of a field. May be repeated.")
    ] = None,
    extra: Annotated[
        list[str] | None, _flag("[KEY=]HEADER", "For tables: a column for your own rules. May be repeated.")
    ] = None,
    decimal_mark: Annotated[str | None, _flag("NAME", "For tables: point or comma, if in doubt.")] = None,
    encoding: Annotated[str | None, _flag("NAME", "For tables not in Unicode, such as cp1251.")] = None,
    unit_costs: Annotated[
        bool | None, Option(help="Whether the depots' unit costs count. In Barreto's layout, only if asked.")
    ] = None,
) -> Instance:
    options = dict(locals())  # the flags are named as the readers' options are
    for own in ("instance", "keep_open", "keep_closed", "column"):
        del options[own]
    options["columns"] = _columns(column) if column else None
    options["extra"] = extra or None
    if instance is None:
        has_vehicles = vehicles is not None or vehicle_capacity is not None
        _refuse_missing_tables(customers, depots, greenfield, has_vehicles)
    read = read_tables(**options) if instance is None else read_instance(instance, **options)
    if keep_open or keep_closed:
        return keep_depots(read, open=keep_open or (), closed=keep_closed or ())
    return read


def _refuse_missing_tables(
    customers: str | None, depots: str | None, greenfield: bool, has_vehicles: bool
) -> None:
    if customers is None and depots is None and not greenfield:
        raise InputError("INSTANCE is missing: give a file, a bundled name, or --customers and --depots")
    given = {
        "--customers": customers is not None,
        "--depots": depots is not None or greenfield,
        "--vehicle-capacity (or --vehicles)": has_vehicles,
    }
    if lacking := [flag for flag, is_given in given.items() if not is_given]:
        first = "--customers" if customers is not None else "--greenfield" if greenfield else "--depots"
        raise InputError(f"{first} needs {' and '.join(lacking)} too")


def _columns(assignments: Iterable[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for assignment in assignments:
        field, equals, header = (part.strip() for part in assignment.partition("="))
        if not (field and equals):
            raise InputError(f"--column takes FIELD=HEADER, not {assignment!r}")
        if columns.setdefault(field, header) != header:
            raise InputError(f"--column names {field} twice; write depots.{field} for one table only")
    return columns
