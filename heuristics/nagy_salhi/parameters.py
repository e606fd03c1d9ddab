"""The parameters of Nagy and Salhi's methods."""

from dataclasses import dataclass

from lrpmodels.core.values import amount, between, count, optional, validate


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """The first two values are the paper's (section 2.1). It gives none for the others."""

    restarts: int = 10
    max_seconds: float = 7200.0
    patience: int = 10  # iterations without a new best solution before a restart
    tenure: int | None = None  # iterations that a site stays tabu; None is a quarter of the sites, 1 to 7
    borderline: float = 0.7  # the least ratio of a borderline customer's distances to its two depots
    neighbours: int = 10  # the nearest customers with whom the routing tries to improve each one

    def __post_init__(self) -> None:
        validate(
            self,
            "parameters",
            restarts=count,
            max_seconds=amount,
            patience=between(1, 1e9, count),
            tenure=optional(count),
            borderline=between(0, 1),
            neighbours=count,
        )


@dataclass(frozen=True, kw_only=True)
class FormulaParameters(Parameters):
    """For `estimate2` to `estimate5`: also the coefficients of (13), or where their fit starts."""

    a: float = 1.8
    b: float = 1.8
    alpha: float = 1.0
    beta: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        validate(self, "parameters", a=amount, b=amount, alpha=amount, beta=amount)
