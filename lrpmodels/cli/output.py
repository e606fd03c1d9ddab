"""What the verbs print. All of it is plain text: nothing is wrapped, cut or read as markup."""

import json
import re
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from lrpmodels.core.instance import Instance, ignored_rules
from lrpmodels.core.solution import Route, Solution
from lrpmodels.core.wording import figure, label
from lrpmodels.output.tables import aligned
from lrpmodels.output.usage import cost_rows, depot_uses
from lrpmodels.validation.checker import Check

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


def print_plan(instance: Instance, routes: Sequence[Route], verdict: Check) -> None:
    """Each table ends in an empty line."""
    if not routes:
        return
    uses = depot_uses(instance, Solution(routes), verdict)
    depots = [(label(it), use.routes, use.load, it.capacity, it.opening_cost) for it, use in uses]
    print_table(["Open depot", "Routes", "Load", "Capacity", "Opening cost"], depots)
    say()
    _print_routes(instance, routes, verdict)
    say()
    if costs := cost_rows(verdict):
        print_table(["Cost of", "Amount"], costs)
        say()


def _print_routes(instance: Instance, routes: Sequence[Route], verdict: Check) -> None:
    names = {customer.id: label(customer) for customer in instance.customers}
    columns: dict[str, Sequence[object]] = {
        "Route": range(1, len(routes) + 1),
        "Depot": [route.depot for route in routes],
        "Vehicle": [route.vehicle for route in routes],
        "Load": [figures.load for figures in verdict.routes],
        "Distance": [figures.distance for figures in verdict.routes],
        "Length": [figures.length for figures in verdict.routes],
        "Customers": [", ".join(names.get(stop, stop) for stop in route.customers) for route in routes],
    }
    if len(instance.vehicles) == 1:
        del columns["Vehicle"]
    if columns["Distance"] == columns["Length"]:
        del columns["Distance"]
    print_table(list(columns), zip(*columns.values(), strict=True))
