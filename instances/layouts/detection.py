"""Which layout a text has, told from its first lines."""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice

from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.solution import Solution
from lrpmodels.instances.layouts import json_text, native, prodhon, published, smio, solutions
from lrpmodels.instances.layouts.rows import Row, is_number, quoted, rows_of

_SOLUTION_PARSERS = {
    "The objective is": solutions.parse_hgamp,
    "Location:": solutions.parse_hgamp,
    "M ": solutions.parse_inria,
    "V ": solutions.parse_inria,
}
_IS_A_SOLUTION = "this is a solution, but an instance is needed here"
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
    if _solution_parser(first):
        raise first.error(_IS_A_SOLUTION)
    if smio.matches(first):
        return smio.parse(text)
    if is_number(first.words[0]):
        # The widths of the first two lines differ between all layouts of bare numbers.
        match [len(row.words) for row in (first, *following)]:
            case [1, *_]:
                return prodhon.parse(text)
            case [4, 4] | [6, 6] | [6]:
                raise first.error(_IS_HALF)
            case [4] | [4, 1 | 2] | [3, 2]:
                return published.parse_cordeau(text)
            case [5] | [5, 1 | 2 | 3 | 4] | [4 | 6, 3]:
                return published.parse_akca(text)
    known = (
        "our JSON, a workbook, Schneider's JSON, or the layout of Prodhon, Akca, Cordeau or SMIO. "
        "Tables go to --customers and --depots, or to read_tables"
    )
    raise first.error(f"no instance layout starts with {quoted(first.text)}; an instance is in {known}")


def is_plan_table(text: str) -> bool:
    """Whether a line near the top is a header with route, depot and customer."""
    lines = [] if json_text.is_json(text) else text[:10_000].lower().split("\n")
    return any(
        "route" in line and "depot" in line and "customer" in line and "#" not in line for line in lines
    )


def parse_solution(text: str, instance: Instance) -> Solution:
    if json_text.is_json(text):
        with json_text.parsed(text) as data:
            if isinstance(data, dict) and "routes" not in data and {"depots", "customers"} <= set(data):
                raise InputError("this is an instance, but a solution is needed here")
            if isinstance(data, dict) and data.get("type") == "FeatureCollection":
                return solutions.solution_from_features(data)
            return solutions.solution_from_dict(data)
    first = _first_rows(text)[0]
    if (parse := _solution_parser(first)) is None:
        known = (
            'JSON with "routes", a table with route, depot and customer, or a solution file of HGAMP or Inria'
        )
        raise first.error(f"no solution layout starts with {quoted(first.text)}; a solution is {known}")
    return parse(text, instance)


def _solution_parser(first: Row) -> Callable[[str, Instance], Solution] | None:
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
