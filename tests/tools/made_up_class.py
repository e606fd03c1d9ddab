"""Hand the course out to a made-up class, fill in its notebooks, grade them, and compare the gradebook.

    python tests/tools/made_up_class.py FOLDER [STUDENTS]

There are 35 students unless given, of whom 30 hand something in. Each works in one of the `WAYS`, which says
what it should earn.
"""

import csv
import json
import sys
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

import lrpmodels

PRIVATE = '''
from itertools import permutations

import lrpmodels
from lrpmodels.teaching import PrivateExercise

SECRET = "made up for this class"
POINTS = {"untangled": 2}


def draw(random):
    size, seed = random.randint(2, 5), random.randrange(10**9)
    return lrpmodels.generate(
        size, 1, seed, vehicle_capacity=None, vehicle_cost=0, opening_cost=(0, 0), tightness=0
    )


def check(answer, instance):
    c = instance.distance_matrix()
    least = min(c[[0, *order], [*order, 0]].sum() for order in permutations(range(1, len(c))))
    given = answer(instance)
    assert given == least, f"it gives {given}, but the shortest tour has the length {least}"


EXERCISES = [
    PrivateExercise(
        name="shortest_tour",
        text="Return the length of the shortest tour through all nodes.",
        blank="""
            def shortest_tour(instance):
                return 0  # Your turn.
        """,
        solution="""
            def shortest_tour(instance):
                c = instance.distance_matrix()

                def rest(at, left):
                    return min((c[at, j] + rest(j, left - {j}) for j in left), default=c[at, 0])

                return rest(0, set(range(1, len(c))))
        """,
        draw=draw,
        check=check,
        points=4,
    )
]
'''
TWO_OPT = """
def untangled(c, route):
    for i in range(1, len(route)):
        for j in range(i + 1, len(route)):
            if c[route[i - 1], route[j]] + c[route[i], route[(j + 1) % len(route)]] < (
                c[route[i - 1], route[i]] + c[route[j], route[(j + 1) % len(route)]] - 1e-9
            ):
                return untangled(c, route[:i] + route[i : j + 1][::-1] + route[j + 1 :])
    return route
"""
TOUR = """
from itertools import permutations

def shortest_tour(instance):
    c = instance.distance_matrix()
    return min(c[[0, *order], [*order, 0]].sum() for order in permutations(range(1, len(c))))
"""
NEAREST = """
def shortest_tour(instance):
    c, tour = instance.distance_matrix(), [0]
    while len(tour) < len(c):
        tour.append(min(set(range(len(c))) - set(tour), key=lambda j: c[tour[-1], j]))
    return c[tour, [*tour[1:], 0]].sum()
"""
IMPORTED = """
import importlib
untangled = importlib.import_module("lrpmodels.teaching.lessons.07_classic_heuristics").untangled
"""
SOLVER = """
from lrpmodels import solve as my_own_work

def shortest_tour(instance):
    return my_own_work(instance, "brute-force").cost
"""
MEMORISED = (
    TOUR.replace("shortest_tour", "by_hand") + "\nknown = by_hand(instance)\nshortest_tour = lambda _: known"
)
SOME = "some"  # more than nothing, and at most half


class Way(NamedTuple):
    """The code for both exercises, where None leaves the blank, their points, and a part of the feedback."""

    code: tuple[str | None, str | None] | None
    points: tuple[float | str, float | str]
    says: str


WAYS = {
    "right": Way((TWO_OPT, TOUR), (2, 4), "6 of 6 points"),
    "imports the solution": Way((IMPORTED, TOUR), (0, 4), "imports the course&#x27;s solutions"),
    "calls the solver": Way((TWO_OPT, SOLVER), (2, 0), "It calls lrpmodels.solve."),
    "half right": Way(
        (TWO_OPT.replace("i + 1, len(route))", "i + 1, len(route) - 1)"), NEAREST), (SOME, SOME), "<img"
    ),
    "knows the example": Way((None, MEMORISED), (0, 0), "but the shortest tour has"),
    "leaves the blanks": Way((None, None), (0, 0), "one more reversal"),
    "hands in nothing": Way(None, (0, 0), "Nothing was handed in"),
}


def hand_in(folder, size):
    """Returns each student's way. The list of the class and the folders' names are as Moodle writes them."""
    ways = dict(zip((f"Student {number}" for number in range(1, size + 1)), cycle(WAYS.values())))
    lines = [f"{name.replace(' ', ',')},s{at}@example.org,55.00" for at, name in enumerate(ways, 1)]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "class.csv").write_text("\n".join(['"First name","Last name","Email address",Quiz', *lines]))
    (folder / "private.py").write_text(PRIVATE)
    lrpmodels.course(folder / "out", students=folder / "class.csv", private=folder / "private.py")
    for number, (name, way) in enumerate(ways.items(), 1):
        if way.code:
            notebook = json.loads((folder / f"out/student-{number}/assignment.ipynb").read_text("utf-8"))
            notebook["cells"][-1]["source"] = way.code[1] or notebook["cells"][-1]["source"]
            untangled = way.code[0] or "def untangled(c, route):\n    return route"
            notebook["cells"].append({"cell_type": "code", "source": untangled})
            place = folder / "in" / f"{name}_{700 + number}_assignsubmission_file"
            place.mkdir(parents=True)
            (place / "assignment.ipynb").write_text(json.dumps(notebook))
    return ways


def grade_and_compare(folder, ways):
    """Returns the gradebook's rows."""
    files = {"students": "class.csv", "private": "private.py", "gradebook": "book.csv", "feedback": "pages"}
    lrpmodels.grade(folder / "in", folder / "grades.csv", **{key: folder / it for key, it in files.items()})
    with (folder / "book.csv").open(newline="") as stream:
        rows = list(csv.DictReader(stream))
    for row, (name, way) in zip(rows, ways.items(), strict=True):
        assert f"{row['First name']} {row['Last name']}" == name
        got = [float(row["untangled"]), float(row["shortest_tour"])]
        for points, expected, most in zip(got, way.points, (2, 4), strict=True):
            assert 0 < points <= most / 2 if expected == SOME else points == expected, row
        assert float(row["Total"]) == round(sum(got), 2)
        page = (folder / "pages" / f"{name.lower().replace(' ', '-')}.html").read_text("utf-8")
        assert way.says.lower() in page.lower(), (name, way.says)
    return rows


if __name__ == "__main__":
    folder, size = Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 35
    for row in grade_and_compare(folder, hand_in(folder, size)):
        print(*row.values(), sep="  ")
