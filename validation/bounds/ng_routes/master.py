"""The routes found so far, and Lagrange multipliers that suit them. The bound is valid whatever happens here.

A site drives the route that earns most for each unit of demand, as often as it has room, or stays closed.
With a softmax in place of that choice, the Lagrangian function is smooth, and gradient steps climb it fast.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from lrpmodels.core.distance import Floats, Ints
from lrpmodels.validation.bounds.counts import Counts
from lrpmodels.validation.bounds.lengths import Lengths
from lrpmodels.validation.bounds.ng_routes.labels import NONE
from lrpmodels.validation.bounds.ng_routes.lagrangian import Multipliers, split_room
from lrpmodels.validation.bounds.ng_routes.pricing import Routes
from lrpmodels.validation.bounds.ng_routes.start import Start

POOL = 96  # routes of each site
LEAST_LOAD = 0.01  # of a vehicle, so that an empty route does not earn infinitely much
STEPS = 50  # in each round
MOMENTUM = 0.7
STEEPEST = 9  # a gradient is cut off at this
# In the first round and in the last, as multiples of a typical edge nearby.
FIRST_STEP, LAST_STEP = 0.05, 0.004
FIRST_SOFTNESS, LAST_SOFTNESS = 0.15, 0.03
LINK_STEP, ROUNDING_STEP = 0.5, 10.0  # as multiples of the step
# The pool has only the routes that suit the last multipliers, so a round may not move them far.
TRUST = 4  # steps, for a customer
BOLDER = 1.6  # that grows by this factor while the multiplier keeps moving as far as it may
CHARGE_TRUST = 10  # steps by which the lowest charge for a vehicle's load may fall


class Master:
    """Tables of routes are [site, place in its pool]. An empty place has an infinite cost."""

    def __init__(self, counts: Counts, lengths: Lengths, start: Start, most_stops: int) -> None:
        self._counts, self._lengths = counts, lengths
        self.multipliers, self._edge, self._site_edge = start
        self._full, self._rest = split_room(counts)
        self._unit_cost = counts.given.unit_cost[counts.sites]
        self._starting = counts.given.route_cost[counts.sites] - counts.cheapest_start
        shape = (len(counts.sites), POOL)
        self._stops = np.full((*shape, most_stops), NONE, np.int32)
        self._cost, self._earning = np.full(shape, np.inf), np.full(shape, -np.inf)
        self._trust, self._heading = np.ones(len(self._edge)), np.zeros(len(self._edge))

    def add(self, found: Sequence[Routes]) -> None:
        """Each site's new routes replace those that earn least."""
        for site, routes in enumerate(found):
            places = np.argsort(self._earning[site])[: len(routes.costs)]
            self._stops[site, places] = routes.stops
            self._cost[site, places] = routes.costs + self._starting[site]

    def improve(self, progress: float) -> None:
        """The steps shrink, and the softmax hardens, as `progress` goes from 0 to 1."""
        counts, old, (pairs, link, visits) = self._counts, self.multipliers, self._visits()
        sites, customers = np.divmod(pairs, len(counts.demand))
        load = (visits @ counts.demand[customers]).reshape(self._cost.shape)
        load = np.maximum(load, LEAST_LOAD * counts.route_load[:, None])

        step = FIRST_STEP * (LAST_STEP / FIRST_STEP) ** progress
        softness = self._site_edge * FIRST_SOFTNESS * (LAST_SOFTNESS / FIRST_SOFTNESS) ** progress
        steps, unit_steps = step * self._edge, step * self._site_edge / counts.route_load
        radius = TRUST * steps * self._trust
        lowest, highest = old.service - radius, np.minimum(old.service + radius, counts.skipping)
        least_charge = (old.room + old.rounding + self._unit_cost).min() - CHARGE_TRUST * unit_steps.mean()

        def options(service: Floats, link: Floats, rounding: Floats) -> Floats:
            """What a unit of each site's room earns: closed, open but idle, and on each route."""
            charge = rounding + self._unit_cost
            saved = counts.opening - np.bincount(sites, link, len(load)) - self._full * rounding
            earned = (visits @ (service[customers] - link)).reshape(load.shape) - self._cost
            on_routes = (earned + (self._rest * rounding)[:, None]) / load - charge[:, None]
            return np.column_stack([saved / counts.room, np.maximum(least_charge - charge, 0), on_routes])

        service, rounding = old.service, old.rounding
        unserved, unlinked, overloaded = np.zeros(len(service)), np.zeros(len(link)), np.zeros(len(load))
        for _ in range(STEPS):
            self._lengths.keep_time()
            chances = _softmax(options(service, link, rounding) * (counts.room / softness)[:, None])
            opened, driven = 1 - chances[:, 0], chances[:, 2:] * counts.room[:, None] / load
            taken = driven.ravel() @ visits
            excess = (driven * (load - self._rest[:, None])).sum(axis=1) - self._full * opened
            unserved = _blend(unserved, 1 - np.bincount(customers, taken, len(service)))
            unlinked = _blend(unlinked, taken - opened[sites])
            overloaded = _blend(overloaded, excess / counts.route_load)
            service = np.clip(service + steps * unserved, lowest, highest)
            link = np.maximum(0, link + LINK_STEP * steps[customers] * unlinked)
            rounding = np.maximum(0, rounding + ROUNDING_STEP * unit_steps * overloaded * (self._rest > 0))

        earnings = options(service, link, rounding)
        self._earning = earnings[:, 2:]
        self.multipliers = Multipliers(
            service, earnings.max(axis=1), rounding, pairs[link > 0], link[link > 0]
        )
        self._adapt_trust(np.trunc(1.001 * (service - old.service) / radius))

    def _visits(self) -> tuple[Ints, Floats, csr_array]:
        """The pairs of a site and a customer that matter, their multipliers, and visits[route, pair]."""
        is_stop, old = self._stops != NONE, self.multipliers
        sites = np.repeat(np.arange(len(is_stop)), is_stop.sum(axis=(1, 2)))
        visited = sites * len(self._edge) + self._stops[is_stop]
        pairs, places = np.unique(np.append(visited, old.pairs), return_inverse=True)
        link, starts = np.zeros(len(pairs)), np.append(0, is_stop.sum(axis=2).cumsum())
        link[places[len(visited) :]] = old.link
        entries = np.ones(len(visited)), places[: len(visited)], starts
        return pairs, link, csr_array(entries, shape=(self._cost.size, len(pairs)))

    def _adapt_trust(self, heading: Floats) -> None:
        """`heading` is 1 or -1 where a multiplier has moved as far as it may, and else 0."""
        keeps_on = heading * self._heading > 0
        self._trust = np.where(keeps_on, self._trust * BOLDER, np.maximum(self._trust / BOLDER, 1))
        self._heading = heading


def _softmax(values: Floats) -> Floats:
    # Far smaller numbers would be slow to compute with.
    chances = np.exp(np.maximum(values - values.max(axis=1, keepdims=True), -30))
    return chances / chances.sum(axis=1, keepdims=True)


def _blend(earlier: Floats, gradient: ArrayLike) -> Floats:
    return MOMENTUM * earlier + (1 - MOMENTUM) * np.clip(gradient, -STEEPEST, STEEPEST)
