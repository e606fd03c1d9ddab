import json
from dataclasses import replace
from pathlib import Path

import pytest

from lrpmodels import InputError, read_instance
from lrpmodels.core.features import features_of
from lrpmodels.core.instance import scenario_instances, sub_instance, with_costs_scaled
from lrpmodels.instances import instance_from_dict, instance_to_text

PEAK = read_instance(Path(__file__).parents[1] / "data" / "cases" / "scenarios" / "peak-day.json")


def test_scenarios_and_repeats_are_features_and_survive_json():
    instance = replace(PEAK, repeats=52)
    assert {"repeats", "scenarios"} <= features_of(instance)
    assert instance_from_dict(json.loads(instance_to_text(instance))) == instance


def test_each_scenario_is_an_instance_of_its_orders():
    days = [[(it.id, it.demand) for it in day.customers] for _, day in scenario_instances(PEAK)]
    assert days == [[("C1", 2), ("C2", 3)], [("C1", 7), ("C2", 3), ("C3", 1)]]
    (_, usual), (_, peak) = scenario_instances(sub_instance(PEAK, [0], [2], [0]))
    assert usual is None and len(peak.customers) == 1


def test_opening_costs_are_scaled_apart_from_the_others():
    scaled = with_costs_scaled(PEAK, recurring=3, once=0.5)
    assert (scaled.cost_per_distance, scaled.depots[0].opening_cost) == (3, 25)


@pytest.mark.parametrize(
    ("scenarios", "message"),
    [
        ([], "scenarios is empty"),
        ([{"id": "a"}], "number 1: it lacks the key 'orders'"),
        ([{"id": "a", "orders": []}] * 2, "has the id 'a' twice"),
        ([{"id": "a", "orders": [{"customer": "C9"}]}], "scenario a: there is no customer 'C9'"),
        ([{"id": "a", "orders": [{"customer": "C1", "demnd": 1}]}], "did you mean 'demand'"),
        ([{"id": "a", "orders": [{"customer": "C1", "demand": -1}]}], "order of C1: demand must not be"),
    ],
)
def test_bad_scenarios_are_named(scenarios, message):
    with pytest.raises(InputError, match=message):
        replace(PEAK, scenarios=scenarios)
