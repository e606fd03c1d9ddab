"""No judge is used on a feature that it does not declare."""

from dataclasses import replace
from pathlib import Path

import pytest

from lrpmodels import InputError, Instance, Solution
from lrpmodels.core.budget import Budget
from lrpmodels.core.features import CLASSIC, WIDER, Support
from lrpmodels.core.options import Options
from lrpmodels.validation import brute_force, checker, infeasibility
from lrpmodels.validation.bounds import counts, simple
from lrpmodels.validation.bounds.ng_routes import bound as ng_routes
from lrpmodels.validation.bounds.q_routes import bound as q_routes

PLAIN = Instance.from_coordinates([(0, 0)], [(1, 0), (2, 0)], demand=2, vehicle_capacity=3)
LIMITED = replace(PLAIN, max_depots=1)


@pytest.mark.parametrize(
    ("module", "name", "call"),
    [
        (checker, "the checker", lambda: checker.check(LIMITED, Solution([]))),
        (brute_force, "brute-force", lambda: brute_force.run(LIMITED, Options(), Budget())),
        (counts, "counting", lambda: counts.Counts(LIMITED)),
        (q_routes, "the q-route bound", lambda: q_routes.q_route_bound(LIMITED, Budget(0))),
        (ng_routes, "the ng-route bound", lambda: ng_routes.ng_route_bound(LIMITED, Budget(0))),
    ],
)
def test_it_refuses_by_name(monkeypatch, module, name, call):
    monkeypatch.setattr(module, "SUPPORT", Support(CLASSIC))
    with pytest.raises(InputError, match=f"^{name} cannot honour this instance's max_depots"):
        call()


@pytest.mark.parametrize("name", simple.NAMES)
def test_a_simple_bound_refuses_before_any_is_begun(monkeypatch, name):
    monkeypatch.setitem(simple.SUPPORT, name, Support(CLASSIC))
    others = [other for other in simple.NAMES if other != name]
    with pytest.raises(InputError, match=f"^the {name} bound .* max_depots; these can: {', '.join(others)}$"):
        next(simple.simple_bounds(LIMITED, Budget()))
    assert list(dict(simple.simple_bounds(LIMITED, Budget(), others))) == others


def test_asking_for_no_bound_refuses_nothing(monkeypatch):
    monkeypatch.setattr(counts, "SUPPORT", Support(CLASSIC))
    assert list(simple.simple_bounds(LIMITED, Budget(), [])) == []


def test_an_argument_that_does_not_take_the_instance_is_passed_over(monkeypatch):
    """Each of the others holds alone, although no depot and no vehicle is left."""
    instance = replace(PLAIN, max_depots=0, vehicles=[replace(PLAIN.vehicles[0], count=0, max_length=9)])
    reasons = []
    for argument in list(infeasibility.ARGUMENTS):
        monkeypatch.setitem(infeasibility.ARGUMENTS, argument, Support(CLASSIC))
        reasons.append(infeasibility.simple_reason(instance))
    assert list(dict.fromkeys(reasons)) == [
        "max_depots is 0, so no depot may open",
        "; ".join(
            "customer C1 has demand 2 and customer C2 has demand 2, "
            f"above the largest available {kind} capacity, 0"
            for kind in ("vehicle", "depot")
        ),
        "total demand is 4, but the depot capacity available within max_depots 0 is only 0",
        "no links lead to customer C1 and customer C2 from a depot that may open",
        None,
    ]


def test_the_manual_says_what_each_bound_honours_and_relaxes():
    manual = (Path(__file__).parents[2] / "docs/bounds.md").read_text(encoding="utf-8")
    section = manual.split("## What each bound honours")[1].split("\n## ")[0].replace("`", "")
    header, _, *rows = (line[2:-2].split(" | ") for line in section.splitlines() if line.startswith("|"))
    supports = simple.SUPPORT | {it.NAME: it.SUPPORT for it in (q_routes, ng_routes)}
    assert set(header[1:]) == set(supports)
    for column, name in enumerate(header[1:], 1):
        said = {feature: row[column] for row in rows for feature in row[0].split(", ")}
        declared = dict.fromkeys(WIDER, "refuses") | dict.fromkeys(supports[name].honours, "honours")
        assert said == declared | dict.fromkeys(supports[name].relaxes, "relaxes"), name
        assert set(said) >= WIDER
