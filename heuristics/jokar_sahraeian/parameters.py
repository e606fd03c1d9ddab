"""The parameters of `annealing`, with the values of the paper's section 4."""

from dataclasses import dataclass

from lrpmodels.core.errors import InputError
from lrpmodels.core.values import amount, between, count, optional, positive, validate


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """What `annealing` takes as parameters, with the paper's values. L is the length of the string."""

    initial_temperature: float = 35.0  # T0
    final_temperature: float = 0.1  # TF
    cooling: float = 0.96  # α
    boltzmann: float = 0.1  # K
    penalty: float = 1000.0  # P, for each unit of demand above a depot's capacity
    moves_per_number: int = 2000  # Iiter / L, and likewise the effort of the start's step 6
    non_improving: int = 150  # Nnon-improving
    dummy_zeros: int | None = None  # Ndummy; None is ceil(total demand / vehicle capacity)
    cost_scale: float | None = None  # multiplies T0, TF and P; None is the `scale` of the distances

    def __post_init__(self) -> None:
        validate(
            self,
            "annealing",
            initial_temperature=positive,
            final_temperature=positive,
            cooling=positive,
            boltzmann=positive,
            penalty=amount,
            moves_per_number=between(1, 1e9, count),
            non_improving=between(1, 1e9, count),
            dummy_zeros=optional(between(0, 1e5, count)),
            cost_scale=optional(positive),
        )
        if self.cooling >= 1:
            raise InputError(f"annealing: cooling must be below 1, but is {self.cooling:g}", key=("cooling",))
