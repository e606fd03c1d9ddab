import hashlib
import json
from dataclasses import replace

import pytest

from lrpmodels import InputError, Route, Solution, check, generate, read_instance, write_instance
from lrpmodels.core.features import EXTENDED, WIDER, features_of
from lrpmodels.instances import benchmark, benchmark_set, instance_to_dict, read_solution
from lrpmodels.instances.designs.wider import VARIANTS, _planted, vary


@pytest.mark.parametrize("features", [*VARIANTS, "all"])
@pytest.mark.parametrize(
    "recipe",
    [
        {},
        {"tightness": 1},
        {"tightness": 0, "vehicle_capacity": None},
        {"demand": (0, 1), "grid": 1},
        {"rounding": "none"},
    ],
)
def test_the_planted_plan_stays_feasible(features, recipe):
    for seed, customers in enumerate([1, 7, 20]):
        instance = generate(customers, 3, seed, features=features, **recipe)
        _, homes = _planted(generate(customers, 3, seed, **recipe))
        routes = [
            Route(instance.depots[home].id, [customer.id], (customer.vehicles or ["V1"])[0])
            for customer, home in zip(instance.customers, homes, strict=True)
        ]
        assert check(instance, Solution(routes)).violations == ()


def test_all_draws_every_field_of_the_wider_problem():
    assert features_of(generate(20, 3, features="all")) >= WIDER - EXTENDED


def test_features_in_any_order_and_spelling():
    assert generate(5, 2, features="Pickups, second_load") == generate(
        5, 2, features=["second-load", "pickups"]
    )
    assert generate(5, 2, features="windows", name="mine").name == "mine"
    with pytest.raises(InputError, match="did you mean 'windows'"):
        generate(5, 2, features="window")
    with pytest.raises(InputError, match="cannot honour"):
        vary(generate(5, 2, features="windows"), "pickups")


@pytest.mark.usefixtures("benchmarks")
def test_the_variants_of_prins_never_change():
    content = json.dumps([instance_to_dict(entry.load()) for entry in benchmark_set("prins_wider")])
    assert hashlib.sha256(content.encode()).hexdigest()[:16] == "0dac62776e26b70b"


def test_each_variant_of_prins_forbids_a_route_of_the_classic_optimum(benchmarks):
    for entry in benchmark_set("prins_wider"):
        instance = entry.load()
        path = benchmarks / "solutions" / "prins" / f"coord505{entry.name[5]}.txt"
        routes = read_solution(path, instance).routes

        def is_broken(route, order, instance=instance):
            alone = [each for each in instance.customers if each.id in order]
            return not check(replace(instance, customers=alone), [Route(route.depot, order)]).feasible

        assert any(is_broken(it, it.customers) and is_broken(it, it.customers[::-1]) for it in routes), (
            entry.name
        )


def test_each_variant_of_prins_costs_more_than_its_original():
    for entry in benchmark_set("prins_wider", present_only=False):
        assert entry.best_known > benchmark("prins", entry.name[:6]).best_known


def test_an_idle_load_gets_one_notice(tmp_path, capsys):
    instance = generate(3, 1, features="second-load")
    check(instance, [])
    assert capsys.readouterr().err == ""
    instance = replace(instance, vehicles=[replace(instance.vehicles[0], other_capacity={"palets": 4})])
    write_instance(instance, tmp_path / "typo.json")
    for make in (lambda: read_instance(tmp_path / "typo.json"), lambda: instance):
        check(made := make(), [])
        check(replace(made, name="copy"), [])
        assert capsys.readouterr().err.splitlines() == [
            "note: vehicles or depots limit the load 'palets', but no customer has it, so it has no effect",
            "note: customers have the load 'pallets', but no vehicle or depot limits it, so it has no effect",
        ]
