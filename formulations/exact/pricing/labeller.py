"""Runs the labelling kernels for one subproblem at a time: in batches, within the time and the memory."""

import contextlib
import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Floats
from lrpmodels.formulations.exact.costs import FULL_SCALE, Costs
from lrpmodels.formulations.exact.limits import TooHard, check_time
from lrpmodels.formulations.exact.precision import EPSILON
from lrpmodels.formulations.exact.pricing.bidirectional import EXACT, grow, join, list_arcs, trace_varied
from lrpmodels.formulations.exact.pricing.duals import Duals
from lrpmodels.formulations.exact.pricing.enumeration import enumerate_paths, new_paths
from lrpmodels.formulations.exact.pricing.further import Further, mirrored, start_at_depot
from lrpmodels.formulations.exact.pricing.labels import FULL, PAUSED, Graph, Labels, enlarged, new_labels
from lrpmodels.formulations.exact.pricing.ng_routes import Neighbourhoods
from lrpmodels.formulations.exact.pricing.resources import Resources
from lrpmodels.formulations.exact.problem import Problem
from lrpmodels.formulations.exact.routes import Mask, Stops

MOST_BYTES = 100_000_000  # an array of labels that is larger grows no more
USES_PER_CUSTOMER = 6


class Effort(NamedTuple):
    """How far a heuristic looks.

    `arcs` leave each customer. A path is dropped if more than `patience` lighter ones are cheaper, once its
    extra load has paid `rent`, as a share of what a round trip costs.
    """

    arcs: int
    patience: int
    rent: float


EXHAUSTIVE = Effort(EXACT, EXACT, 0.0)


class Network(NamedTuple):
    """A subproblem under given duals, in the two arguments that the kernels take."""

    graph: Graph
    further: Further | None


class Labeller:
    """`work` counts the kernels' steps. Past `work_limit`, they raise `TooHard`."""

    def __init__(
        self, problem: Problem, costs: Costs, neighbourhoods: Neighbourhoods, budget: Budget
    ) -> None:
        self._problem, self._neighbourhoods, self._budget = problem, neighbourhoods, budget
        self.resources = Resources(problem, costs)
        self._stores = [new_labels(problem.vertices, self.resources.columns) for _ in range(4)]
        self._no_lengths = np.zeros((problem.vertices, problem.vertices))
        self._pairs = np.zeros((problem.vertices, problem.vertices, 2), np.int32)
        self.work, self.work_limit = 0, math.inf

    @contextlib.contextmanager
    def giving_up_after(self, work: float) -> Iterator[None]:
        """For steps that the proof can do without."""
        self.work_limit = self.work + work
        try:
            with contextlib.suppress(TooHard):
                yield
        finally:
            self.work_limit = math.inf

    def network(
        self,
        subproblem: int,
        duals: Duals,
        allowed: Mask,
        effort: Effort = EXHAUSTIVE,
        favoured: Mask | None = None,
    ) -> Network:
        problem = self._problem
        weight, limits = self.resources.weight(subproblem), self.resources.limits(subproblem)
        is_light = (weight * 8 * problem.customers < limits.load) & (np.arange(problem.vertices) > 0)
        cost = duals.arcs(subproblem, allowed)
        # Without the rewards, the cheapest arcs are the short ones, and not those to heavy customers.
        ranking = cost + duals.rewards(subproblem) / 2
        if favoured is not None:
            ranking[1:, 1:] -= FULL_SCALE * favoured
        graph = Graph(
            cost,
            *_arcs_of(ranking, effort),
            weight,
            problem.lengths(subproblem) if limits.length < math.inf else self._no_lengths,
            limits,
            is_light,
            int(is_light.sum()),
            self._neighbourhoods.neighbours,
            self._neighbourhoods.bit,
            self._neighbourhoods.shared,
            duals.member,
            duals.keep,
            duals.penalty,
            effort.rent * duals.round_trips(subproblem) / limits.load,
        )
        return Network(graph, self.resources.further(subproblem))

    def cheapest(self, network: Network, effort: Effort, most: int) -> tuple[float, Stops]:
        """The least reduced cost, if below 0, and a varied choice of the routes below 0."""
        starts = self._grow(0, network, effort.patience)
        ends = (
            starts if self._problem.symmetric else self._grow(1, _reverse(network, effort), effort.patience)
        )
        best = self._join(network, starts, ends, 0.0, every_arc=False).ravel()
        found = np.flatnonzero(best < 0)
        pairs = self._pairs.reshape(-1, 2)[found[np.argsort(best[found])]]
        sizes = starts.records["stops"][pairs[:, 0]] + ends.records["stops"][pairs[:, 1]]
        stops = np.zeros((most, 1 + sizes.max(initial=1)), np.int16)
        uses = np.full(self._problem.vertices, USES_PER_CUSTOMER)
        return float(best.min()), stops[: trace_varied(starts.records, ends.records, pairs, uses, stops)]

    def cheapest_up_to(self, network: Network, load: float) -> float:
        """After an exhaustive `cheapest`: the same figure for the routes that carry at most this load."""
        starts, ends = self._stores[0], self._stores[0 if self._problem.symmetric else 1]
        graph, further = network
        lighter = Network(graph._replace(limits=graph.limits._replace(load=load)), further)
        return float(self._join(lighter, starts, ends, 0.0, every_arc=False).min())

    def useful_arcs(self, network: Network, limit: float) -> Mask:
        """The arcs of the routes whose reduced cost is below the limit."""
        useful = self._join(network, *self._complete_labels(network, limit), limit, every_arc=True) < limit
        return useful | useful.T if self._problem.symmetric else useful

    def all_routes(self, network: Network, limit: float, true_cost: Floats, room: int) -> Stops:
        """The elementary routes whose reduced cost is below the limit, each in its cheapest order."""
        ends = self._complete_labels(network, limit)[1]
        paths, one_way = new_paths(network.further, self._problem.vertices, room), self._problem.symmetric
        margin = 2 * (self._problem.vertices + 4) * EPSILON * FULL_SCALE  # the rounding errors of two paths
        if network.further is not None:
            margin += network.further.per_wait * network.further.drift
        end = self._run(
            lambda: enumerate_paths(*network, paths, ends, limit, true_cost, margin, one_way), ends
        )
        if end == FULL:
            raise TooHard
        return _traced(paths.records[: paths.tally["count"][0]])

    def _complete_labels(self, network: Network, limit: float) -> tuple[Labels, Labels]:
        """Labels that dominate every start and every end of a route below the limit."""
        starts = self._grow(0, network, EXACT)
        if self._problem.symmetric:
            complete = self._grow(2, network, EXACT, starts, limit)
            return complete, complete
        reverse = _reverse(network, EXHAUSTIVE)
        ends = self._grow(1, reverse, EXACT)
        return self._grow(2, network, EXACT, ends, limit), self._grow(3, reverse, EXACT, starts, limit)

    def _grow(
        self,
        store: int,
        network: Network,
        patience: int,
        ends: Labels | None = None,
        limit: float = -math.inf,
    ) -> Labels:
        labels, guide = self._stores[store], ends or self._stores[3]
        labels.tally.fill(0)
        if network.further is not None:
            start_at_depot(network.further, labels.used)
        while (
            self._run(lambda: grow(*network, self._stores[store], patience, guide, limit), labels, guide)
            == FULL
        ):
            if (larger := enlarged(labels, MOST_BYTES)) is labels:
                raise TooHard
            labels = self._stores[store] = larger
        return labels

    def _join(self, network: Network, starts: Labels, ends: Labels, limit: float, every_arc: bool) -> Floats:
        best = np.full(network.graph.cost.shape, limit)
        self._run(lambda: join(*network, starts, ends, best, self._pairs, every_arc), ends)
        return best

    def _run(self, batch: Callable[[], int], *counting: Labels) -> int:
        while True:
            check_time(self._budget)
            if self.work > self.work_limit:
                raise TooHard
            status = batch()
            for labels in counting:
                self.work += int(labels.tally["work"][0])
                labels.tally["work"] = 0
            if status != PAUSED:
                return status


def _arcs_of(cost: Floats, effort: Effort) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    heads, degree = np.empty((len(cost), len(cost) + 1), np.int32), np.empty(len(cost), np.int32)
    list_arcs(cost, effort.arcs, heads, degree)
    return heads, degree


def _reverse(network: Network, effort: Effort) -> Network:
    graph, further = network
    cost = graph.cost.T.copy()
    heads, degree = _arcs_of(cost, effort)
    reverse = graph._replace(cost=cost, heads=heads, degree=degree, length=graph.length.T.copy())
    return Network(reverse, None if further is None else mirrored(further))


def _traced(paths: NDArray[Any]) -> Stops:
    at = np.flatnonzero((paths["vertex"] == 0) & ~paths["beaten"])[1:]
    stops = np.zeros((len(at), paths["stops"][at].max(initial=2)), np.int16)
    routes = np.arange(len(at))
    while len(at):
        stops[routes, paths["stops"][at] - 1] = paths["vertex"][at]
        at = paths["parent"][at]
        routes, at = routes[at > 0], at[at > 0]
    return stops
