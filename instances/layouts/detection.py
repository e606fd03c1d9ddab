"""Which layout a text has, told from its first lines."""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice

from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.solution import Solution
from lrpmodels.instances.layouts import (
    json_text,
    native,
    prodhon,
    published,
    sections,
    smio,
    solomon,
    solutions,
    vrplib,
)
from lrpmodels.instances.layouts.rows import Row, is_number, quoted, rows_of

_SOLUTION_PARSERS = {
    "The objective is": solutions.parse_hgamp,
    "Location:": solutions.parse_hgamp,
    "M ": solutions.parse_inria,
    "V ": solutions.parse_inria,
}
_IS_A_SOLUTION = "this is a solution, but an instance is needed here"
_IS_ANOTHER = "the file may hold another layout or another problem"
_IS_HALF = (
    "this looks like a file of only customers or only depots; "
    "give both, with --customers, --depots and --vehicle-capacity, or to read_two_files"
)


def parse_instance(text: str, name: str = "") -> Instance:
    """An instance from a text in any layout that holds a whole one. `name` serves if the text has none."""
    if json_text.is_json(text):
        return _instance_from_json(text, name)
    instance = _instance_from_rows(text)
    return instance if instance.name else replace(instance, name=name)


def _instance_from_rows(text: str) -> Instance:
    first, *following = _first_rows(text)
    if _solution_parser(text, first):
        raise first.error(_IS_A_SOLUTION)
    if following and solomon.matches(following[0]):
        return solomon.parse(text)
    if sections.matches(first):
        return vrplib.parse(text) if vrplib.matches(text) else smio.parse(text)
    has_keys = any("=" in row.text for row in following)
    if is_number(first.words[0]) and not has_keys:
        # The widths of the first two lines differ between all layouts of bare numbers.
        match [len(row.words) for row in (first, *following)]:
            case [1, *_]:
                return _guessed(prodhon.parse, "Prodhon", text)
            case [4, 4] | [6, 6] | [6]:
                raise first.error(_IS_HALF)
            case [4] | [4, 1 | 2] | [3, 2]:
                return _guessed(published.parse_cordeau, "Cordeau", text)
            case [5] | [5, 1 | 2 | 3 | 4] | [4 | 6, 3]:
                return _guessed(published.parse_akca, "Akca", text)
    known = (
        "our JSON, a workbook, Schneider's JSON, or the layout of Prodhon, Akca, Cordeau, Solomon, SMIO "
        "or VRPLIB. Tables go to --customers and --depots, or to read_tables"
    )
    start = quoted(" / ".join(row.text for row in (first, *following)) if has_keys else first.text)
    raise first.error(f"no instance layout starts with {start}, so {_IS_ANOTHER}; an instance is in {known}")


def _guessed(parse: Callable[[str], Instance], author: str, text: str) -> Instance:
    """Bare numbers do not name their layout, so a file that does not fit need not be damaged."""
    try:
        return parse(text)
    except InputError as error:
        doubt = f"it starts like {author}'s layout, but {_IS_ANOTHER}, such as a two-echelon or periodic one"
        raise InputError(f"{error.cause} ({doubt})", place=error.place) from None


def is_plan_table(text: str) -> bool:
    """Whether a line near the top is a header with route, depot and customer."""
    lines = [] if json_text.is_json(text) else text[:10_000].lower().split("\n")
    return any(
        "route" in line and "depot" in line and "customer" in line and "#" not in line for line in lines
    )


def is_published_plan(text: str) -> bool:
    """Whether it is a solution file of VRPLIB, LKH, HGAMP or Inria."""
    return any(_solution_parser(text, first) for first in islice(rows_of(text), 1))


def parse_solution(text: str, instance: Instance) -> Solution:
    if json_text.is_json(text):
        with json_text.parsed(text) as data:
            if isinstance(data, dict) and "routes" not in data and {"depots", "customers"} <= set(data):
                raise InputError("this is an instance, but a solution is needed here")
            if isinstance(data, dict) and data.get("type") == "FeatureCollection":
                return solutions.solution_from_features(data)
            return solutions.solution_from_dict(data)
    first = _first_rows(text)[0]
    if (parse := _solution_parser(text, first)) is None:
        known = (
            'JSON with "routes", a table with route, depot and customer, '
            "or a solution file of VRPLIB, LKH, HGAMP or Inria"
        )
        raise first.error(f"no solution layout starts with {quoted(first.text)}; a solution is {known}")
    return parse(text, instance)


def _solution_parser(text: str, first: Row) -> Callable[[str, Instance], Solution] | None:
    if solutions.VRPLIB_ROUTE.search(text[:1000]):
        return solutions.parse_vrplib
    if solutions.TOUR.search(text[:1000]):
        return solutions.parse_tour
    return next((parse for start, parse in _SOLUTION_PARSERS.items() if first.text.startswith(start)), None)


def _instance_from_json(text: str, name: str) -> Instance:
    with json_text.parsed(text) as data:
        if isinstance(data, dict) and "routes" in data and "customers" not in data:
            raise InputError(_IS_A_SOLUTION)
        if isinstance(data, dict) and data.get("name") is None:
            data["name"] = name
        if published.is_schneider(data):
            return published.from_schneider(data)
        return native.instance_from_dict(data)


def _first_rows(text: str) -> list[Row]:
    if rows := list(islice(rows_of(text), 2)):
        return rows
    raise InputError("the file holds nothing but comments")
