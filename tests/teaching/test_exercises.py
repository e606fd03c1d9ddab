"""The answers come from the lessons themselves. `tests/tools/run_notebooks.py` runs the rest of them."""

import ast
import re

import pytest

import lrpmodels
from lrpmodels.teaching import Arcs, check_exercise, checks, draw, own_instance, table
from lrpmodels.teaching.exercises import EXERCISES, LESSONS
from lrpmodels.teaching.grading import Submission
from lrpmodels.teaching.students import located_first

# Each changes the solution's text in one place, and names a part of the feedback.
MISTAKES = [
    ("total_cost", "{route[0] for route in routes}", "[route[0] for route in routes]", "reports the cost"),
    ("total_cost", "range(len(route))", "range(1, len(route))", "reports the cost"),
    ("total_cost", "{route[0] for route in routes}", "range(len(instance.depots))", "reports the cost"),
    ("total_cost", "    return cost", "    print(cost)", "should be a number, not None"),
    ("my_plan", 'solve(mine, "brute-force").routes', 'solve(mine, "brute-force").routes[1:]', "not visited"),
    ("my_plan", "(route.depot, route.customers)", "route.customers", "a route must be"),
    ("with_length_limit", "driving + serving <=", "driving <=", "above the max_length"),
    ("with_length_limit", "for i, j in model.A)\n", "for i, j in model.A if j in model.J)\n", "max_length"),
    ("with_length_limit", "for i, j in model.A)\n", "for i, j in model.A for k in model.K)\n", "cuts off"),
    ("with_depot_limits", "if instance.max_depots is not None", "if False", "above max_depots"),
    ("with_depot_limits", "if depot.max_routes is not None", "if False", "above its max_routes"),
    ("with_depot_limits", "<= instance.max_depots", "== instance.max_depots", "cuts off"),
    ("with_loads", "u[i] + d[j] - Q", "u[i] + 1 - Q", "above the capacity"),
    ("with_loads", "d[j] - Q *", "d[j] - len(model.J) *", "cuts off"),
    ("with_loads", "u[i] + d[j] - Q", "u[i] + d[i] - 100", "above the capacity"),
    ("violated_set", "entering < 1 - 1e-6", "entering <= 1", "not violated"),
    ("violated_set", "for j in J:\n        entering", "for j in J[:1]:\n        entering", "finds no set"),
    ("violated_set", "(_, S)", "(S, _)", "different nodes"),
    ("with_counting_rows", "ceil(demand / instance", "(demand / instance", "routes, but every plan"),
    ("with_counting_rows", ">= depots)", ">= 1)", "open depots, but every plan"),
    ("with_counting_rows", ", reverse=True)", ")", "cuts off"),
    ("with_counting_rows", ">= routes", "== routes", "cuts off"),
    ("without_symmetry", "sum(d[j] * model.x[i, j, k] for j in J for i in V if i != j)",
     "sum(model.x[i, j, k] for j in J for i in range(m))", "can still go to"),
    ("without_symmetry", ">= load[k])", ">= load[k] + 1)", "cuts off"),
    ("without_symmetry", "for k in K[1:]", "for k in K[1:2]", "can still go to"),
    ("mended_guerra", "leaves_i + enters_j <= 1 + model.z[i, j]", "sum(model.z[h, j] for h in D) == 1",
     "above its capacity"),
    ("mended_guerra", "leaves_i + enters_j <= 1 +", "model.x[i, j, k] <=", "above its capacity"),
    ("mended_guerra", "leaves_i + enters_j <= 1 +", "leaves_i <=", "cuts off"),
    ("mended_perl_daskin", "sum(model.X[r, m, k] for k in V) == 0", "model.Z[r] == 1", "cuts off"),
    ("mended_perl_daskin", "for k in V) == 0", "for k in V) <= model.Z[r] + model.Z[m]", "admits"),
    ("my_bound", "sum(2 * rho[j] *", "sum(rho[j] *", "is valid, but"),
    ("my_bound", "rent + lorries + driving", "rent + lorries + 2 * driving", "but the optimum is"),
    ("my_bound", "rent + lorries + driving", "math.inf", "but the optimum is"),
    ("cheapest_route", " and sum(d[stop] for stop in stops) + d[j] <= Q", "", "overloads"),
    ("cheapest_route", "if j not in stops and", "if j not in stops and prize[j] > c[stops[-1], j] and",
     "possible"),
    ("cheapest_route", "value + c[stops[-1], depot]", "value", "possible"),
    ("best_split", "B[h][0] + vehicle.cost + length", "B[h][0] + length", "another split"),
    ("best_split", "<= vehicle.capacity", "< vehicle.capacity or k == h + 1", "another split"),
    ("best_split", "return B[-1][1]", "return B[-1][1][::-1]", "are not the tour"),
    ("untangled", "                improved = True\n", "", "one more reversal"),
    ("untangled", "range(1, len(route)), 2", "range(1, len(route) - 1), 2", "one more reversal"),
    ("untangled", "    return route\n", "    return route[1:]\n", "with the depot first"),
    ("estimated_cost", "if served:", "if True:", "ZeroDivisionError"),
    ("estimated_cost", "cost += t * vehicle.cost +", "cost +=", "it gives"),
    ("estimated_cost", "1.8 * D * t / n", "1.8 * D / n", "it gives"),
    ("nested_search", "near += [(opened - {i}) | {k} for i in opened for k in closed]", "", "one move leads"),
    ("nested_search", "        opened = better\n", "        return better\n", "one move leads"),
    ("greedy_with_room", "room[homes[j]] -= d[j]", "pass", "above its capacity"),
    ("greedy_with_room", "d[j] <= room[i]", "d[j] < room[i]", "room to spare"),
    ("greedy_with_room", "    return homes\n", "    return None\n", "room to spare"),
    ("my_heuristic", "for size in sites:", "for size in sites[:1]:", "room to spare"),
    ("my_heuristic", "for size in sites:", "for size in sites[-1:]:", "above the optimum, and the aim is 5%"),
    ("highest_rent", "rent + without.cost", "without.cost", "at your rent"),
    ("highest_rent", "math.inf if", "rent if", "no plan without"),
    ("price_of_a_spare", ".result.cost - optimum.cost", ".result.cost", "is not what"),
]  # fmt: skip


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
def test_the_blank_fails_with_a_picture_of_a_counterexample(exercise, code_of, in_process):
    feedback = check_exercise(exercise, answer_in(code_of(exercise, solutions=False), exercise))
    assert not feedback.passed and "stops on" not in feedback.message
    assert lrpmodels.solve(feedback.counterexample, "brute-force").status == "optimal"
    assert "<img" in feedback._repr_html_()


@pytest.mark.parametrize(("exercise", "right", "wrong", "expected"), MISTAKES, ids=lambda text: text[:20])
def test_a_likely_mistake_fails(exercise, right, wrong, expected, code_of, in_process, monkeypatch):
    monkeypatch.setattr(checks.Hunt, "_shrunk", lambda hunt, fault, steps: fault)  # it takes longest
    cells = code_of(exercise, solutions=True)
    at = next(at for at, cell in enumerate(cells) if f'check_exercise("{exercise}"' in cell)
    assert right in cells[at]
    cells[at] = cells[at].replace(right, wrong, 1)
    feedback = check_exercise(exercise, answer_in(cells, exercise))
    assert not feedback.passed and expected.lower() in feedback.message.lower(), feedback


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
    assert not feedback and "Time ran out after 1 of 100" in feedback.message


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
    assert checks._tables(instance) == [
        (["Depot", "x", "y", "max_routes"], [["D1", 0, 0, 0]]),
        (["Customer", "x", "y", "demand", "stop_cost"], [["C1", 3, 4, 2, 7]]),
        (["Vehicle", "capacity"], [["V1", 5]]),
        (["max_depots"], [[1]]),
    ]
