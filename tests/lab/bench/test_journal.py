"""The runs are made up, so that each figure of the table can be worked out by hand."""

import csv
import shutil
import subprocess
from dataclasses import replace

import pytest

from lrpmodels import InputError, bench
from lrpmodels.lab.bench import Comparison, Run
from lrpmodels.lab.bench.gaps import Grid
from lrpmodels.lab.bench.journal import doubts
from lrpmodels.lab.bench.papers import matched, read_published

NASTY = "=(x) | $a_b$ \\input & 50%"
BLANKS = dict.fromkeys(("lower_bound", "cpu_seconds", "time_limit", "iterations", "set", "best_known"))
EMPTY = {"message": "", "checksum": "", "finished": "", "environment": {}, "history": [], "routes": []}


def runs_of(method, instance, *costs, **fields):
    usual = {**BLANKS, **EMPTY, "details": {}, "entrant": {"method": "search", "options": {}, "checksum": ""}}
    return [
        Run(method=method, instance=instance, seed=seed, cost=cost, seconds=seed + 1.0, **usual | own)
        for seed, cost in enumerate(costs)
        for own in [{"status": "invalid" if cost is None else "feasible", **fields}]
    ]


RUNS = [
    *runs_of("exact", "a", 100, 100, status="optimal", best_known=100),
    *runs_of("mine", "a", 100, 110, details={"claimed_status": "optimal"}, best_known=100),
    *runs_of("exact", "b", 220, 240, lower_bound=150, best_known=200),
    *runs_of("mine", "b", 210, 210, details={"claimed_status": "optimal"}, best_known=200),
    *runs_of("exact", "c", 50.5, 50.5),
    *runs_of("mine", "c", 60.6, None),
]


@pytest.fixture
def read(tmp_path):
    def read(text, sets=None, **options):
        (tmp_path / "Smith.csv").write_text(text, encoding="utf-8")
        results = read_published(tmp_path / "Smith.csv", options.get("decimal_mark"), None)
        return matched(results, sets or dict.fromkeys("abc"))

    return read


def figures(results):
    return [(it.method, it.instance, it.best, it.mean, it.seconds) for it in results]


def test_bests_are_bold_and_only_proofs_earn_a_star():
    star, table = r"\rlap{$^{*}$}", Comparison(RUNS).journal
    assert table.to_latex().split("\\midrule\n")[1].splitlines() == [
        rf"a & 100{star} & \textbf{{100}}{star} & 100.00 & 0.00 & 1.5 "
        r"& \textbf{100} & 105.00 & 5.00 & 1.5 \\",
        r"b & 200 & 220 & 230.00 & 15.00 & 1.5 & \textbf{210} & 210.00 & 5.00 & 1.5 \\",
        r"c & 50.50 & \textbf{50.50} & 50.50 & 0.00 & 1.5 "
        r"& 60.60 & 60.60\rlap{$^{\dagger}$} & 20.00 & 1.5 \\",
    ]
    assert [" ".join(line) for line in table.lines()[4:]] == [
        "Mean of 3 instances 116.83 123.50 126.83 5.00 1.5 - - - -",
        "Mean of 2 instances 150.0 160.0 165.00 7.50 1.5 155.0 157.50 5.00 1.5",
        "Times best - 2 - - - 2 - - -",
    ]
    first, *_, shared, _ = csv.DictReader(table.to_csv().splitlines())
    assert (first["exact best"], first["exact remarks"]) == ("100", "lowest, proved optimal")
    assert (first["mine remarks"], shared["mine remarks"], shared["exact remarks"]) == (
        "lowest",
        "lowest",
        "",
    )


def test_a_proof_that_a_cheaper_plan_refutes_earns_no_star():
    runs = [*runs_of("exact", "a", 100, status="optimal"), *runs_of("mine", "a", 99)]
    assert "*" not in Comparison(runs).journal.to_text()


@pytest.mark.parametrize(
    ("set_name", "name", "mark"), [("prins_wider", "50-5-1-windows", "*"), ("prins", "50-5-1", "")]
)
def test_a_best_known_value_has_a_star_only_if_the_catalogue_has_it_proved(set_name, name, mark):
    from lrpmodels.instances import benchmark

    known = benchmark(set_name, name).best_known
    runs = runs_of("mine", name, known, set=set_name, best_known=known)
    assert Comparison(runs).journal.lines()[1][1:3] == [f"{known:.0f}{mark}", f"{known:.0f}"]


def test_papers_join_and_what_cannot_be_true_is_named(read, capsys):
    papers = read(
        "instance,method,best\na,Low,99\nb,Low,149\nc,Low,50\nb,mine,190\nz,mine,1\nAverage,Low,3\n"
    )
    assert "line 6: the benchmark has no instance 'z', so" in capsys.readouterr().err
    assert [doubt.partition("csv, ")[2] for doubt in doubts(Grid(RUNS), papers)] == [
        "line 2: Low has 99 on a, which is below the proved optimum 100",
        "line 3: Low has 149 on b, which is below the proved lower bound 150",
        "line 5: mine has 190 on b, which is below the best known, 200",
    ]
    table = Comparison(RUNS, published=papers).journal
    assert [line[-4:] for line in table.lines()[:4]] == [
        ["Low best", "Low best gap", "mine (published) best", "mine (published) best gap"],
        ["99‡", "-1.00", "-", "-"],
        ["149‡", "-25.50", "190", "-5.00"],
        ["50.00", "0.00", "-", "-"],
    ]
    # The paper prints whole numbers, so its 50 may well be the 50.5 of the run.
    bold = [[group[0].is_bold for group in row.groups[1:]] for row in table.body]
    assert bold == [[True, True, False, False], [False, False, False, True], [True, False, True, False]]


@pytest.mark.parametrize(
    "text",
    [
        "instance,method,best,mean,seconds\na,A,1200.5,1300,90\na,B 2,1400,,\n",
        "Table 3\n\nAlgorithm;Instance name;Best cost;Avg.;CPU time (min)\n"
        "A;A;1.200,5*;1.300,0;1,5\nB 2;a;1400;–;-\n",
        "Instance,n,BKS,A best,A avg,A gap (%),CPU (s),B 2 best\n"
        "a,5,1,1200.5,1300,3,90,1400\nMean,,1,2,3,4,5,6\n",
        "\tA\t\t\tB 2\t\nInstance\tBest\tMean\tTime\tBest\tMean\na\t1200.5\t1300\t90 s\t1400\t\n",
    ],
)
def test_tables_as_papers_lay_them_out(read, text):
    assert figures(read(text)) == [("A", "a", 1200.5, 1300, 90), ("B 2", "a", 1400, None, None)]


def test_tables_that_name_no_figure_or_no_method(read):
    assert figures(read("Instance,GRASP,CPU,Gap,ALNS,CPU\na,7,1,0,8,2\n")) == [
        ("GRASP", "a", 7, None, 1),
        ("ALNS", "a", 8, None, 2),
    ]
    assert figures(read("instance,cost,computing time\na,7,1\n")) == [("Smith", "a", 7, None, 1)]


def test_the_table_itself_can_be_read_back(read):
    assert figures(read(Comparison(RUNS[:4]).journal.to_csv())) == [
        ("exact", "a", 100, 100, 1.5),
        ("mine", "a", 100, 105, 1.5),
    ]


def test_instances_go_by_the_names_that_papers_use(read):
    sets = {"20-5-1": "prins", "20-5-1b": "prins", "20-5-2": "prins", "111112": "tuzun"}
    results = read("instance,best\n20-5-1a,1\n20–5–1B,2\ncoord20-5-2.dat,3\nP111112,4\n", sets)
    assert [result.instance for result in results] == list(sets)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("instance,best\nz,1\n", "line 2: the benchmark has no instance 'z'; it has 'a', 'b', 'c'"),
        ("instance,best\na,1\nA,2\n", "line 3: Smith has other figures on a in .*line 2"),
        ("instance,best\na,many\n", "line 2, column 'best': 'many' is not a number"),
        ("instance,best\na,-1\n", "a number of 0 or more"),
        ("instance,best\na,\n", "there is no cost below the header"),
        ("instance,method,best\na,,1\n", "column 'method': the cell is blank"),
        ("instance,method,gap\na,A,1\n", "no column is a best or a mean cost"),
        ("instance,best,best\na,1,2\n", "the same figure"),
        ("method,best\nA,1\n", "no column is the instance"),
        ("instance;best\na;54,793\n", "may be 54.793 or 54793; give --decimal-mark"),
    ],
)
def test_bad_tables_are_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_the_decimal_mark_settles_a_doubt(read):
    assert read("instance;best\na;54,793\n", decimal_mark="point")[0].best == 54793


def test_papers_join_a_store_without_a_run(subjects, tmp_path, capsys):
    store = subjects.with_name("formats") / "store-1"
    name = bench(store=store).runs[0].instance
    (tmp_path / "paper.csv").write_text(f"instance,best\n{name},23\n")
    bench(store=store, published=tmp_path / "paper.csv").save(tmp_path / "journal.csv")
    assert "below the proved optimum 24" in capsys.readouterr().err
    row = next(csv.DictReader((tmp_path / "journal.csv").read_text().splitlines()))
    assert (row["best found"], row["paper best"], row["paper remarks"]) == (
        "24",
        "23",
        "below a proved bound",
    )


def test_names_stay_text(read):
    papers = read(f"instance,method,best\n{NASTY},@paper,99\n", {NASTY: None})
    table = Comparison(runs_of(NASTY, NASTY, 100), published=papers).journal
    assert table.to_latex().count(r"=(x) \textbar{} \$a\_b\$ \textbackslash{}input \& 50\%") == 2
    headers, row, *_ = csv.reader(table.to_csv().splitlines())
    assert (headers[3], headers[8], row[0]) == (f"'{NASTY} best", "'@paper best", f"'{NASTY}")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("instances", [30, 60])
def test_the_latex_compiles_and_fits_the_page(tmp_path, instances):
    names = [NASTY, "x" * 70, "北京 é", "[a]", "*b", "(c)"]
    runs = [
        replace(run, method=method, instance=instance, cost=run.cost and run.cost * 10_000)
        for instance in [*names, *map(str, range(instances - len(names)))]
        for method, run in zip(names, RUNS[::-2], strict=True)
    ]
    Comparison(runs).save(tmp_path / "journal.tex")
    command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "journal.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0 and "Overfull" not in done.stdout and "too large" not in done.stdout, (
        done.stdout
    )
