"""The solutions and blanks come from the lessons. `tests/tools/run_notebooks.py` runs the rest of them.

`answers/` has a TOML file for each lesson, with a table for each exercise. It lists three or more `wrong`
answers, and one or more that are `right` in another style. An entry either replaces the text `old` of the
solution's cell by `new`, or has `code` that runs after that cell. A wrong one `says` a part of its feedback.
"""

import ast
import re
import tomllib
from pathlib import Path

import pytest

import lrpmodels
from lrpmodels.teaching import Arcs, check_exercise, checks, draw, own_instance, table
from lrpmodels.teaching.exercises import EXERCISES, LESSONS
from lrpmodels.teaching.feedback import _tables
from lrpmodels.teaching.published import blank_answer
from lrpmodels.teaching.students import located_first
from lrpmodels.teaching.submissions import Submission

ANSWERS = {
    exercise: kinds
    for file in sorted(Path(__file__).with_name("answers").glob("*.toml"))
    for exercise, kinds in tomllib.loads(file.read_text("utf-8")).items()
}


def each(kind):
    return [
        pytest.param(exercise, entry, id=f"{exercise}-{number}")
        for exercise, kinds in ANSWERS.items()
        for number, entry in enumerate(kinds.get(kind, ()), 1)
    ]


def answer_in(cells, exercise):
    """Run the imports, the definitions and the exercises, but no experiment and no check."""
    names = {"__name__": "__main__"}
    exec("import math", names)
    for cell in cells:
        is_exercise = "check_exercise(" in cell or "STUDENT" in cell
        for statement in ast.parse(cell).body:
            text = ast.unparse(statement)
            defines = text.startswith(("import ", "from ", "def ", "STEPS ="))
            if (is_exercise or defines) and not re.search(r"check_exercise\(|^feedback$|pyplot", text):
                exec(text, names)
    return names[exercise]


@pytest.mark.parametrize("exercise", EXERCISES)
def test_the_solution_passes(exercise, code_of, in_process):
    feedback = check_exercise(exercise, answer_in(code_of(exercise, solutions=True), exercise))
    assert feedback.passed and feedback.counterexample is None, feedback


@pytest.mark.parametrize("exercise", EXERCISES)
def test_the_blank_fails_with_a_picture_of_a_counterexample(exercise, in_process):
    feedback = check_exercise(exercise, blank_answer(exercise))
    assert not feedback.passed and "stops on" not in feedback.message
    assert lrpmodels.solve(feedback.counterexample, "brute-force").status == "optimal"
    assert "<img" in feedback._repr_html_()


def variant_in(cells, exercise, entry):
    at = next(at for at, cell in enumerate(cells) if f'check_exercise("{exercise}"' in cell)
    if "code" in entry:
        cells[at] += "\n" + entry["code"]
    else:
        assert entry["old"] in cells[at]
        cells[at] = cells[at].replace(entry["old"], entry["new"], 1)
    return answer_in(cells, exercise)


@pytest.mark.parametrize(("exercise", "entry"), each("wrong"))
def test_a_wrong_answer_fails_with_a_counterexample(exercise, entry, code_of, in_process, unshrunk):
    feedback = check_exercise(exercise, variant_in(code_of(exercise, solutions=True), exercise, entry))
    assert not feedback.passed and entry["says"].lower() in feedback.message.lower(), feedback
    assert feedback.counterexample


@pytest.mark.parametrize(("exercise", "entry"), each("right"))
def test_a_right_answer_in_another_style_passes(exercise, entry, code_of, in_process):
    feedback = check_exercise(exercise, variant_in(code_of(exercise, solutions=True), exercise, entry))
    assert feedback.passed, feedback


@pytest.mark.parametrize("exercise", EXERCISES)
def test_each_exercise_has_wrong_and_right_answers(exercise):
    assert len(ANSWERS[exercise]["wrong"]) >= 3 and ANSWERS[exercise]["right"]


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: next(iter(lesson)))
def test_a_notebook_is_graded_on_its_own_exercises(lesson, code_of):
    cells = code_of(next(iter(lesson)), solutions=False)
    assert Submission(cells).exercises == list(lesson)
    assert sum(cell.count("check_exercise(") for cell in cells) == len(lesson)


def test_an_answer_that_hangs_or_dies_is_reported(monkeypatch):
    monkeypatch.setattr(checks, "RUN_SECONDS", 0.5)
    hang = check_exercise("my_bound", lambda _: __import__("time").sleep(600))
    assert not hang and "no answer within 0.5 s" in hang.message and hang.counterexample
    monkeypatch.undo()
    assert "exited with status 3" in check_exercise("my_bound", lambda _: __import__("os")._exit(3)).message


def test_a_check_that_runs_out_of_time_is_no_pass(code_of, in_process, monkeypatch):
    monkeypatch.setattr(checks, "CHECK_SECONDS", 0)
    feedback = check_exercise("my_bound", answer_in(code_of("my_bound", solutions=True), "my_bound"))
    assert not feedback and "Time ran out after 1 of 75" in feedback.message


def test_an_answer_that_cannot_travel_is_reported_and_an_unknown_exercise_is_refused():
    assert "cannot be sent" in check_exercise("my_plan", (route for route in [])).message
    with pytest.raises(lrpmodels.InputError, match="did you mean 'my_plan'"):
        check_exercise("my_plans", [])


def test_text_from_an_answer_is_no_markup(in_process):
    def answer(instance):
        raise ValueError("<script>")

    html = check_exercise("my_bound", answer)._repr_html_()
    assert "&lt;script&gt;" in html and "<script>" not in html


def test_each_student_has_an_instance_on_which_locating_first_loses():
    instances = [own_instance(name) for name in ("Student 1", "Student 2", "学生")]
    assert len({instance.customers for instance in instances}) == 3
    assert own_instance("  STUDENT-1.").customers == instances[0].customers
    for instance in instances:
        assert located_first(instance).cost >= 1.05 * lrpmodels.solve(instance, "brute-force").cost


def test_a_name_keeps_its_instance():
    """Else an upgrade during the term would fail the answers that were right."""
    first = own_instance("guest").customers[0]
    assert (first.x, first.y, first.demand) == (33, 34, 4)


@pytest.mark.parametrize("exercise", ["my_plan", "price_of_a_spare"])
def test_another_students_answer_fails(exercise, code_of, in_process):
    answer = answer_in(code_of(exercise, solutions=True, student="Student 1"), exercise)
    assert check_exercise(exercise, answer, "Student 1")
    assert not check_exercise(exercise, answer, "Student 2")


def test_the_committees_own_plan_does_not_beat_it(in_process):
    assert "and locating first" in check_exercise("my_plan", located_first(own_instance("guest"))).message


def test_a_picture_shows_fractions_and_marks_subtours():
    arcs = Arcs({(0, 2): 0.5, (2, 0): 0.5, (3, 4): 1, (4, 3): 1, (5, 6): 0}, {0: 0.25, 1: 0})
    (axes,) = draw(lrpmodels.read_instance("tiny"), {"$x^$": arcs}).axes
    assert [text.arrow_patch.get_linestyle() for text in axes.texts if text.arrow_patch] == [
        "-",
        "-",
        "--",
        "--",
    ]
    assert {"0.5", "West, y = 0.25", "East", "A (4)"} <= {text.get_text() for text in axes.texts}
    assert axes.figure._repr_png_().startswith(b"\x89PNG")


def test_a_table_keeps_whole_numbers_whole():
    rows = [{"n": 1200, "gap": -1e-12, "name": "a"}, {"n": 3, "gap": 1.234}]
    assert table(rows).lines() == [["n", "gap", "name"], ["1,200", "0.00", "a"], ["3", "1.23", "-"]]


def test_feedback_lists_the_fields_that_are_in_use():
    instance = lrpmodels.Instance(
        [lrpmodels.Depot("D1", name="North", x=0, y=0, max_routes=0)],
        [lrpmodels.Customer("C1", x=3, y=4, demand=2, stop_cost=7)],
        [lrpmodels.Vehicle("V1", capacity=5)],
        max_depots=1,
    )
    assert _tables(instance) == [
        (["Depot", "x", "y", "max_routes"], [["D1", 0, 0, 0]]),
        (["Customer", "x", "y", "demand", "stop_cost"], [["C1", 3, 4, 2, 7]]),
        (["Vehicle", "capacity"], [["V1", 5]]),
        (["max_depots"], [[1]]),
    ]
