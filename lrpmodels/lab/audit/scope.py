"""Which instances an audit uses: the known traps and random ones, within a size and a set of features."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, cycle
from random import Random

import numpy as np

from lrpmodels.core.distance import Distance, TravelTime
from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.features import (
    ALL_FEATURES,
    CLASSIC,
    COMPATIBILITY,
    EXTENDED,
    OTHER_LOADS,
    TIME,
    WINDOWS,
    features_of,
)
from lrpmodels.core.instance import Instance, matrices_of
from lrpmodels.core.rules import Rules
from lrpmodels.instances import random_tiny_instance
from lrpmodels.instances.traps import traps
from lrpmodels.validation import brute_force, checker
from lrpmodels.validation.audit.shrinking import with_all

# No method of ours may refuse these, but a user's code for the classic problem need not know them.
_FORMS: dict[str, Callable[[Instance], bool]] = {
    "matrix": lambda instance: instance.distance.matrix is not None,
    "metric": lambda instance: instance.distance.metric != "euclidean",
    "rounding": lambda instance: (instance.distance.scale, instance.distance.rounding) != (1, "none"),
    "decimal demands": lambda instance: any(customer.demand % 1 for customer in instance.customers),
}
UNLIMITED = "unlimited capacity"
FORMS = frozenset({*_FORMS, UNLIMITED})
# A verdict is worth nothing on a feature that either judge does not honour.
FEATURES = (checker.SUPPORT.honours & brute_force.SUPPORT.honours) | FORMS
_SYNONYMS = {
    **{"all": FEATURES, "classic": CLASSIC, "asymmetric": {"asymmetric matrix"}, "scale": {"rounding"}},
    **{"manhattan": {"metric"}, "haversine": {"metric"}, "mixed_fleet": {"several vehicles"}},
    **{"extended": EXTENDED | FORMS, "windows": WINDOWS | {"service"}, "time": TIME | {"service"}},
    **{"other_loads": OTHER_LOADS, "second_load": OTHER_LOADS, "compatibility": COMPATIBILITY},
    **{"pickups": {"pickup"}, "optional": {"skip_cost"}},
}
# What a feature cannot be drawn without, or has no effect without.
_NEEDS = {
    **dict.fromkeys(("asymmetric matrix", "missing links"), "matrix"),
    **dict.fromkeys(("earliest", "depot earliest", "travel_time"), "latest"),
    **dict.fromkeys(("depot other_capacity", "vehicle other_capacity"), "other_demand"),
    "other_demand": "vehicle other_capacity",
    "customer vehicles": "several vehicles",
}


def spelled(feature: str) -> str:
    return feature.replace(" ", "_")


def features_from(given: str | Iterable[str]) -> frozenset[str]:
    """The classic problem and these. Names may share one text, with commas between them."""
    known = {spelled(feature): {feature} for feature in sorted(ALL_FEATURES | FORMS)} | _SYNONYMS
    features = set(CLASSIC)
    for name in ",".join([given] if isinstance(given, str) else map(str, given)).split(","):
        if word := spelled(name.strip().lower().replace("-", " ")):
            if word not in known:
                raise InputError(f"there is no feature {name.strip()!r}; {suggestion(word, known)}")
            features.update(known[word])
    if unjudged := ", ".join(sorted(map(spelled, features - FEATURES))):
        raise InputError(f"the audit cannot judge {unjudged}")
    return frozenset(features | {_NEEDS[feature] for feature in features & _NEEDS.keys()})


@dataclass(frozen=True)
class Scope:
    """The `Source` of a hunt. `drawn` gathers the features that the `draw` of its `rules` has added."""

    features: frozenset[str]
    max_customers: int
    seed: int = 0
    with_traps: bool = True
    small_sizes: tuple[int, ...] = (3, 4)  # drawn in turn with the largest
    rules: Rules | None = None
    drawn: set[str] = field(default_factory=set, compare=False)

    def holds(self, instance: Instance) -> bool:
        return _used(instance) <= self.features | self.drawn and len(instance.customers) <= self.max_customers

    def instances(self, most_customers: int | None = None) -> Iterator[Instance]:
        """Without end, and with the data of any rules."""
        for number, instance in enumerate(self._plain(most_customers)):
            random = Random(f"{self.seed} {most_customers} {number}")
            yield self._with_data(instance, self.rules, random) if self.rules else instance

    def _with_data(self, instance: Instance, rules: Rules, random: Random) -> Instance:
        drawn = rules.draw(instance, random)
        if len(drawn.customers) > len(instance.customers):
            raise rules.fault("draw", "draw added customers, but the audit must choose how many there are")
        if unjudged := ", ".join(sorted(map(spelled, _used(drawn) - FEATURES))):
            raise rules.fault("draw", f"draw added {unjudged}, which the audit cannot judge")
        self.drawn.update(_used(drawn) - self.features)
        return drawn

    def _is_asked_for(self, instance: Instance) -> bool:
        return _used(instance) <= self.features and len(instance.customers) <= self.max_customers

    def _plain(self, most_customers: int | None) -> Iterator[Instance]:
        """Small ones come first and often, as they are quick and show most faults."""
        most = most_customers or self.max_customers
        known = traps() if self.with_traps and most_customers is None else ()
        yield from filter(self._is_asked_for, map(self._limited, known))
        draws = Random(f"{self.seed} {most}")
        sizes = [most] if most_customers else [min(most, size) for size in (*self.small_sizes, most)]
        for size in chain([min(most, 2)] * 5, cycle(sizes)):
            while not self._is_asked_for(instance := self._drawn(draws.randrange(10**9), size)):
                pass
            yield instance

    def _drawn(self, seed: int, size: int) -> Instance:
        """The seed also picks the form: of four, two may get a matrix, and one of those is a ring."""
        features = self.features & ALL_FEATURES
        wants_matrix = "matrix" in self.features and seed % 2
        instance = random_tiny_instance(
            seed, size, features | {"asymmetric matrix"} if wants_matrix else features
        )
        matrix, one_way = instance.distance.matrix, "asymmetric matrix" in features
        if matrix is not None and seed % 4 == 1:
            instance = _on_a_ring(instance, seed, one_way)
        elif matrix is not None and not one_way:
            instance = replace(instance, distance=Distance(matrix=np.triu(matrix) + np.triu(matrix, 1).T))
        if not one_way and (times := matrices_of(instance).get("travel_time")) is not None:
            instance = replace(instance, travel_time=TravelTime(matrix=np.minimum(times, times.T)))
        if "count" in features and seed % 32 == 0:  # only an empty fleet tests how some models count vehicles
            instance = with_all(instance, "vehicles", count=0)
        return self._limited(instance)

    def _limited(self, instance: Instance) -> Instance:
        """In the classic problem every depot has a capacity, even if it never binds."""
        if UNLIMITED in self.features or "depot capacity" not in self.features:
            return instance
        roomy = with_all(instance, "depots", capacity=_enough(instance)).depots
        pairs = zip(instance.depots, roomy, strict=True)
        return replace(instance, depots=[other if own.capacity is None else own for own, other in pairs])


def _used(instance: Instance) -> frozenset[str]:
    return features_of(instance) | {form for form, is_used in _FORMS.items() if is_used(instance)}


def _on_a_ring(instance: Instance, seed: int, one_way: bool) -> Instance:
    """Short arcs along one ring of all places, long arcs elsewhere, free depots and room for everything.

    Then it pays to break the rules: to drive through another depot, or to end at one.
    """
    draws, matrix = np.random.default_rng(seed), instance.distance.matrix
    ring = draws.permutation(len(matrix))
    lengths = np.where(np.isinf(matrix), matrix, draws.integers(10, 30, matrix.shape))
    lengths[ring, np.roll(ring, 1)] = draws.integers(1, 4, len(ring))
    np.fill_diagonal(lengths, 0)
    instance = with_all(instance, "depots", opening_cost=0, capacity=None)
    instance = with_all(instance, "vehicles", cost=0, capacity=_enough(instance))
    return replace(instance, distance=Distance(matrix=lengths if one_way else np.minimum(lengths, lengths.T)))


def _enough(instance: Instance) -> int:
    return max(1, math.ceil(sum(max(each.demand, each.pickup) for each in instance.customers)))
