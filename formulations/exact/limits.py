"""How much effort each part gets, and what is raised at a limit. No value here bears on a proof's truth."""

from dataclasses import dataclass

from lrpmodels.core.budget import Budget

MOST_CUSTOMERS = 1000


@dataclass(frozen=True, kw_only=True)
class Settings:
    first_neighbours: int = 8
    most_neighbours: int = 24
    easy_pricing: float = 4e5  # below this many steps, exact pricing costs no more than a round of the LP
    smoothing: float = 0.6  # the weight of the earlier duals
    routes_per_round: int = 240
    few_routes: int = 40  # in a round; then the next heuristic takes over
    spare_routes: int = 500  # that stay in the master besides the basic ones
    spare_of_pool: int = 200  # the same once a pool makes pricing cheap

    capacity_cuts_per_round: int = 30
    subset_rows_per_round: int = 30
    # Separator ends after this many rounds that each closed less than that share of the gap.
    weak_rounds: int = 3
    weak_progress: float = 0.02
    # No subset rows are added once exact pricing takes more steps than this.
    hard_pricing: float = 1e8

    fixing_reach: float = 0.8  # arcs are fixed once the gap is below this many long arcs
    most_paths: int = 500_000  # in one subproblem's enumeration
    most_routes: int = 300_000  # in a pool
    most_stretch: float = 6  # both grow up to this much where pricing is slow, as a pool then saves more
    settling_steps: int = 50_000  # for trying all plans of one node

    branching_candidates: int = 14
    dives: bool = True
    most_bytes: float = 1.5e9  # in waiting nodes; beyond this the search goes depth first


class OutOfTime(Exception):
    """The time limit, or Ctrl-C. The bounds reached before it stay valid."""


class TooHard(Exception):
    """The step needs more work or memory than it may have, or the LP is beyond HiGHS's precision."""


def check_time(budget: Budget) -> None:
    if budget.expired():
        raise OutOfTime
