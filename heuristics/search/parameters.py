"""The search's one set of parameters. Temperatures are in units of a typical arc's cost."""

from dataclasses import dataclass, replace
from typing import NamedTuple


@dataclass(frozen=True)
class Tuning:
    """What the kernels read. A share is a probability for each step."""

    removed_besides: float = 2.0  # on average a step removes a route's worth of customers and this many more,
    most_removed: float = 12.0  # up to this many
    longest_string: float = 10.0
    split_share: float = 0.5  # of the strings, those that spare a stretch in their middle
    split_end: float = 0.1  # the chance that this stretch ends at each further customer
    blink: float = 0.01  # the chance that an insertion overlooks a place
    wild_share: float = 0.002  # steps that overlook many
    new_route_share: float = 0.02  # steps that start a route whatever it costs
    route_move_share: float = 0.2  # steps that begin by moving whole routes...
    tail_share: float = 0.5  # ...by exchanging tails,
    exchange_share: float = 0.2  # or by exchanging depots or vehicles, or else by changing depot
    depot_move_share: float = 0.0  # or by moving all routes of a depot to an idle one
    ruin_after_share: float = 0.5  # of those steps, the ones that go on to ruin and recreate
    turn_share: float = 1.0  # of those steps too, the ones that may reverse or rotate a route
    near_neighbours: int = 30  # the wider problem inserts into the routes of so many neighbours,
    far_share: float = 0.05  # and this often into any route
    only_near: bool = False  # whether the classic problem does so too
    window_odds: int = 0  # against 11, that the customers with the narrowest windows are inserted first
    most_recalled: int = 20  # a step looks for skipped customers among up to this many neighbours
    bold_share: float = 0.5  # steps that serve optional customers at a loss...
    boldness: float = 0.5  # ...of up to this many typical arcs, as a median
    broken_routes: float = 0.5  # the share of steps in which some route should be over its limit
    broken_depots: float = 0.5  # likewise for some depot
    penalty_step: float = 0.09
    penalty_steps: int = 100  # between changes to the penalties
    debug: bool = False


class Final(NamedTuple):
    """A run from the best plan, after a recombination."""

    share_of_rest: float
    temperatures: tuple[float, float]


class Pass(NamedTuple):
    """Over all regions of a large instance. With `temperatures` it is a stretch of the cooling."""

    share: float  # of the run, if its regions did not overlap
    size: float = 1.0  # of a region, in `region_size`
    temperatures: tuple[float, float] | None = None


class Cooling(NamedTuple):
    """Of a large instance's whole plan."""

    steps: int = 1000  # for each customer,
    shares: tuple[float, float] = (0.15, 0.6)  # but at least and at most so much of the run
    passes: int = 6
    size: float = 3.0
    temperatures: tuple[float, float] = (1.4, 0.08)


@dataclass(frozen=True)
class Parameters:
    """A share is a share of the whole run."""

    tuning: Tuning = Tuning()
    explore_share: float = 0.05
    screen_share: float = 0.18  # the screening ends here, exploring included
    screen_steps: int = 70  # for each customer
    screen_temperatures: tuple[float, float] = (0.4, 0.03)  # the first and the last
    optimism: float = 1.5  # in standard deviations of the forecast
    restart_share: float = 0.0  # see `with_restarts`
    restart_steps: int = 60  # for each customer
    race_share: float = 0.42
    race_temperatures: tuple[float, float] = (0.8, 0.035)
    race_steps: int = 120  # for each customer: the least that a contender gets
    contenders: int = 32
    margin: float = 0.015  # contenders further behind, as a share of the leader's routing cost, drop out
    finals: tuple[Final, ...] = (Final(0.5, (0.9, 0.025)), Final(0.5, (0.25, 0.02)), Final(1, (0.08, 0.01)))
    fixed_depots: bool = False  # if there are none to choose, long runs take the screening's share,
    most_for_a_race: int = 200  # and with more customers than this, the race's too
    long_share: float = 0.75
    long_steps: int = 1500  # for each customer: the least that a long run gets, if there are several
    long_temperatures: tuple[float, float] = (1.5, 0.06)
    long_temperatures_with_windows: tuple[float, float] = (4.0, 0.12)  # which make any change dearer
    long_finals: tuple[Final, ...] = (Final(0.6, (0.25, 0.03)), Final(1, (0.08, 0.01)))
    eagerness: tuple[float, ...] = (2.0, 1.6, 1.3, 1.15)  # on skip costs, if most customers have one,
    eager_share: float = 0.33  # for this part of the long runs,
    eager_heat: float = 0.2  # which then start so much cooler
    pool_from: float = 0.7  # how far into an annealing run its routes begin to be pooled
    partition_share: float = 0.07  # for each recombination
    reroot_slack: float = 0.7  # in typical arcs: what a pooled route may cost more from another depot
    most_nodes: int = 1200  # for a search of the whole instance; a larger one is built region by region
    whole_share: float = 0.35  # for that search, where regions follow
    most_without_regions: int = 280  # customers
    region_size: int = 250
    least_to_locate: int = 800  # customers: with so many, `locating` also takes a smaller instance
    passes: tuple[Pass, ...] = (Pass(0.25),)  # in turn, until the time is up
    cooling: Cooling | None = None  # before them

    def for_large(self, is_classic: bool) -> "Parameters":
        """For an instance that is built region by region, and so starts from rough routes."""
        near = replace(self.tuning, only_near=True, near_neighbours=12, far_share=0.02)
        passes = Pass(0.07, 0.6), Pass(0.09), Pass(0.1, 1.6)
        return replace(self, tuning=near if is_classic else self.tuning, passes=passes, cooling=Cooling())

    def with_restarts(self) -> "Parameters":
        """For few customers, where a run settles at once and a longer one stays in the same local optimum."""
        return replace(self, restart_share=0.5, race_share=0.16)
