"""The Python loop round the guided local search."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lrpmodels.core.arrays import Arrays
from lrpmodels.heuristics.common.randomness import random_state
from lrpmodels.heuristics.search.kernels.plan import Problem, records
from lrpmodels.heuristics.search.routes import DepotSet, Route, unpacked
from lrpmodels.heuristics.search.schedule import Schedule
from lrpmodels.heuristics.search.tight.annealing import anneal
from lrpmodels.heuristics.search.tight.state import ROUTE, TOTALS, USE, WEIGHTS, WINDOW, Network, Walk

MOVES_A_STEP = 20  # they take about as long as one step of ruin and recreate
BATCH_STOPS = 1_000_000  # moves times the longest route, between two looks at the clock
COOLING, HEATING = 0.7, 1.12
SLOWING, SLOWEST = 1.25, 4.0
NEARLY_FULL = 0.02  # a fleet's spare capacity, as a share of the demand
MUCH_ROOM = 4  # times a route's share of that
HOTTEST = 3  # times the first temperature

# Gets a round's best plan, or else its last, and whether that is feasible. May return routes to go on from.
Offer = Callable[[list[Route], bool], list[Route] | None]


class Phase(NamedTuple):
    """A part of a round. A pair is a value at its start and at its end."""

    moves: int  # for each customer
    firmness: tuple[float, float]  # a factor on the penalties
    rise: tuple[float, float]  # of the stress at a fault
    focus: float  # the share of moves that start at or near a fault
    heat: tuple[float, float] = (1.0, 1.0)  # a factor on the temperature, but not on the penalties


class Guidance(NamedTuple):
    """Penalties are in units of the round's temperature, so that faults are equally rare at each."""

    breach: float  # for a route or a depot that breaks a limit at all,
    load: float  # for each customer's worth of load or length by which a route does,
    depot_load: float  # and by which a depot does
    fading: float  # the share of its stress that a node loses at a time
    melt: Phase  # faults come and go everywhere
    mend: Phase  # those that are left are chased, until there are none
    filling: float = 0.0  # the share of the exchanges that are chosen by their loads
    stall: float = math.inf  # rounds with no cheaper plan, after which the cooling starts again
    link: float = 6.0  # for a missing link
    route: float = 5.0  # the most that a route's fixed costs count
    polish: Phase = Phase(300, (5.0, 5.0), (0.1, 0.1), 0.5, (0.6, 0.05))


FOR_LINKS = Guidance(
    breach=2.0,
    load=1.0,
    depot_load=2.0,
    fading=0.01,
    melt=Phase(800, (0.75, 1.2), (0.01, 0.01), 0.4),
    mend=Phase(2000, (1.0, 1.3), (0.01, 0.015), 0.98),
)
FOR_LOADS = Guidance(
    breach=5.5,
    load=12.0,
    depot_load=45.0,
    fading=0.02,
    melt=Phase(1000, (0.85, 1.4), (0.02, 0.1), 0.4),
    mend=Phase(1000, (1.4, 2.0), (0.1, 0.6), 0.9),
    filling=0.25,
    stall=6,
)


class Walker:
    """Anneals in rounds. One that ends with a feasible plan makes the next cooler.

    Any other makes it warmer and longer. If several in a row gain nothing, the cooling starts again.
    """

    def __init__(
        self, network: Network, routes: Sequence[Route], temperature: float, guidance: Guidance, seed: int
    ) -> None:
        self._network, self._guidance = network, guidance
        self._temperature = temperature
        self._patience = 1.0  # a factor on the moves
        self._walk = _empty_walk(network, max(len(route.stops) for route in routes), seed)
        self._walk.weights["fading"] = guidance.fading
        self._walk.weights["filling"] = guidance.filling
        _fill(self._walk, routes)
        depots = len(network.depots)
        self._customers = len(network.demand) - depots
        self._fixed_cost = network.vehicles["cost"].max() + network.depots["route_cost"].max() or 1e-9
        self._typical_load = network.demand[depots:].mean() or 1.0
        self._typical_length = network.vehicles["max_length"].min() * len(routes) / self._customers or 1.0

    def run(self, schedule: Schedule, opening: float, offer: Offer) -> None:
        """`opening` is the share of the opening costs that counts at first, as a depot seldom opens again."""
        walk, first_temperature = self._walk, self._temperature
        cheapest, stalled = math.inf, 0
        while schedule.spent() < 1:
            walk.weights["opening"] = min(opening, 1.0)
            cost = self._round(schedule, offer)
            if cost < math.inf:
                self._temperature *= COOLING
                opening = min(4 * opening, 2.0)
            else:
                self._temperature = min(HEATING * self._temperature, HOTTEST * first_temperature)
                self._patience = min(SLOWING * self._patience, SLOWEST)
                opening /= HEATING
            stalled = stalled + 1 if cheapest * (1 - 1e-9) < cost else 0
            cheapest = min(cheapest, cost)
            if stalled >= self._guidance.stall:
                self._temperature, cheapest = first_temperature, math.inf

    def _round(self, schedule: Schedule, offer: Offer) -> float:
        """Returns the cost of its best plan, which is infinite if none was feasible."""
        guidance, walk, totals = self._guidance, self._walk, self._walk.totals[0]
        self._anneal(guidance.melt, schedule)
        totals["best_cost"] = math.inf
        self._anneal(guidance.mend, schedule, until_feasible=True)
        if totals["best_cost"] == math.inf:
            offer(self._routes(), False)
            return math.inf
        _fill(walk, self._best())
        self._anneal(guidance.polish, schedule)
        if routes := offer(self._best(), True):
            _fill(walk, routes)
        return float(totals["best_cost"])

    def _anneal(self, phase: Phase, schedule: Schedule, until_feasible: bool = False) -> None:
        """In a short run, the phase is hurried, so that half of what is left remains."""
        guidance, walk, started = self._guidance, self._walk, schedule.spent()
        weights, moves = walk.weights, round(self._patience * phase.moves * self._customers)
        batch = min(moves // 20, max(BATCH_STOPS // walk.stops.shape[1], 1000))
        for done in range(0, moves, batch):
            spent = schedule.spent()
            if spent >= 1 or (until_feasible and walk.totals["best_cost"] < math.inf):
                return
            progress = max(done / moves, 2 * (spent - started) / (1 - started))
            if progress > 1:
                return
            firmness, weights["rise"], heat = (
                first * (last / first) ** progress for first, last in (phase.firmness, phase.rise, phase.heat)
            )
            unit, weights["focus"] = firmness * self._temperature, phase.focus
            weights["link"], weights["breach"] = unit * guidance.link, unit * guidance.breach
            weights["load"] = unit * guidance.load / self._typical_load
            weights["length"] = unit * guidance.load / self._typical_length
            weights["depot"] = unit * guidance.depot_load / self._typical_load
            weights["discount"] = max(1 - unit * guidance.route / self._fixed_cost, 0.0)
            anneal(self._network, walk, batch, heat * self._temperature)
            schedule.steps += math.ceil(batch / MOVES_A_STEP)

    def _best(self) -> list[Route]:
        return unpacked(self._walk.best[: self._walk.totals[0]["best_size"]])

    def _routes(self) -> list[Route]:
        routes = self._walk.routes[["vehicle", "depot", "size"]].tolist()
        return [
            Route(vehicle, depot, tuple(stops[:size].tolist()))
            for (vehicle, depot, size), stops in zip(routes, self._walk.stops, strict=True)
            if size
        ]


def network_of(arrays: Arrays, problem: Problem, usable: DepotSet) -> Network:
    cost = np.where(problem.cost < problem.missing_link, problem.cost, np.inf)
    either_way = np.minimum(cost, cost.T)
    links = np.isfinite(np.take_along_axis(either_way, problem.neighbours[:, 1:], axis=1))
    is_usable = np.isin(np.arange(len(problem.depots)), list(usable))
    needed = arrays.demand.sum() * (1 - 1e-9)
    room = np.where(is_usable, np.minimum(problem.depots["capacity"], arrays.demand.sum()), 0.0)
    least = np.where(is_usable, needed - (room.sum() - room), 0.0)
    fleet = problem.vehicles[problem.vehicles["count"] > 0]
    most_routes = min(fleet["count"].sum(), arrays.max_routes[is_usable].sum())
    carried = min((fleet["capacity"] * fleet["count"]).sum(), most_routes * fleet["capacity"].max())
    spare = float(carried - needed)
    is_full = 0 < spare < NEARLY_FULL * needed
    return Network(
        cost=cost,
        length=problem.length,
        demand=problem.demand,
        neighbours=problem.neighbours,
        degree=links.sum(axis=1).astype(np.int32),
        depots=records(
            least=least,
            capacity=problem.depots["capacity"],
            route_cost=arrays.route_cost,
            unit_cost=arrays.unit_cost,
            max_routes=np.where(is_usable, arrays.max_routes, 0),
            opening_cost=np.where(
                arrays.kept_open | (least > 0), 0.0, arrays.opening_cost
            ),  # paid in any case
            counts=~arrays.kept_open,
        ),
        vehicles=problem.vehicles,
        limits_length=problem.limits_length,
        most_depots=float(arrays.max_depots - arrays.kept_open.sum()),
        spare=spare,
        much_room=MUCH_ROOM * spare / most_routes if is_full else math.inf,
        snug=float(spare / most_routes if is_full else (room.sum() - needed) / is_usable.sum()),
        fewest_routes=math.ceil(needed / fleet["capacity"].max()) if is_full else 0,
    )


def _empty_walk(network: Network, longest: int, seed: int) -> Walk:
    nodes, depots = len(network.demand), len(network.depots)
    loads = np.cumsum(np.sort(network.demand[depots:]))
    most_stops = int(np.searchsorted(loads, network.vehicles["capacity"].max(), side="right"))
    slots, width = nodes - depots + 1, max(most_stops + 2, longest)
    return Walk(
        stops=np.zeros((slots, width), np.int32),
        routes=np.zeros(slots, ROUTE),
        slot_of=np.zeros(nodes, np.int32),
        position_of=np.zeros(nodes, np.int32),
        free=np.zeros(slots, np.int32),
        broken=np.zeros(slots, np.int32),
        depots=np.zeros(depots, USE),
        vehicles_used=np.zeros(len(network.vehicles), np.int32),
        stress=np.ones(nodes),
        draft_stops=np.zeros((2, 2 * width), np.int32),
        drafts=np.zeros(2, ROUTE),
        subset_loads=np.zeros((2, 2**WINDOW)),
        best=np.zeros(4 * slots, np.int32),
        totals=np.zeros(1, TOTALS),
        weights=np.zeros(1, WEIGHTS),
        random=random_state(seed),
    )


def _fill(walk: Walk, routes: Sequence[Route]) -> None:
    """The kernel works out all else about the routes."""
    walk.routes["size"] = 0
    for slot, (vehicle, depot, stops) in enumerate(routes):
        walk.routes[["size", "depot", "vehicle", "slot"]][slot] = len(stops), depot, vehicle, slot
        walk.stops[slot, : len(stops)] = stops
        walk.slot_of[list(stops)], walk.position_of[list(stops)] = slot, range(len(stops))
