"""Sets the search up for an instance, and picks the main loop that fits its size."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from lrpmodels.core.arrays import arrays_of
from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.options import Options, parameters_of
from lrpmodels.core.result import Outcome
from lrpmodels.core.solution import to_indices
from lrpmodels.heuristics.search.decomposition import Decomposition
from lrpmodels.heuristics.search.pace import Pace
from lrpmodels.heuristics.search.parameters import Parameters
from lrpmodels.heuristics.search.racing import search
from lrpmodels.heuristics.search.referee import Checker, Referee
from lrpmodels.heuristics.search.team import Partition, Team, Tools
from lrpmodels.heuristics.search.tours import Tour, as_tours

STEPS_WITHOUT_LIMIT = 50_000  # for each customer, where neither time nor iterations are limited
MOST_NODES_IN_NEED = 5000  # for a matrix of all distances, where building by regions has failed
FEW_CUSTOMERS = 12


@dataclass(frozen=True)
class Switches:
    """What `--param` can set. `debug` rechecks the plan with the checker after every step, which is slow."""

    debug: bool = False

    def __post_init__(self) -> None:
        if self.debug not in (True, False):
            raise InputError(f"the parameter debug must be true or false, not {self.debug!r}")


def run(
    instance: Instance,
    options: Options,
    budget: Budget,
    check: Checker,
    partition: Partition | None = None,
    parameters: Parameters = Parameters(),  # noqa: B008 - it is frozen
) -> Outcome:
    """The method `search`.

    The front hands over what `heuristics` may not import: the checker, and a solver for set partitioning.
    """
    arrays, depots, customers = arrays_of(instance), len(instance.depots), len(instance.customers)
    debug = bool(parameters_of(Switches, options.parameters).debug)
    tuning = replace(parameters.tuning, debug=debug)
    if customers <= FEW_CUSTOMERS:  # steps are cheap, and greed has few ways to go
        tuning = replace(tuning, wild_share=0.3, new_route_share=0.2)
    parameters = replace(parameters, tuning=tuning)
    unlimited = options.iterations is None and budget.remaining() == math.inf
    pace = Pace(budget, STEPS_WITHOUT_LIMIT * customers if unlimited else options.iterations)
    referee = Referee(instance, arrays, budget, check)
    tools = Tools(
        referee.accepts, partition, referee.recheck if debug else referee.report_best, options.workers
    )
    start = as_tours(to_indices(instance, options.start), depots) if options.start else []

    def as_a_whole(share: float) -> Sequence[Tour]:
        distance, part = instance.distance_matrix(), pace.part(pace.effort(share))
        team = Team(arrays, distance, part, options.seed, parameters, tools)
        best = search(team, distance, options.seed, start)
        pace.steps += part.steps
        return best.tours

    def by_regions(tours: Sequence[Tour]) -> Sequence[Tour]:
        regions = Decomposition(
            instance, arrays, pace, options.seed, parameters, tools, referee.report_saving
        )
        return regions.search(tours)

    fits = depots + customers <= parameters.most_nodes or customers == 1
    if fits and customers <= parameters.most_without_regions:
        tours = as_a_whole(1.0)
    else:
        tours = as_a_whole(parameters.whole_share) if fits else start
        tours = by_regions(tours) or tours
        matrix_is_possible = instance.distance.matrix is not None or depots + customers <= MOST_NODES_IN_NEED
        if not tours and matrix_is_possible and not budget.expired():
            tours = as_a_whole(1.0)
    solution = referee.solution(sorted(tours, key=lambda tour: tour.depot)) if tours else options.start
    return Outcome(solution=solution, details={"iterations": pace.steps})
