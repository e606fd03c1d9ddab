import json
import shutil
from dataclasses import replace
from random import Random
from types import SimpleNamespace

import pytest

from lrpmodels import InputError, Instance, bench
from lrpmodels.core.rules import rules_of
from lrpmodels.lab.bench.cases import cases_of

# Both customers on one route cost 3 + 1 + 4 = 8, and on two routes 6 + 8 = 14.
LINE = Instance.from_coordinates([(0, 0)], [(3, 0), (4, 0)], demand=1, vehicle_capacity=9, name="line")
RULES = """
import math
from dataclasses import replace

def route_cost(instance, route, cost):
    goods = {it.extra["goods"] for it in instance.customers if it.id in route.customers}
    return cost + 10 if len(goods) == 1 else math.inf

def draw(instance, random):
    customers = [replace(it, extra={"goods": random.random()}) for it in instance.customers]
    return replace(instance, customers=customers)
"""
METHODS = {
    "truth": "brute-force",
    "careful": lambda instance: [("D1", ["C1"]), ("D1", ["C2"])],
    "careless": lambda instance: {"routes": [("D1", ["C1", "C2"])], "status": "optimal"},
}


def answers(comparison):
    return {run.method: (run.status, run.cost) for run in comparison.runs}


@pytest.fixture(scope="module")
def ruled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ruled")
    (folder / "goods.py").write_text(RULES)
    return folder, bench(LINE, METHODS, rules=folder / "goods.py", store=folder / "store")


def test_a_method_that_ignores_a_rule_loses(ruled):
    comparison = ruled[1]
    assert answers(comparison) == {
        "truth": ("optimal", 34),
        "careful": ("feasible", 34),
        "careless": ("invalid", None),
    }
    assert comparison.journal.lines()[0][1] == "best found"
    assert [group[0].is_bold for group in comparison.journal.body[0].groups[1:]] == [True, True, False]
    for table in (comparison.tables[0], comparison.journal):
        assert "under the rules goods.py" in table.note and "drew the data of 1 instance" in table.note
    assert comparison.to_dict()["rules"] == rules_of(ruled[0] / "goods.py").to_dict()


def test_a_store_tells_rules_and_their_data_apart(ruled, tmp_path, capsys):
    shutil.copytree(ruled[0], tmp_path, dirs_exist_ok=True)
    rules, store, careless = tmp_path / "goods.py", tmp_path / "store", {"careless": METHODS["careless"]}
    assert bench(LINE, METHODS, rules=rules, store=store).runs == ruled[1].runs
    with pytest.raises(
        InputError, match=r"no run here was made without rules, only under the rules goods\.py"
    ):
        bench(store=store)
    alike = replace(LINE, customers=[replace(it, extra={"goods": 1}) for it in LINE.customers])
    assert answers(bench(alike, careless, rules=rules, store=store)) == {"careless": ("feasible", 18)}
    rules.write_text(RULES.replace("+ 10", "+ 20"))
    assert answers(bench(alike, careless, rules=rules, store=store)) == {"careless": ("feasible", 28)}
    assert answers(bench(store=store, rules=rules)) == {"careless": ("feasible", 28)}
    assert "left out 4 run(s) that were made under the rules goods.py" in capsys.readouterr().err
    rules.write_text(RULES)
    assert sorted(run.cost or 0 for run in bench(store=store, rules=rules).runs) == [0, 18, 34, 34]
    for path in store.glob("runs/*"):
        path.write_text(json.dumps({**json.loads(path.read_text()), "cost": 8}))
    with pytest.raises(InputError, match="no stored runs"):
        bench(store=store, rules=rules)


def test_a_public_instance_is_drawn_alike_and_loses_its_best_known_value(ruled, benchmarks):
    rules = rules_of(ruled[0] / "goods.py")
    (plain,), (case,) = (cases_of([], ["prins:20-5-1"], given) for given in (None, rules))
    assert (plain.best_known, case.best_known, case.name) == (54793, None, "20-5-1")
    assert case.instance == rules.draw(plain.instance, Random(0)) != plain.instance
    (by_file,) = cases_of([benchmarks / "prins" / "coord20-5-1.dat"], [], rules)
    assert (by_file.checksum, by_file.best_known) == (case.checksum, None)


def test_what_cannot_work_is_refused_before_any_run(ruled, tmp_path):
    with pytest.raises(InputError, match="search takes no rules"):
        bench(LINE, ["brute-force", "search"], rules=ruled[0] / "goods.py", store=tmp_path / "store")
    with pytest.raises(InputError, match=r"asks for \{rules\}"):
        bench(LINE, commands="solver {instance} {rules}", store=tmp_path / "store")
    restless = SimpleNamespace(
        route_cost=lambda instance, route, cost: cost,
        draw=lambda instance, random: replace(instance, extra={"wind": Random().random()}),
    )
    with pytest.raises(InputError, match="draw made two instances of one seed"):
        bench(LINE, "brute-force", rules=restless, store=tmp_path / "store")
    assert not (tmp_path / "store").exists()


def test_a_cluster_gets_the_rules(ruled, tmp_path):
    distributed = pytest.importorskip("distributed")
    settings = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **settings) as cluster:
        remote = bench(LINE, METHODS, rules=ruled[0] / "goods.py", scheduler=cluster.scheduler_address)
    assert answers(remote) == answers(ruled[1])
