"""What the verbs print. All of it is plain text: nothing is wrapped, cut or read as markup."""

import json
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from lrpmodels.core.instance import Instance, ignored_rules
from lrpmodels.core.solution import Route, Solution
from lrpmodels.core.wording import figure, label
from lrpmodels.output.amounts import Measures, headed
from lrpmodels.output.columns import (
    Columns,
    load_columns,
    route_columns,
    skipped_table,
    stop_table,
    transposed,
)
from lrpmodels.output.days import MOST_SHOWN, shown_days
from lrpmodels.output.decision_tables import horizon_of, scenario_tables
from lrpmodels.output.tables import Cell, aligned
from lrpmodels.output.usage import cost_rows, depot_uses, is_wider
from lrpmodels.validation.checker import Check

MOST_ROWS, FIRST_ROWS = 200, 20  # a terminal shows the first rows of a longer table
# A name in a file must not be able to steer the terminal.
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    return _CONTROL_CHARACTERS.sub(lambda found: repr(found[0])[1:-1], text)


def say(text: str = "") -> None:
    print(printable(text))


def print_file(text: str) -> None:
    """What may be piped to a file is UTF-8, whatever the locale."""
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode())
    sys.stdout.flush()


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, allow_nan=False))


def print_answer(answer: Any, as_json: bool) -> None:
    """For an answer that has `to_dict`, and that prints itself."""
    if as_json:
        print_json(answer.to_dict())
    else:
        say(str(answer))


def percent(share: float | None) -> str | None:
    return None if share is None else f"{figure(100 * share)}%"


def print_facts(facts: Iterable[tuple[str, str | float | None]]) -> None:
    """One a line, without those that are None."""
    for name, value in facts:
        if value is not None:
            say(f"{name:<14}{value if isinstance(value, str) else figure(value)}")


def ignored_facts(instance: Instance) -> list[tuple[str, str]]:
    """They stand right under each verdict, which holds only without these rules."""
    return [("Caveat", rule) for rule in ignored_rules(instance)]


def rules_fact(named: Mapping[str, str] | None) -> tuple[str, str | None]:
    return "Rules", f"{named['name']}, fingerprint {named['fingerprint']}" if named else None


def print_verdict(instance: Instance, document: dict[str, Any]) -> None:
    """As JSON, with the rules that it ignores."""
    ignored = ignored_rules(instance)
    print_json({**document, **({"ignored": list(ignored)} if ignored else {})})


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Columns of numbers are set to the right. None is a missing figure."""
    columns = list(zip(headers, *rows, strict=True))
    is_text = [any(isinstance(value, str) for value in values) for _, *values in columns]
    lines = [[_cell(value) for value in line] for line in zip(*columns, strict=True)]
    print("\n".join(aligned(lines, is_text)))


def _cell(value: object) -> str:
    if value is None or isinstance(value, float):
        return figure(value)
    return printable(re.sub(r"[\t\n]", " ", str(value)))


def cut_short(rows: Sequence[Any], elsewhere: str | None) -> tuple[Sequence[Any], str]:
    """The rows to print, and a line about any others. Only a terminal gets fewer, if all are `elsewhere`."""
    if elsewhere is None or len(rows) <= MOST_ROWS or not sys.stdout.isatty():
        return rows, ""
    return rows[:FIRST_ROWS], f"... and {len(rows) - FIRST_ROWS:,} more; {elsewhere}\n"


def print_plan(
    instance: Instance, routes: Sequence[Route], verdict: Check, elsewhere: str | None = None
) -> None:
    """Each table ends in an empty line. `elsewhere` is as for `cut_short`."""
    if not routes and not verdict.skipped:
        return
    for day in shown_days(instance, Solution(routes), verdict):
        if day.scenario is not None:
            is_alone = len(instance.scenarios or ()) > MOST_SHOWN
            say(f"Scenario {day.scenario}{', the peak day; --output saves them all' * is_alone}\n")
        _print_day(day.instance, day.plan, day.verdict, elsewhere)
    for table in scenario_tables(instance, verdict).values():
        say(table.to_text() + "\n")
    if horizon := horizon_of(instance):
        say(horizon + "\n")
    if costs := cost_rows(verdict):
        print_table(["Cost of", headed("Amount", Measures(instance).currency)], costs)
        say()


def _print_day(instance: Instance, plan: Solution, verdict: Check, elsewhere: str | None) -> None:
    routes = plan.routes
    tables = [
        _depot_table(instance, plan, verdict),
        _route_table(instance, plan, verdict),
        stop_table(instance, verdict),
        skipped_table(instance, verdict),
    ]
    for headers, rows in map(transposed, tables):
        if rows or (headers and routes):
            shown, rest = cut_short(rows, elsewhere)
            print_table(headers, shown)
            say(rest)
    if not routes:
        say("The plan has no routes.\n")


def _depot_table(instance: Instance, plan: Solution, verdict: Check) -> Columns:
    uses = depot_uses(instance, plan, verdict)
    return [
        ("Open depot", [label(depot) for depot, _ in uses]),
        ("Routes", [use.routes for _, use in uses]),
        ("Load", [use.load for _, use in uses]),
        ("Capacity", [depot.capacity for depot, _ in uses]),
        *load_columns([use for _, use in uses]),
        ("Opening cost", [depot.opening_cost for depot, _ in uses]),
    ]


def _route_table(instance: Instance, plan: Solution, verdict: Check) -> Columns:
    names, routes = {customer.id: label(customer) for customer in instance.customers}, plan.routes
    columns: dict[str, Sequence[Cell]] = {
        "Route": range(1, len(routes) + 1),
        "Depot": [route.depot for route in routes],
        "Vehicle": [route.vehicle for route in routes],
        "Load": [figures.load for figures in verdict.routes],
        "Distance": [figures.distance for figures in verdict.routes],
        "Length": [figures.length for figures in verdict.routes],
    }
    if len(instance.vehicles) == 1:
        del columns["Vehicle"]
    if is_wider(instance) and all(vehicle.max_length is None for vehicle in instance.vehicles):
        del columns["Length"]  # it would add minutes to kilometres, and nothing limits it
    elif columns["Distance"] == columns["Length"]:
        del columns["Distance"]
    stops = [", ".join(names.get(stop, stop) for stop in route.customers) for route in routes]
    return [*columns.items(), *route_columns(instance, plan, verdict), ("Customers", stops)]
