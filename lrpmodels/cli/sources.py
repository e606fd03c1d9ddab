"""The arguments that name an instance or a plan: a file, or tables, and what may be said about them."""

from collections.abc import Iterable
from typing import Annotated, Any

from typer import Argument, Option

from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.instances import read_instance, read_tables
from lrpmodels.instances.kept_depots import keep_depots

SolutionFile = Annotated[
    str | None, Argument(metavar="SOLUTION", help="A saved result, or a published solution.")
]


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
    name: Annotated[str | None, _flag("TEXT", "The instance's name, for reports and plots.")] = None,
    customers: Annotated[str | None, _flag("FILE", "In place of INSTANCE: a CSV, TSV or xlsx table.")] = None,
    depots: Annotated[str | None, _flag("FILE", "With --customers: the table of depot sites.")] = None,
    vehicles: Annotated[str | None, _flag("FILE", "For tables: the table of vehicle types.")] = None,
    matrix: Annotated[str | None, _flag("FILE", "For tables: distances, as a grid or a list.")] = None,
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
    if instance is None:
        _refuse_missing_tables(customers, depots, vehicles is not None or vehicle_capacity is not None)
    read = read_tables(**options) if instance is None else read_instance(instance, **options)
    if keep_open or keep_closed:
        return keep_depots(read, open=keep_open or (), closed=keep_closed or ())
    return read


def _refuse_missing_tables(customers: str | None, depots: str | None, has_vehicles: bool) -> None:
    if customers is None and depots is None:
        raise InputError("INSTANCE is missing: give a file, a bundled name, or --customers and --depots")
    given = {
        "--customers": customers is not None,
        "--depots": depots is not None,
        "--vehicle-capacity (or --vehicles)": has_vehicles,
    }
    if lacking := [flag for flag, is_given in given.items() if not is_given]:
        first = "--depots" if customers is None else "--customers"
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
