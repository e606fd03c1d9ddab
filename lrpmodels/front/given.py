"""Every public function takes an instance or a plan either as an object or as a file."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.result import Result
from lrpmodels.core.solution import Solution
from lrpmodels.front.shapes import plan_of
from lrpmodels.instances import read_instance, read_solution, solution_from_dict

GivenInstance = Instance | str | PathLike[str]
GivenSolution = Solution | Result | Mapping[str, Any] | Sequence[Any] | str | PathLike[str]


def instance_of(given: GivenInstance) -> Instance:
    if isinstance(given, Instance):
        return given
    if isinstance(given, str | PathLike):
        return read_instance(given)
    raise InputError(f"an instance must be an Instance, a path or a bundled name, not {type(given).__name__}")


def solution_of(given: GivenSolution, instance: Instance) -> Solution:
    if isinstance(given, Solution | Result):
        return Solution(given.routes)
    if isinstance(given, str | PathLike):
        return read_solution(given, instance)
    if isinstance(given, Mapping):
        return solution_from_dict(dict(given))
    if isinstance(given, list | tuple):
        return plan_of(given)
    shapes = 'a Solution, a Result, {"routes": [...]}, a list of routes or a path'
    raise InputError(f"a solution must be {shapes}, not {type(given).__name__}")
