import re
import shutil

import pytest

from lrpmodels import InputError
from lrpmodels.instances import benchmark, benchmark_names, benchmark_set, instance_to_text, read_solution
from lrpmodels.instances.benchmarks import origins
from lrpmodels.instances.layouts.detection import parse_instance
from lrpmodels.validation.checker import check


def test_the_catalogue_needs_no_files():
    sets = {name: benchmark_set(name, present_only=False) for name in benchmark_names()}
    assert {name: len(entries) for name, entries in sets.items()} == {
        "prins": 30,
        "tuzun": 36,
        "barreto": 14,
        "barreto_original": 20,
        "akca": 12,
        "schneider": 202,
        "cordeau": 10,
        "smio": 3,
        "cvrp_x": 5,
        "vrptw_solomon": 13,
        "vrptw_gh": 4,
        "mdvrptw_cordeau": 20,
        "mdvrptw_vidal": 6,
        "sdvrptw": 5,
        "pcvrptw": 4,
        "hfvrp": 6,
        "vrpspd": 10,
        "clrp_large": 4,
        "prins_wider": 9,
    }
    entries = [entry for group in sets.values() for entry in group]
    assert {file for entry in entries for file in entry.files} == set(origins())
    assert all(
        (entry.best_known is None) == (entry.source is None) == (entry.basis is None) for entry in entries
    )
    assert benchmark("prins", "20-5-1").best_known == 54793
    assert all(entry.best_known for entry in sets["schneider"])
    assert benchmark("schneider", "600-30-4e").best_known == 3514045


def test_unknown_names():
    with pytest.raises(InputError, match="did you mean 'prins'"):
        benchmark_set("Prinz")
    with pytest.raises(InputError, match="did you mean 'p01'"):
        benchmark("cordeau", "P01")


def test_an_absent_set_says_how_to_get_it(tmp_path, monkeypatch):
    monkeypatch.setenv("LRP_BENCHMARKS", str(tmp_path))
    for use in (lambda: benchmark_set("prins"), benchmark("prins", "20-5-1").load):
        with pytest.raises(
            InputError, match="unset LRP_BENCHMARKS and run `lrpmodels instances download prins`"
        ):
            use()


def test_a_partial_set_and_a_changed_file_are_told(sample, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("LRP_BENCHMARKS", str(tmp_path))
    (tmp_path / "prins").mkdir()
    shutil.copy(sample("prodhon.txt"), tmp_path / "prins" / "coord20-5-1.dat")
    (entry,) = benchmark_set("prins")
    assert "has 1 of the 30 instances" in capsys.readouterr().err
    assert entry.load().name == "20-5-1"
    assert "differs from the published file" in capsys.readouterr().err


@pytest.mark.usefixtures("benchmarks")
@pytest.mark.parametrize("name", benchmark_names())
def test_every_instance_loads_and_round_trips(name, capsys):
    for entry in benchmark_set(name):
        instance = entry.load(200 if entry.name == "Srivastava86-8x2" else None)
        assert (len(instance.customers), len(instance.depots)) == (entry.customers, entry.depots)
        for layout in ["json", "prodhon"] if name in ("prins", "tuzun", "barreto") else ["json"]:
            assert parse_instance(instance_to_text(instance, layout), entry.name) == instance
    assert "differs" not in capsys.readouterr().err


@pytest.mark.usefixtures("benchmarks")
def test_barretos_originals_carry_their_vehicle_capacity():
    entry = benchmark("barreto_original", "Perl83-55x15")
    assert (entry.load().vehicles[0].capacity, entry.load(160).vehicles[0].capacity) == (120, 160)
    assert {depot.unit_cost for depot in entry.load().depots} == {0}
    with pytest.raises(InputError, match="no vehicle capacity is published"):
        benchmark("barreto_original", "Srivastava86-8x2").load()


@pytest.mark.parametrize("name", ["prins", "tuzun", "barreto"])
def test_the_checker_reproduces_every_published_cost(benchmarks, name):
    def plain(file):
        return re.sub(r".*/|-|\.\w+$", "", file)

    entries = {plain(entry.file): entry for entry in benchmark_set(name)}
    costs = {}
    for path in (benchmarks / "solutions" / name).iterdir():
        entry = entries[plain(path.name)]
        instance = entry.load()
        verdict = check(instance, read_solution(path, instance))
        assert verdict.feasible, path
        # HGAMP prints six digits. Inria's file has no cost, but is optimal.
        printed = float(path.read_text().split()[3]) if path.suffix == ".txt" else entry.best_known
        assert float(f"{verdict.cost:.6g}") == printed, path
        assert verdict.cost >= entry.best_known - 0.005, path
        costs[entry.name] = verdict.cost
    costed = {entry.name: entry.best_known for entry in entries.values() if entry.basis == "routes"}
    assert {name: costs[name] for name in costed} == pytest.approx(costed, abs=0.005)


@pytest.mark.parametrize(
    "name", ["cvrp_x", "vrptw_solomon", "vrptw_gh", "mdvrptw_vidal", "sdvrptw", "pcvrptw", "hfvrp", "vrpspd"]
)
def test_the_published_routes_cost_the_best_known_value(benchmarks, name):
    for entry in benchmark_set(name):
        (path,) = set((benchmarks / name).glob(f"{entry.name}.*")) - {benchmarks / entry.file}
        instance = entry.load()
        verdict = check(instance, read_solution(path, instance))
        assert verdict.feasible, (path, verdict.violations)
        allowed = {"vrpspd": 0.01, "hfvrp": 0.005}.get(name, 1e-6)
        assert verdict.cost == pytest.approx(entry.best_known, abs=allowed), path
