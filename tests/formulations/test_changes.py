"""A changed strong model has the optimum of the textbook model with the same change."""

import runpy
from pathlib import Path

import pyomo.environ as pyo
import pytest

from lrpmodels import Instance, read_instance, solve_model
from lrpmodels.formulations import flow, prins
from lrpmodels.formulations.parts import range_of

TOOL = runpy.run_path(str(Path(__file__).parents[1] / "tools" / "random_changes.py"))


def line(unit=1):
    """Nodes 0 and 1 are depots. One route from D1 costs 10 + 8."""
    return Instance.from_coordinates(
        [(0, 0), (10, 0)], [(2, 0), (3, 0), (4, 0)], demand=unit, vehicle_capacity=3 * unit, opening_cost=10
    )


@pytest.mark.parametrize(("value", "arc"), [(0, (2, 4, 0)), (1, (4, 2, 0))])
def test_a_fixed_arc_turns_a_route_round(value, arc):
    model = flow.build(read_instance("tiny"))
    model.x[arc].fix(value)
    details = solve_model(model).details
    assert (details["model_status"], round(details["model_objective"], 2)) == ("optimal", 95.19)
    assert details["left_out"] == ["direction", "no_idle_depot"]


@pytest.mark.parametrize(
    ("change", "optimum"),
    [
        (lambda model: model.y.fix(1), 28),
        (lambda model: model.x[0, 2, 1].setlb(1), 18),
        (lambda model: model.f[:, 2].fix(1), 28),
        (lambda model: model.cost.set_value(model.cost.expr - 11 * sum(model.y.values())), 6),
        (lambda model: model.one_visit[4].deactivate(), 16),
        (lambda model: model.del_component(model.one_visit), 0),
        (lambda model: model.no_subtour.deactivate(), 4),
    ],
)
def test_each_kind_of_change(change, optimum, variant):
    model = prins.build(line(), variant, vehicles=2)
    change(model)
    assert solve_model(model).details["model_objective"] == pytest.approx(optimum)


def test_neither_a_solve_nor_a_clone_is_a_change():
    model = flow.build(read_instance("tiny"))
    assert all("left_out" not in solve_model(it).details for it in (model, model, model.clone()))


def test_the_model_is_left_as_the_user_had_it():
    def state():
        rows = [(row.name, row.active, str(row.expr)) for row in model.component_data_objects(pyo.Constraint)]
        variables = [range_of(it) for it in model.component_data_objects(pyo.Var)]
        return rows, variables, model.parts.variant, len(model.parts.families)

    model = flow.build(line())
    model.one_visit[4].deactivate()
    before = state()
    assert "least_load" in solve_model(model).details["left_out"] and state() == before


@pytest.mark.parametrize("unit", [1e-7, 1, 4e9])
def test_a_load_is_in_the_instances_units(unit, variant):
    model = flow.build(line(unit), variant)
    model.light = pyo.Constraint(list(model.g), rule=lambda model, i, j: model.g[i, j] <= 2 * unit)
    assert solve_model(model).cost == 22
    assert max(load.value for load in model.g.values()) == pytest.approx(2 * unit)


@pytest.mark.parametrize("seed", range(10))
def test_random_changes(seed):
    _, textbook, strong = TOOL["trial"](seed, time_limit=300)
    assert strong["model_status"] == textbook["model_status"] and not TOOL["contradict"](textbook, strong)
