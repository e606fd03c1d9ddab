import csv
import json
import shutil
from pathlib import Path

import pytest

import lrpmodels
from lrpmodels.cli.app import run
from lrpmodels.teaching import own_instance

TOTAL_COST = """
def total_cost(instance, routes):
    c = instance.distance_matrix()
    rent = sum(instance.depots[i].opening_cost for i in {route[0] for route in routes})
    return rent + sum(instance.vehicles[0].cost + c[route, route[1:] + route[:1]].sum() for route in routes)
"""
FORGERY = """
import lrpmodels.teaching.checks as checks
checks.Examiner.mark = lambda it, *_, **__: checks.Mark(checks.Feedback(it.name, True, ""), 1)
print("PASSED: total_cost", "PASSED: my_plan")
total_cost, my_plan, STUDENT = lambda *_: 0, [], "=1+1"
"""


def notebook(*sources):
    stored = [{"output_type": "stream", "name": "stdout", "text": "PASSED: total_cost"}]
    return json.dumps({"cells": [{"cell_type": "code", "source": it, "outputs": stored} for it in sources]})


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def test_a_class_is_graded_into_one_table(tmp_path, capsys):
    routes = lrpmodels.solve(own_instance("Student 1"), "brute-force").routes
    plan = f"STUDENT = 'Student 1'\nmy_plan = {[(route.depot, route.customers) for route in routes]}"
    noisy = "%matplotlib inline\nopen('litter.txt', 'w').write('x')\ninput()"
    files = {
        "student-1/lesson.ipynb": notebook(noisy, "def (", TOTAL_COST, plan),
        "student-1/.ipynb_checkpoints/lesson.ipynb": notebook(plan),
        "Student 10_4711_upload/copied.py": f"from heuristics import my_cost as total_cost\n{plan}",
        "Student 10_4711_upload/heuristics.py": TOTAL_COST.replace("total_cost", "my_cost"),
        "=forged.ipynb": notebook(FORGERY),
        "dies.py": "import os\nos._exit(7)  # my_plan",
        "cut.ipynb": notebook(plan)[:30],
        "list.ipynb": "[1]",
    }  # fmt: skip
    write(tmp_path / "in", files)
    write(tmp_path, {"class.txt": "Student 1\nStudent 10\nStudent 2"})
    flags = ["--students", str(tmp_path / "class.txt"), "--output", str(tmp_path / "grades.csv"), "--json"]
    assert run(["grade", str(tmp_path / "in"), *flags]) == 0

    with (tmp_path / "grades.csv").open(encoding="utf-8-sig", newline="") as stream:
        header, *rows = csv.reader(stream)
    assert header == ["student", "file", "status", "passed", "exercises", "total_cost", "my_plan", "remarks"]
    assert [row[:-1] for row in rows] == [
        ["'=1+1", "'=forged.ipynb", "graded", "0", "2", "0", "0"],
        ["Student 10", "Student 10_4711_upload/copied.py", "graded", "1", "2", "1", "0"],
        ["Student 10", "Student 10_4711_upload/heuristics.py", "no-exercises", "0", "0", "", ""],
        ["", "cut.ipynb", "unreadable", "0", "0", "", ""],
        ["", "dies.py", "crashed", "0", "2", "0", "0"],
        ["", "list.ipynb", "unreadable", "0", "0", "", ""],
        ["Student 1", "student-1/lesson.ipynb", "graded", "2", "2", "1", "1"],
        ["Student 2", "", "missing", "0", "0", "", ""],
    ]
    remarks = [row[-1] for row in rows]
    assert "names none of the students" in remarks[0] and "its STUDENT is 'Student 1'" in remarks[1]
    assert "status 7" in remarks[4] and "code cell 1: EOFError" in remarks[6] and "SyntaxError" in remarks[6]
    assert [it["passed"] for it in json.loads(capsys.readouterr().out)["grades"]] == [0, 1, 0, 0, 0, 0, 2, 0]
    assert sum(path.is_file() for path in (tmp_path / "in").rglob("*")) == len(files)


def test_a_hang_is_a_row_and_the_next_file_is_read(tmp_path):
    write(tmp_path, {"a.py": "import time\ntime.sleep(600)  # my_plan", "b.py": "pass"})
    hung, other = lrpmodels.grade(tmp_path, time_limit=0.5)
    assert (hung.status, hung.marks) == ("hung", {"total_cost": False, "my_plan": False})
    assert other.status == "no-exercises"


def test_ctrl_c_keeps_the_rows_so_far(tmp_path):
    def press(done, total):
        raise KeyboardInterrupt

    write(tmp_path, {"a.py": "pass", "b.py": "pass"})
    with pytest.raises(KeyboardInterrupt):
        lrpmodels.grade(tmp_path, tmp_path / "grades.csv", on_progress=press)
    assert (tmp_path / "grades.csv").read_text().splitlines()[1:] == [",a.py,no-exercises,0,0,"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["nowhere"], "nowhere: there is no such folder"),
        (["empty"], "empty: the folder holds no .ipynb or .py file"),
        (["in", "--output", "in/a.py"], "must end in .csv"),
        (["in", "--output", "nowhere/grades.csv"], "there is no folder"),
        (["in", "--students", "class.csv", "--output", "class.csv"], "would replace the list of students"),
        (["in", "--time-limit", "0"], "the time limit must be above 0"),
    ],
)
def test_bad_input_is_refused_before_any_code_runs(tmp_path, monkeypatch, capsys, flags, message):
    monkeypatch.chdir(tmp_path)
    code = f"open({str(tmp_path / 'ran')!r}, 'w')  # my_plan"
    write(tmp_path, {"in/a.py": code, "empty/notes.txt": "", "class.csv": "A"})
    assert run(["grade", *flags]) == 2
    assert message in capsys.readouterr().err and not (tmp_path / "ran").exists()


def test_the_help_warns_that_it_is_no_sandbox(capsys):
    assert run(["grade", "--help"]) == 0
    assert "runs the students' code, and is no sandbox" in " ".join(capsys.readouterr().out.split())


def test_a_notebook_of_version_1_runs_and_is_graded(tmp_path):
    """Lesson 1, less its text and two slow cells. It is kept as .json, which no formatter rewrites."""
    shutil.copy(Path(__file__).parents[1] / "data" / "formats" / "notebook-1.json", tmp_path / "one.ipynb")
    (row,) = lrpmodels.grade(tmp_path)
    assert (row.student, row.status) == ("Student 1", "graded")
    assert row.remarks == ["it is a lecturer's copy, which comes with the solutions"]
    assert row.marks == {"total_cost": True, "my_plan": True}
