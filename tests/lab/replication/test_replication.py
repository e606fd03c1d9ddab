import json
from itertools import product

import numpy as np
import pytest
from scipy import stats

from lrpmodels import InputError, bench, replicate
from lrpmodels.cli.app import run
from lrpmodels.core.budget import Budget
from lrpmodels.instances.designs.guerra import generate
from lrpmodels.lab.bench.statistics import analyse_variance
from lrpmodels.lab.replication import Column, Table, guerra, tuzun_burke
from lrpmodels.lab.replication.papers import difference
from lrpmodels.lab.replication.runs import Run, Runs


def test_a_table_in_its_three_forms():
    table = Table(
        "T", [Column("name"), Column("cost"), difference("%")], [("a", 1.5, 2.0), ("bb", None, -1e-9)]
    )
    assert table.to_text().splitlines() == [
        "T",
        "",
        "name  cost      %",
        "a     1.50  +2.00",
        "bb       -  +0.00",
    ]
    assert table.to_markdown().splitlines()[2:5] == [
        "| name | cost | % |",
        "| --- | ---: | ---: |",
        "| a | 1.50 | +2.00 |",
    ]
    assert table.to_dict()["rows"][1] == {"name": "bb", "cost": None, "%": -1e-9}


def test_only_the_same_run_is_taken_from_the_store(tmp_path):
    store, instance = tmp_path / "store", generate(8, 9)
    first = Runs(store).solve(instance, "sav1")
    assert 0 < first.improved_at[0] <= first.seconds
    assert [stored.cost for stored in bench(store=store).runs] == [first.cost]
    runs = Runs(store)
    runs.solve(instance, "sav1", seed=1)
    runs.solve(generate(8, 5), "sav1")
    assert runs.reused == 0
    assert (runs.solve(instance, "sav1"), runs.reused) == (first, 1)
    for fresh, reused in ((False, 1), (True, 0)):
        runs = Runs(store, fresh)
        runs.solve(instance, "sav1", seed=1)
        assert runs.reused == reused


def test_an_interrupted_run_is_not_stored(tmp_path, monkeypatch):
    monkeypatch.setattr(Budget, "interrupted", True)
    assert run(["replicate", "guerra", "--quick", "--store", str(tmp_path / "store")]) == 130
    assert not list(tmp_path.iterdir())


def test_another_file_is_not_taken_for_a_store(tmp_path):
    thesis = tmp_path / "thesis.tex"
    thesis.write_text("years of work")
    with pytest.raises(InputError, match="no store of runs"):
        replicate("guerra", quick=True, store=thesis, fresh=True)
    assert thesis.read_text() == "years of work"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["tuzun"], "tuzun-burke"),
        (["guerra", "--plot", "a.png"], "no plot"),
        (["guerra", "--json", "--markdown"], "cannot go together"),
        (["guerra", "--store", "no/such/folder"], "cannot be written"),
    ],
)
def test_bad_usage_has_status_2(capsys, arguments, message):
    assert run(["replicate", *arguments]) == 2
    assert message in capsys.readouterr().err


def test_guerras_sample_runs_and_then_resumes(tmp_path, capsys):
    command = ["replicate", "guerra", "--quick", "--json", "--store", str(tmp_path / "store")]
    assert run(command) == 0
    printed = capsys.readouterr().out
    by_capacity, by_nodes, _ = json.loads(printed)["tables"]
    assert [row["capacity"] for row in by_capacity["rows"]] == list(range(4, 14))
    for row in by_capacity["rows"] + by_nodes["rows"]:
        assert row["proved"] == 3
        assert row["bound"] <= min(row["savings"], row["tsp-vrp"])
    assert run(command) == 0
    again = capsys.readouterr()
    assert again.out == printed
    assert "108 earlier runs" in again.err


def test_a_piece_of_the_tour_has_no_gap():
    instance = generate(6, 99)
    [whole] = Runs().solve(instance, "tsp-vrp").routes
    a, b, c, d, e = whole["customers"]
    plan = Run("optimal", 0, 0, 0, {}, [{"customers": stops} for stops in ([b, a], [c, e], [d])])
    assert guerra._are_pieces(guerra._Trial(instance, plan, plan, plan)) == [True, False, True]


def test_the_printed_figures_have_the_printed_means():
    means = np.mean(list(tuzun_burke.TABLE_2.values()), axis=0)
    assert means == pytest.approx([1610.284, 1566.77], abs=0.001)


def test_tuzun_and_burkes_tables_report_their_runs(benchmarks):
    class Invented(Runs):
        """Tabu is 10% cheaper and takes twice as long."""

        def solve(self, instance, method, **options):
            cost, seconds = (900, 2) if method == "tabu" else (1000, 1)
            noise = 1 + instance.customers[0].x / 1e6
            return Run("feasible", cost * noise, None, seconds * noise, {}, [])

    table_2, _, saving, variance, times = (
        table.to_dict()["rows"] for table in tuzun_burke.tables(Invented(), True)
    )
    assert table_2[0]["tabu diff %"] == pytest.approx(100 * (900 / 1556.64 - 1), abs=0.01)
    assert [row["saving %"] for row in saving] == pytest.approx([2.61, 10], abs=0.005)
    assert (variance[0]["effect"], variance[0]["cost ours"]) == ("algorithm", "yes")
    assert [row["ratio ours"] for row in times] == pytest.approx([2] * 8)


def test_the_analysis_of_variance_agrees_with_regression():
    a, b, c = np.array(list(product(range(2), range(3), range(2))) * 3).T
    observed = a + 0.5 * a * b + np.random.default_rng(0).normal(size=len(a))
    effects = analyse_variance({"a": a, "b": b, "c": c, "constant": [1] * len(a)}, observed)

    def unexplained(*groupings):
        dummies = np.hstack([np.equal.outer(groups, np.unique(groups)) for groups in groupings]).astype(float)
        return np.sum((observed - dummies @ np.linalg.lstsq(dummies, observed)[0]) ** 2)

    error = unexplained(3 * a + b, 2 * a + c, 2 * b + c)
    f_ratio = (unexplained(2 * a + c, 2 * b + c) - error) / 2 / (error / 26)
    assert effects["a", "b"] == pytest.approx((2, f_ratio, stats.f.sf(f_ratio, 2, 26)))
    assert effects["b",].f_ratio == pytest.approx((unexplained(0 * b) - unexplained(b)) / 2 / (error / 26))
    assert len(effects) == 6
