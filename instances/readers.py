"""Instances and plans from files, and the bundled examples. Table readers are imported late, for speed."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from lrpmodels.core.distance import Distance
from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.fields import fields_of
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Vehicle
from lrpmodels.core.solution import Solution
from lrpmodels.core.values import checked, optional, yes_or_no
from lrpmodels.instances.files import ZIP_START, PathLike, bytes_of, decode, naming, stem_of, text_of
from lrpmodels.instances.idle_loads import with_idle_loads_noted
from lrpmodels.instances.layouts import detection, two_files
from lrpmodels.instances.tables.speeds import with_speed

EXAMPLES = {
    "tiny": "Small enough to check by hand",
    "small": "Like Prins's instances, at a size for comparing the formulations",
    "medium": "Clustered customers and tight depots, for the heuristics",
    "bakeries": "Invented shops in Dutch towns, by name, latitude and longitude, with a mixed fleet",
    "creamery": "An invented depot study, with windows, shifts and a year's costs",
    "jokar-sahraeian": "The worked example of Jokar and Sahraeian (2012), with vehicle capacity 100",
}


def bundled_names() -> list[str]:
    """The names that `read_instance` takes in place of a path."""
    return list(EXAMPLES)


def read_instance(source: PathLike, **options: Any) -> Instance:
    """Read an instance from a file, or load a bundled example such as `"tiny"`.

    The layout is told from the content: our JSON, a workbook, Schneider's JSON, or the layout of Prodhon,
    Akca, Cordeau, Solomon, SMIO or VRPLIB. An instance that has no name takes the file's.

    The options `name`, `max_depots`, `cost_per_distance`, `repeats`, `travel_time` and `speed` replace what
    the file says, and `split_orders` is as in `read_tables`. A workbook also takes every other argument of
    `read_tables`, in place of its own sheet or setting.

    Raises `InputError`, with the file, the place and the cause, if the file cannot be read.
    """
    _require_path(source, "an instance is read from a path or a bundled name")
    is_split = _pop_split(options)
    if options.get("greenfield") is False:
        del options["greenfield"]
    path = os.fspath(_located(source))
    with naming(path):
        content = bytes_of(path)
    if content.startswith(ZIP_START):
        from lrpmodels.instances.tables.reading import instance_from_workbook
        from lrpmodels.instances.tables.workbooks import Workbook

        return _finished(instance_from_workbook(Workbook(content, path), **options), is_split)
    settings = {option: value for option, value in options.items() if value is not None}
    speed = settings.pop("speed", None)
    _refuse_table_options(settings, source)
    with naming(path):
        instance = detection.parse_instance(decode(content, path), stem_of(source))
    instance = replace(instance, **settings) if settings else instance
    return _finished(instance if speed is None else with_speed(instance, speed), is_split)


def read_tables(
    customers: Any, depots: Any = None, vehicles: Any = None, matrix: Any = None, **options: Any
) -> Instance:
    """Read an instance from tables, each a pandas DataFrame or the path of a CSV, TSV or xlsx file.

    `customers` and `depots` have one row a place, and `vehicles` one row a type of vehicle. `matrix` holds
    distances, as a grid or as a list of from, to and distance; without it, they come from the coordinates.
    The places may also be GeoJSON points, and the matrix the reply of OSRM's table service.
    A path such as `"plan.xlsx#Shops"` names one sheet. Notices on standard error tell which column fills
    which field. The options are:

    - `vehicle_capacity`, `vehicle_cost`, `vehicle_count`, `max_length`, `opening_cost` and `depot_capacity`:
      one value for every row, in place of a column. Without `vehicles`, the first is required.
    - `name`, `max_depots`, `cost_per_distance` and `repeats`: as in `Instance`.
    - `metric`, `scale`, `rounding` and `decimals`: as in `Distance`.
    - `speed`: in km/h with latitudes and longitudes, where times are minutes; else the distance for a unit of
      time.
    - `time_matrix`: travel times, in any form that `matrix` may have.
    - `osrm`: the URL of an OSRM server, which gives the distances and the travel times.
    - `orders`: a table of day, customer and demand. Each day becomes a scenario.
    - `greenfield`: if true, there are no `depots`, and the sites are the customers' places. `candidates` is
      the most that are kept.
    - `split_orders`: if true, an order that no vehicle can carry is split into full loads and a rest.
    - `columns`: the header of a field, such as `{"demand": "kg 2026", "depots.capacity": "Room"}`. A header
      of None leaves the field unread.
    - `extra`: the headers of columns that go into each record's `extra`, for a user's rules. A dict gives
      them other keys, as in `{"kind": "Goods", "vehicles.range": "Range (km)"}`.
    - `decimal_mark`: "point" or "comma", for numbers such as 1,250 that can be read both ways.
    - `no_link`: the number that stands for a missing link in the matrix, such as 99999 or -1.
    - `encoding`: the code page of a file that is not Unicode, such as "cp1251".
    - `unit_costs`: whether the depots' unit costs count. Unless it is given, they do under a header, and do
      not in the layout of `read_two_files`.

    Raises `InputError`, with the file, the line and the column, if a value is bad or has two readings.
    """
    from lrpmodels.instances.tables.reading import instance_from_tables

    is_split = _pop_split(options)
    return _finished(instance_from_tables(customers, depots, vehicles, matrix, **options), is_split)


def read_solution(path: PathLike, instance: Instance) -> Solution:
    """Read a plan for `instance`, and return it unchecked; `check` says whether it is feasible.

    The file may be a saved result (JSON, GeoJSON, CSV or xlsx), JSON with only `"routes"`, a table with the
    columns route, depot and customer, or a solution file of VRPLIB, LKH, HGAMP or Inria.
    """
    _require_path(path, "a plan is read from a path")
    if not isinstance(instance, Instance):
        raise InputError(f"a plan is read for an Instance, not for {type(instance).__name__}")
    file = os.fspath(path)
    with naming(file):
        content = bytes_of(file)
        text = None if content.startswith(ZIP_START) else decode(content, file)
        if text is not None and not detection.is_plan_table(text):
            return detection.parse_solution(text, instance)
        from lrpmodels.instances.tables.plans import read_plan
        from lrpmodels.instances.tables.sources import Text
        from lrpmodels.instances.tables.workbooks import Workbook

        return read_plan(Workbook(content, file) if text is None else Text(text, file), instance)


def read_two_files(
    customers: PathLike,
    depots: PathLike,
    vehicle_capacity: float | None,
    *,
    vehicle_cost: float = 0.0,
    unit_costs: bool | None = None,
    distance: Distance | None = None,
) -> Instance:
    """Read an instance in Barreto's layout: two files of bare numbers, with one line a place.

    `customers` has lines of `id x y demand`, and `depots` of `id x y capacity opening_cost unit_cost`.
    Neither holds the vehicle, so its capacity (None for no limit) and cost are given here. Distances are
    Euclidean and not rounded, unless `distance` says otherwise.

    Published values leave the unit costs out, so they count only with `unit_costs=True`. Unless it is given
    as False, a notice says when some are left out.
    """
    vehicle = Vehicle("V1", capacity=vehicle_capacity, cost=vehicle_cost)
    with text_of(customers) as text:
        homes = two_files.parse_customers(text)
    with text_of(depots) as text:
        sites = two_files.parse_depots(text, os.fspath(depots), unit_costs)
    return Instance(sites, homes, [vehicle], distance=distance or Distance(), name=stem_of(customers))


def _pop_split(options: dict[str, Any]) -> bool:
    return bool(checked("split_orders", optional(yes_or_no), options.pop("split_orders", None)))


def _finished(instance: Instance, is_split: bool) -> Instance:
    if is_split:
        from lrpmodels.instances.split_orders import with_orders_split

        instance = with_orders_split(instance)
    return with_idle_loads_noted(instance)


def _require_path(given: object, rule: str) -> None:
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"{rule}, not from {type(given).__name__}")


def _refuse_table_options(options: dict[str, Any], source: PathLike) -> None:
    if unfit := [option for option in options if option not in fields_of(Instance) or option == "extra"]:
        from lrpmodels.instances.tables.choices import choices_of
        from lrpmodels.instances.tables.reading import PARTS

        choices_of(dict.fromkeys(option for option in unfit if option not in PARTS))  # names a misspelt one
        flag = "column" if unfit[0] == "columns" else unfit[0].replace("_", "-")
        raise InputError(f"--{flag} is for tables and workbooks, so it cannot go with {os.fspath(source)}")


def _located(source: PathLike) -> PathLike:
    """The path to read. A file comes before a bundled example of the same name."""
    name = os.fspath(source)
    if name in bundled_names() and not os.path.isfile(name):  # noqa: PTH113
        return Path(__file__).with_name("examples") / f"{name}.json"
    if re.fullmatch(r"[\w -]*", name) and not os.path.lexists(name):
        hint = suggestion(name, bundled_names())
        raise InputError(f"there is no such file, and no such bundled example; {hint}", file=name)
    return source
