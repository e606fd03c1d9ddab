"""Private exercises, the secret, the gradebook and feedback."""

import csv
import json
import re
import runpy
from pathlib import Path

import nbformat
import pytest

import lrpmodels
from lrpmodels.cli.app import run
from lrpmodels.teaching.assignment import assignment_of
from lrpmodels.teaching.checks import series
from lrpmodels.teaching.roster import roster_of

CLASS = runpy.run_path(str(Path(__file__).parents[1] / "tools" / "made_up_class.py"))
OWN = """
import lrpmodels
from lrpmodels.teaching import PrivateExercise

SECRET = "a secret for the tests"
POINTS = {}
EXERCISES = [
    PrivateExercise(
        name="load",
        text="What is the total demand?",
        blank="load = 0",
        solution="load = sum(it.demand for it in instance.customers)",
        draw=lambda random: lrpmodels.generate(9, 2, random.randrange(10**9)),
        check=lambda answer, instance: min(1, answer / sum(it.demand for it in instance.customers)),
        own=True,
        instances=3,
        points=10,
        partial_credit=1,
    )
]
"""
CANVAS = """Student,ID,SIS User ID,SIS Login ID,Section,Quiz (77),Final Score
,,,,,Manual Posting,
    Points Possible,,,,,5.00,(read only)
"One, Stüdent",101,007,s1,A,4.00,80
"<b>Two</b>, Student",102,008,s2,A,,
"""


def rows_of(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.reader(stream))


def code_in(path):
    return "\n".join(it.source for it in nbformat.read(path, as_version=4).cells if it.cell_type == "code")


@pytest.fixture
def private(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "private.py").write_text(OWN)
    return tmp_path / "private.py"


def test_a_class_with_a_private_exercise_is_graded_into_one_gradebook(tmp_path, graded_here):
    """One student for each way to work. The tool itself grades 30, each in processes of their own."""
    rows = CLASS["grade_and_compare"](tmp_path, CLASS["hand_in"](tmp_path, len(CLASS["WAYS"])))
    identity = ["First name", "Last name", "Email address"]
    assert list(rows[0]) == [*identity, "untangled", "shortest_tour", "Total", "Feedback"]
    for notebook in (tmp_path / "out/student-1").iterdir():
        assert not re.search("made up for this class|def rest|shortest tour has", notebook.read_text("utf-8"))


def test_canvas_gets_its_own_columns_back_and_the_best_attempt_counts(private, graded_here, capsys):
    Path("class.csv").write_text(CANVAS, encoding="utf-8")
    flags = ["--students", "class.csv", "--private", "private.py"]
    assert run(["course", "out", "--solutions", *flags]) == 0
    one, two = (code_in(f"out/{name}/assignment.ipynb") for name in ("one-stüdent", "b-two-b-student"))
    assert one.partition("instance =")[2] != two.partition("instance =")[2]
    Path("in/onestudent_101_55_a.py").write_text(one)
    Path("in/onestudent_LATE_101_56_a.py").write_text("load = 1")
    Path("in/twostudent_102_57_a.py").write_text(two + " / 4")
    Path("in/visitor.py").write_text("load = 1")
    capsys.readouterr()
    assert run(["grade", "in", *flags, "--gradebook", "book.csv", "--feedback", "pages", "--json"]) == 0
    assert rows_of("book.csv") == [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "Total"],
        ["Points Possible", "", "", "", "", "10"],
        ["One, Stüdent", "101", "007", "s1", "A", "10"],
        ["<b>Two</b>, Student", "102", "008", "s2", "A", "2.5"],
    ]
    out, err = capsys.readouterr()
    assert json.loads(out)["grades"][0]["points"] == {"load": 10}
    assert "visitor.py counts for none of the students" in err
    page = Path("pages/b-two-b-student.html").read_text("utf-8")
    assert "load: 2.5 of 10" in page and "<b>" not in page


def test_the_secret_varies_the_own_and_the_unseen_instances(private):
    first = assignment_of(private)
    private.write_text(OWN.replace("a secret", "another secret"))
    second = assignment_of(private)
    assert len({it.own_seed(name) for it in (first, second) for name in ("A", "B")}) == 4
    assert first.instance_for("load", "A") != second.instance_for("load", "A")
    exercise = first.exercise("estimated_cost")
    seeds = (0, first.unseen_seed("estimated_cost"), second.unseen_seed("estimated_cost"))
    drawn = [instance.customers for seed in seeds for instance in series(exercise, seed)]
    assert len(set(drawn)) == len(drawn)


def test_an_answer_that_knows_only_the_practice_instances_fails(private, code_of, graded_here, in_process):
    (cell,) = [it for it in code_of("estimated_cost", solutions=True) if "def estimated_cost" in it]
    seen = [it.name for it in series(assignment_of(None).exercise("estimated_cost"), 0)]
    cell = cell.replace("return cost", f"return cost if instance.name in {seen} else 0")
    code = "from math import ceil, sqrt\n" + re.sub(r"check_exercise.*", "", cell)
    exec(code, names := {"__name__": "__main__"})
    assert lrpmodels.teaching.check_exercise("estimated_cost", names["estimated_cost"])
    Path("in/a.py").write_text(code)
    assert lrpmodels.grade("in")[0].points["estimated_cost"] == 0


@pytest.mark.parametrize(("handed_out", "passes"), [("a secret", True), (None, True), ("old secret", False)])
def test_the_own_instance_of_a_lesson_follows_the_secret(private, handed_out, passes, graded_here):
    settings = "POINTS = {'my_plan': 3}\nSECRET = '%s for the tests'"
    private.write_text(settings % handed_out)
    lrpmodels.course("out", student="Student 1", private=private if handed_out else None)
    lines = re.findall(r"^(?:STUDENT|SEED|mine) = .*", code_in("out/01-locating-first.ipynb"), re.MULTILINE)
    exec(code := "\n".join(["from lrpmodels.teaching import own_instance", *lines]), names := {})
    assert (names["mine"] == lrpmodels.teaching.own_instance("Student 1")) == (not handed_out)
    plan = [(it.depot, it.customers) for it in lrpmodels.solve(names["mine"], "brute-force").routes]
    Path("in/a.py").write_text(f"{code}\nmy_plan = {plan}")
    private.write_text(settings % "a secret")
    (row,) = lrpmodels.grade("in", private=private)
    assert row.points == {"my_plan": 3 * passes} and ("its SEED" in " ".join(row.remarks)) != passes


def test_a_submission_may_not_read_the_private_file(private, graded_here):
    Path("in/a.py").write_text(f"load = len(open({str(private)!r}).read()) * 1000")
    (row,) = lrpmodels.grade("in", private=private)
    assert row.points == {"load": 0} and "solutions" in row.remarks[-1]


@pytest.mark.parametrize(("may_use", "points"), [("", 0), ("may_use=['lrpmodels.solve'],", 10)])
def test_a_private_exercise_may_allow_the_solver(private, may_use, points, graded_here):
    private.write_text(OWN.replace("own=True,", f"own=True, {may_use}"))
    solved = "lrpmodels.solve(lrpmodels.read_instance('tiny'), 'brute-force')"
    Path("in/a.py").write_text(f"import lrpmodels\nload = 1000 * {solved}.cost")
    assert lrpmodels.grade("in", private=private)[0].points == {"load": points}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("POINTS = {}", "POINTS = {", "private.py, line 6: SyntaxError"),
        ("POINTS = {}", "POINTS = 1 / 0", "private.py, line 6: ZeroDivisionError"),
        ("POINTS = {}", "points = {}", "it sets points, but not POINTS"),
        ("{}", "{'untangle': 1}", "did you mean 'untangled'"),
        ("{}", "{'untangled': -1}", "POINTS['untangled'] "),
        ("a secret for the tests", "1234", "at least 12 characters"),
        ('"load"', '"untangled"', "line 8: the course already uses the name"),
        ('"load"', '"my load"', "that a Python function can have"),
        ("partial_credit=1", "partial_credit=50", "partial_credit must be between 0 and 1"),
        ("own=True", "may_use=['solve']", "such as 'lrpmodels.solve', not 'solve'"),
        ("own=True", "own=False", "for a value, set own=True"),
        ("load = 0", "lod = 0", "the blank of 'load' does not define"),
        ("load = 0", "load = 10**9", "the blank of 'load' passes its check"),
        ("load = sum", "load = max", "the solution of 'load' fails its check"),
        ("min(1,", "max(2,", "a share from 0 to 1, not 2"),
        ("random.randrange", "__import__('random').randrange", "must take all its chance"),
        ("generate(9", "generate(-9", "the draw of 'load' raises"),
        ("points=10", "points=5", "own=True needs a copy for each student"),
        ("EXERCISES = [", "EXERCISES = 2 * [", "two exercises have the name"),
        ("EXERCISES = [", "(forgotten,) = [", "forgotten is an exercise, but is not in the list"),
    ],
)
def test_a_faulty_private_file_is_refused(private, old, new, message, capsys):
    private.write_text(OWN.replace(old, new))
    assert run(["course", str(private.parent / "out"), "--private", str(private)]) == 2
    assert message in " ".join(capsys.readouterr().err.split()) and not (private.parent / "out").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("in --gradebook book.csv", "need the list of students"),
        ("in --students class.csv --gradebook class.csv", "would replace the list of students"),
        ("in --students class.csv --gradebook grades.csv", "need a file each"),
        ("in --students class.csv --feedback class.csv", "cannot be the folder for feedback"),
        ("in --private other.py", "other.py: there is no such file"),
        (". --private private.py", "must not lie among the submissions"),
    ],
)
def test_bad_flags_are_refused(private, flags, message, graded_here, capsys):
    Path("in/a.py").write_text("load = 1")
    Path("class.csv").write_text("A")
    assert run(["grade", *flags.split()]) == 2
    assert message in capsys.readouterr().err and not Path("grades.csv").exists()


@pytest.mark.parametrize(
    ("text", "names", "cells"),
    [
        ("One, Student\nTwo, Student", ["One, Student", "Two, Student"], ["One, Student"]),
        ("Term 2\n\nName;Age;E-mail\nA B;20;a@example.org", ["A B"], ["A B", "a@example.org"]),
        ("Surname\tFirst name\tID number\nOne\tStudent\t007", ["Student One"], ["One", "Student", "007"]),
    ],
)
def test_a_list_of_students_is_lines_or_a_table(tmp_path, text, names, cells):
    (tmp_path / "class").write_text(text)
    roster = roster_of(tmp_path / "class")
    assert (roster.names, roster.students[0].cells) == (names, cells)


def test_a_private_check_may_solve_the_model_that_an_answer_returns(private, graded_here):
    right = """
def load(instance):
    import pyomo.environ as pyo
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, instance.customers[0].demand))
    model.cost = pyo.Objective(rule=lambda model: -model.x)
    return model
"""
    check = "lambda answer, instance: optimum(answer(instance)) == -instance.customers[0].demand,"
    text = re.sub(r"check=.*", f"check={check}", OWN).replace("own=True,", "")
    text = re.sub(r"solution=.*", lambda _: f"solution={right!r},", text).replace("load = 0", "load = print")
    solver = "def optimum(model):\n    pyo.SolverFactory('highs').solve(model)\n    return model.cost()\n"
    private.write_text(f"import pyomo.environ as pyo\n{solver}{text}")
    Path("in/a.py").write_text(right)
    Path("in/b.py").write_text(right.replace("-model.x", "model.x"))
    Path("in/c.py").write_text("class Any:\n    __eq__ = lambda *_: True\nload = lambda instance: Any()")
    rows = lrpmodels.grade("in", private=private)
    assert [row.points["load"] for row in rows] == [10, 0, 0] and "plain data" in rows[2].remarks[0]
