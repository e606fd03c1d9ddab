"""The replications of Jokar and Sahraeian and of Nagy and Salhi."""

from functools import partial
from statistics import fmean

import pytest

from lrpmodels.instances.designs.nagy_salhi import generate
from lrpmodels.lab.replication import nagy_salhi, replicate
from lrpmodels.solver.solve import solve


def test_the_copy_of_table_1_has_the_averages_that_the_paper_prints():
    averages = [fmean(column) for column in zip(*nagy_salhi.TABLE_1.values(), strict=True)]
    assert averages == pytest.approx([6.18, 7.21, 7.41, 7.51, 7.51, 7.69], abs=0.01)


def test_nagy_and_salhi_needs_no_public_files(tmp_path, monkeypatch, capsys):
    small = partial(generate, customers=30)
    monkeypatch.setattr(nagy_salhi, "generate", small)
    monkeypatch.setenv("LRP_BENCHMARKS", str(tmp_path))
    picture = tmp_path / "lengths.svg"
    replication = replicate("nagy-salhi", quick=True, store=tmp_path / "runs", plot=picture)
    savings, differences, plans, times, _ = (table.to_dict()["rows"] for table in replication.tables)
    saved = 100 * (1 - solve(small(12), "estimate2").cost / solve(small(12), "sequential").cost)
    assert (savings[0]["E2 paper"], savings[0]["E2 ours"]) == (2.49, pytest.approx(saved))
    assert differences[0]["E2"] == pytest.approx(saved - 2.49)
    ours = {row["method"]: row for row in plans if row["figures"] == "ours"}
    assert ours["estimate2"]["COST"] == pytest.approx(savings[-1]["E2 ours"])
    assert [row["faster"] for row in times if row["method"] == "regional"] == [1, 1]
    printed, measured = (row for row in times if row["method"] == "estimate1")
    assert (printed["faster"], measured["difference"]) == (147 / 14, measured["faster"] - 147 / 14)
    assert "<svg" in picture.read_text()
    assert "instances download tuzun" in capsys.readouterr().err


def test_jokar_and_sahraeian_reaches_the_papers_figures_on_its_smallest_instances(benchmarks, tmp_path):
    (table,) = replicate("jokar-sahraeian", quick=True, store=tmp_path / "runs").tables
    *rows, mean = table.to_dict()["rows"]
    assert [row["our best"] for row in rows] == pytest.approx([424.9, 585.1, 203.98], abs=0.05)
    assert mean["best diff %"] == pytest.approx(0, abs=0.01)
