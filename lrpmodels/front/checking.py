"""`check`: the checker, for objects and files alike."""

from lrpmodels.front.given import GivenInstance, GivenSolution, instance_of, solution_of
from lrpmodels.validation import checker


def check(instance: GivenInstance, solution: GivenSolution) -> checker.Check:
    """Recompute the cost of a plan. The `Check` also lists every rule that the plan breaks.

    - `instance`: an `Instance`, the path of a file, or the name of a bundled example.
    - `solution`: a `Solution`, a `Result`, the path of a file, `{"routes": [...]}`, or a list of routes such
      as `[("D1", ["C1", "C2"])]`.
    """
    instance = instance_of(instance)
    return checker.check(instance, solution_of(solution, instance))
