"""The blank and the solution of each of the course's exercises, taken from its lesson."""

import ast
import json
from functools import cache
from typing import Any

from lrpmodels.teaching.course import Copy, lessons, notebook_text
from lrpmodels.teaching.statements import Statement, leading_to
from lrpmodels.teaching.submissions import Submission

_LEAST_TELLING = 150  # characters that the blank lacks; honest answers often agree in fewer


@cache
def _statements(exercise: str, solutions: bool) -> list[Statement]:
    """Those that lead to the answer, which leaves out the lesson's experiments."""
    lesson = next(it for it in lessons() if f'check_exercise("{exercise}"' in it.read_text("utf-8"))
    cells = json.loads(notebook_text(lesson, Copy(solutions=solutions)))["cells"]
    every = Submission(["".join(it["source"]) for it in cells if it["cell_type"] == "code"]).statements()
    return [every[at] for at in sorted(leading_to(exercise, every))]


def blank_answer(exercise: str) -> Any:
    names: dict[str, Any] = {"__name__": "__main__"}
    for statement in _statements(exercise, False):
        exec(compile(statement.code, f"<cell {statement.cell}>", "exec"), names)
    return names[exercise]


def is_pasted(exercise: str, statements: list[Statement]) -> bool:
    """Whether they define the solution's function as it stands, comments and layout aside.

    A very short solution never counts as pasted.
    """
    given = {line for it in _statements(exercise, False) for line in _lines(it)}
    solution = _functions(
        [it for it in _statements(exercise, True) if sum(map(len, _lines(it) - given)) >= _LEAST_TELLING]
    )
    return any(_functions([statements[at]]) & solution for at in leading_to(exercise, statements))


def _lines(statement: Statement) -> set[str]:
    return {line.strip() for line in ast.unparse(statement.node).splitlines()}


def _functions(statements: list[Statement]) -> set[str]:
    return {ast.dump(it.node) for it in statements if isinstance(it.node, ast.FunctionDef)}
