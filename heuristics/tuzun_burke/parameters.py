"""What a user may set, with the values of section 5 of the paper as defaults."""

from dataclasses import dataclass

from lrpmodels.core.errors import InputError
from lrpmodels.core.values import amount, between, count, optional, validate

_at_least_one = between(1, 1e9, count)


@dataclass(frozen=True, kw_only=True)
class TabuParameters:
    """The thresholds of `tabu`. Each tenure is drawn uniformly from its range, ends included."""

    max_add: int = 3  # add moves in a row that bring no better plan, before the search ends
    max_swap: int = 7  # unprofitable swaps of depots before the next add move
    max_route: int = 10  # routing moves in a row that bring no better routing, before their kind ends
    f_max: int = 4  # a customer is inserted only at this many nearest open depots
    c_max: int = 8  # a customer is swapped only with this many nearest customers
    delta_c_share: float = 0.5  # Δc_max, as a share of the average number of customers on a route
    min_location_tenure: int = 5
    max_location_tenure: int = 8
    min_routing_tenure: int = 10
    max_routing_tenure: int = 13

    def __post_init__(self) -> None:
        whole = dict.fromkeys(vars(self).keys() - {"delta_c_share"}, between(0, 1e9, count))
        validate(self, "tabu", delta_c_share=amount, **dict(sorted(whole.items())))
        for tenure in ("location_tenure", "routing_tenure"):
            low, high = getattr(self, f"min_{tenure}"), getattr(self, f"max_{tenure}")
            if low > high:
                raise InputError(f"tabu: min_{tenure} is {low}, which is above max_{tenure}, {high}")


@dataclass(frozen=True, kw_only=True)
class SavParameters:
    """For `sav1` and `sav2`."""

    depots: int | None = None  # go on until this many are open; None stops when a step no longer pays

    def __post_init__(self) -> None:
        validate(self, "parameters", depots=optional(_at_least_one))


@dataclass(frozen=True, kw_only=True)
class ClustParameters:
    """For `clust`."""

    clusters: int | None = None  # None tries every number up to that of the depots

    def __post_init__(self) -> None:
        validate(self, "parameters", clusters=optional(_at_least_one))
