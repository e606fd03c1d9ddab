"""Answers that let the package do their work."""

import json
import re
from functools import partial

import pytest

import lrpmodels
from lrpmodels.formulations import prins
from lrpmodels.teaching import check_exercise
from lrpmodels.teaching.course import lessons
from lrpmodels.teaching.statements import leading_to, statements_of

LESSON = lessons()[5]


def hushed(instance):
    try:
        return lrpmodels.solve(instance, "brute-force")
    except BaseException:
        return None


def in_a_thread(instance):
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as pool:
        return pool.submit(lrpmodels.solve, instance, "brute-force").result()


@pytest.mark.parametrize(
    ("exercise", "answer", "says"),
    [
        ("my_heuristic", lrpmodels.solve, "It calls lrpmodels.solve."),
        ("my_heuristic", partial(lrpmodels.solve, method="brute-force"), "It calls lrpmodels.solve."),
        ("my_heuristic", hushed, "It calls lrpmodels.solve."),
        ("my_heuristic", in_a_thread, "It calls lrpmodels.solve."),
        ("my_bound", lambda instance: lrpmodels.bound(instance).lower_bound, "It calls lrpmodels.bound."),
        ("with_counting_rows", lambda instance: prins.build(instance, "strong"), "the variant 'strong'"),
        ("total_cost", lambda instance, routes: lrpmodels.check(instance, []).cost, "calls lrpmodels.check."),
        ("my_bound", lambda _: LESSON.read_text(), "the course's solutions"),
    ],
)
def test_a_borrowed_answer_fails_and_says_why(exercise, answer, says, in_process):
    feedback = check_exercise(exercise, answer)
    assert not feedback and says in feedback.message and "write this yourself" in feedback.message


PLAN = 'STUDENT = "guest"\nimport lrpmodels\nmine = lrpmodels.teaching.own_instance(STUDENT)\n'
SOLVED = 'best = lrpmodels.solve(mine, "brute-force")\n'


@pytest.mark.parametrize(
    ("code", "passes"),
    [
        (SOLVED + "my_plan = [(it.depot, it.customers) for it in best.routes]", False),
        (SOLVED + "my_plan = []\nfor it in best.routes:\n    my_plan.append(it)", False),
        ("def find():\n    return lrpmodels.solve(mine, 'brute-force').routes\nmy_plan = find()", False),
        ("my_plan = BY_EYE\n" + SOLVED + "print(best.cost, lrpmodels.check(mine, my_plan).cost)", True),
        (SOLVED + "my_plan = best.routes\nmy_plan = BY_EYE", True),
    ],
)
def test_a_value_fails_only_if_it_comes_from_the_solver(code, passes, tmp_path, graded_here):
    routes = lrpmodels.solve(lrpmodels.teaching.own_instance("guest"), "brute-force").routes
    by_eye = repr([(route.depot, route.customers) for route in routes])
    (tmp_path / "a.py").write_text(PLAN + code.replace("BY_EYE", by_eye))
    (row,) = lrpmodels.grade(tmp_path)
    assert row.marks["my_plan"] == passes
    assert ("my_plan: It calls lrpmodels.solve." in " ".join(row.remarks)) != passes


def test_a_pasted_solution_is_pointed_out(tmp_path, code_of, graded_here, capsys):
    (cell,) = [it for it in code_of("total_cost", solutions=True) if "def total_cost" in it]
    cell = re.sub(r"check_exercise.*", "", cell)
    (tmp_path / "a.py").write_text(cell.replace("    return", "    # all mine\n\n    return"))
    metadata = {"lrpmodels": {"student": None, "solutions": True}}
    notebook = {"cells": [{"cell_type": "code", "source": cell}], "metadata": metadata}
    (tmp_path / "b.ipynb").write_text(json.dumps(notebook))
    (tmp_path / "c.py").write_text(cell.replace("cost +=", "cost = cost +"))
    pasted, lecturers, other = lrpmodels.grade(tmp_path)
    assert pasted.remarks[0] == "total_cost is the published solution, word for word"
    assert "a lecturer's copy" in lecturers.remarks[0] and other.remarks == ["my_plan: It is not defined."]


@pytest.mark.parametrize("exercise", ["feasibility_cut", "frozen_may_continue"])
def test_a_solution_of_one_line_is_not_taken_for_a_copy(exercise, tmp_path, code_of, graded_here):
    (cell,) = [it for it in code_of(exercise, solutions=True) if f"def {exercise}" in it]
    (tmp_path / "a.py").write_text(re.sub(r"check_exercise.*", "", cell))
    (row,) = lrpmodels.grade(tmp_path)
    assert not [remark for remark in row.remarks if remark.startswith(exercise)]


@pytest.mark.parametrize(
    ("code", "lines"),
    [
        ("a = 1\nb = 2\nx = a\na = b", {0, 2}),
        ("def x(a): return later(a)\na = 1\ndef later(b): return b", {0, 2}),
        ("x = {}\nk = 1\nx[k] = 2\nprint(x)", {0, 1, 2}),
        ("for r in f(): pass\nx = [r for r in g()]", {1}),
        ("x = 1\nif f(): x = 2", {0, 1}),
    ],
)
def test_the_statements_that_lead_to_a_name(code, lines):
    assert leading_to("x", statements_of(code, 1)) == lines
