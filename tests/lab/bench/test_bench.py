import csv
import json
import shutil
import subprocess
import sys
from dataclasses import replace
from html.parser import HTMLParser

import pytest

from lrpmodels import InputError, Instance, bench, generate, read_instance, solve, write_instance
from lrpmodels.lab.bench.cases import cases_of
from lrpmodels.lab.bench.comparison import Comparison
from lrpmodels.output.tables import Column, Table

NASTY = "=<script>x</script> | $a_b$ \\input & 50%"
INSTANCES = [generate(5, 2, seed, name=name) for seed, name in enumerate(["plain", NASTY])]


def rows(comparison, title):
    return next(table["rows"] for table in comparison.to_dict()["tables"] if table["title"] == title)


@pytest.fixture(scope="module")
def stored(subjects, tmp_path_factory):
    folder = tmp_path_factory.mktemp("store")
    methods = {"truth": "brute-force", f"_{NASTY}": f"{subjects}/greedy.py:solve"}
    return folder, methods, bench(INSTANCES, methods, seeds=2, store=folder, workers=2)


def test_gaps_are_to_the_proved_optimum(stored):
    runs = stored[2].runs
    optima = [solve(instance, "brute-force").cost for instance in INSTANCES]
    gaps = [100 * (run.cost / optimum - 1) for run, optimum in zip(runs[1::4], optima, strict=True)]
    truth, greedy = rows(stored[2], "Methods")
    assert (truth["mean gap"], truth["proved"], truth["at reference"]) == (0, 4, 4)
    assert greedy["mean gap"] == greedy["to optimum"] == pytest.approx(sum(gaps) / 2) and min(gaps) > 0
    assert greedy["± 95%"] == pytest.approx(12.7062 * abs(gaps[0] - gaps[1]) / 2, rel=1e-4)
    assert rows(stored[2], "Wilcoxon signed-rank tests")[0]["first better"] == 2
    assert runs[0].environment["python"] and len(runs[0].checksum) == 64


def test_a_rerun_makes_only_what_is_missing_or_spoilt(stored, tmp_path, capsys):
    folder, methods, first = stored
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    assert bench(INSTANCES, methods, seeds=2, store=tmp_path).runs == first.runs
    cut, forged, *_ = sorted(tmp_path.glob("runs/*"))
    cut.write_text(cut.read_text()[:50])
    forged.write_text(json.dumps({**json.loads(forged.read_text()), "cost": 1.0}))
    again = bench(INSTANCES, methods, seeds=3, store=tmp_path)
    assert (len(again.runs), sum(run in first.runs for run in again.runs)) == (12, 6)
    assert "fails the checker" in capsys.readouterr().err
    assert sorted(bench(store=tmp_path).runs, key=repr) == sorted(again.runs, key=repr)


def test_other_limits_are_other_runs_and_never_share_a_column(stored, tmp_path):
    shutil.copytree(stored[0], tmp_path, dirs_exist_ok=True)
    (run,) = bench(INSTANCES[0], "truth=brute-force", seconds_per_customer=100, store=tmp_path).runs
    assert run.time_limit == 500
    assert [
        other for other in bench(store=tmp_path).runs if (other.method, other.instance) == ("truth", "plain")
    ] == [run]


def test_a_store_of_version_1_is_read(subjects):
    (run,) = bench(store=subjects.with_name("formats") / "store-1").runs
    assert (run.method, run.status, run.cost) == ("brute-force", "optimal", 24)
    (case,) = cases_of([subjects.with_name("formats") / "store-1" / "instances"], [])
    assert case.checksum == run.checksum


def test_in_reports_names_stay_text(stored, tmp_path):
    stored[2].save(tmp_path)
    page, tags, texts = HTMLParser(), [], []
    page.handle_starttag, page.handle_data = lambda *tag: tags.append(tag), texts.append
    page.feed((tmp_path / "report.html").read_text())
    assert NASTY in texts and not {"script", "link", "a"} & {tag for tag, _ in tags}
    assert [dict(attributes)["src"][:5] for tag, attributes in tags if tag == "img"] == ["data:"] * 3
    assert r"=\<script\>x\</script\> \| \$a_b\$ \\input \& 50%" in (tmp_path / "report.md").read_text()
    assert r"\textbar{} \$a\_b\$ \textbackslash{}input \& 50\%" in (tmp_path / "report.tex").read_text()
    table = list(csv.DictReader((tmp_path / "runs.csv").read_text().splitlines()))
    assert [float(row["cost"]) for row in table] == [run.cost for run in stored[2].runs]
    assert table[-1]["instance"] == f"'{NASTY}"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles_and_fits_the_page_whatever_the_names(stored, tmp_path):
    letters = "".join(map(chr, [*range(0xA1, 0x180), *range(0x391, 0x3CA)])) + " 北京 ≤ –"
    names = [NASTY, "x" * 70, *(f"method number {number}" for number in range(10))]
    runs = [replace(stored[2].runs[0], method=name) for name in names]
    runs.append(replace(runs[0], instance=" ".join(letters)))
    Comparison(runs).save(tmp_path / "report.tex")
    command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "report.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout


def test_a_table_that_is_too_wide_for_the_page_comes_in_parts():
    headers = [f"method-{number:02}" for number in range(20)]
    text = Table("Gaps", list(map(Column, ["instance", *headers])), [["a", *range(20)]]).to_latex()
    assert text.count(r"\begin{longtable}") == text.count("\na & ") == 2
    assert all(f"& {number}.00 " in text for number in range(20))


def test_a_remark_is_made_once_and_uneven_means_are_pointed_out(stored):
    boasting = [replace(run, message="", details={"claimed_bound": 1e9}) for run in stored[2].runs[1:4:2]]
    comparison = Comparison([*boasting, stored[2].runs[4]])
    (remark,) = rows(comparison, "Failures and remarks")
    assert remark["runs"] == 2 and remark["remark"].startswith("it gives the lower bound 1000000000, but")
    assert "Not every method ran on every instance" in str(comparison)


def test_a_cost_that_is_printed_with_two_decimals_is_not_remarked_on():
    instance = Instance.from_coordinates([(0, 0)], [(1, 1)], demand=1, vehicle_capacity=1)
    methods = {cost: lambda _, cost=cost: ([("D1", ["C1"])], cost) for cost in (2.83, 2.9)}
    assert [bool(run.message) for run in bench(instance, methods).runs] == [False, True]


def test_each_failure_is_a_row(subjects, tmp_path):
    options = {"seeds": [1, 2, 3, 4, 0], "run_limit": 4, "store": tmp_path}
    comparison = bench(INSTANCES[0], f"{subjects}/greedy.py:moody", **options)
    assert [run.status for run in comparison.runs] == ["crashed", "crashed", "hung", "invalid", "feasible"]
    assert [run.cost is None for run in comparison.runs] == [True] * 4 + [False]
    for words in ("ValueError", "signal 9", "no answer within 4 s", "C2 is not visited"):
        assert words in str(comparison)
    again = bench(INSTANCES[0], f"{subjects}/greedy.py:moody", **{**options, "seeds": [0, 1]}, retry=True)
    assert [run in comparison.runs for run in again.runs] == [True, False]
    Comparison(comparison.runs[:4]).save(tmp_path / "nothing found.svg")
    assert "Convergence" in (tmp_path / "nothing found.svg").read_text()


def test_a_users_claims_are_checked_and_prove_nothing(subjects):
    faults = ["says optimal", "no way back"]
    methods = [f"{subjects}/greedy.py:solve --param 'fault={fault}'" for fault in faults]
    comparison = bench(INSTANCES[0], [*methods, "brute-force"])
    boaster, miscounter, _ = comparison.runs
    assert (boaster.status, boaster.lower_bound, miscounter.cost) == ("feasible", None, boaster.cost)
    assert "it says optimal, but" in str(comparison) and "it reported the cost" in str(comparison)


def test_a_search_that_the_clock_cut_short_is_remarked_on(stored):
    run = replace(stored[2].runs[0], entrant={"method": "search"}, details={"iterations": 5})
    assert "may not repeat" in str(Comparison([replace(run, iterations=6)]))
    assert "may not repeat" not in str(Comparison([replace(run, iterations=5)]))


def test_a_command_that_reads_prodhons_layout_answers_in_its_ids(subjects):
    plain = INSTANCES[0]
    named = replace(plain, depots=[replace(plain.depots[0], id="North", capacity=1000)])
    command = f"mine={sys.executable} -S {subjects}/program.py {{instance}}"
    (run,) = bench(named, commands=command, layout="prodhon").runs
    assert (run.method, run.status, run.routes[0]["depot"]) == ("mine", "feasible", "North")


def test_a_published_instance_is_known_by_its_content(benchmarks, tmp_path):
    published = read_instance(benchmarks / "prins" / "coord20-5-1.dat")
    write_instance(replace(published, name="mine"), tmp_path / "a.json")
    write_instance(replace(published, cost_per_distance=2), tmp_path / "coord20-5-1.json")
    known = [(case.name, case.best_known) for case in cases_of([tmp_path], ["prins:20-5-1b"])]
    assert known == [("20-5-1b", 39104), ("20-5-1", 54793), ("coord20-5-1", None)]


def test_a_folder_that_is_no_store_is_left_alone(tmp_path):
    (tmp_path / "runs").mkdir()
    with pytest.raises(InputError, match="no store of runs"):
        bench(INSTANCES, store=tmp_path)
    (tmp_path / "store.json").write_text('{"format": "lrpmodels-store/2"}')
    with pytest.raises(InputError, match="newer than this lrpmodels"):
        bench(INSTANCES, store=tmp_path)
