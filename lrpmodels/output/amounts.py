"""Money, loads and distances in the units of the user's headers."""

import math
from dataclasses import dataclass

from lrpmodels.core.instance import Instance, units_of
from lrpmodels.core.wording import figure, grouped
from lrpmodels.output.tables import Cell, Column


def rounded(value: float) -> str:
    """Pence would only hide the size of a sum in the thousands."""
    return f"{value:,.0f}" if abs(value) >= 1000 else grouped(value)


def promised(share: float) -> str:
    """A gap, rounded up."""
    return f"{figure(math.ceil(share * 1e4 - 1e-9) / 100)}%"


@dataclass(frozen=True)
class Amounts(Column):
    """Its `style` is "+" if a rise shows its sign."""

    def show(self, cell: Cell) -> str:
        if cell is None or isinstance(cell, str):
            return super().show(cell)
        return self.style * (cell > 0) + rounded(round(cell, 9))


def headed(name: str, unit: str | None) -> str:
    return f"{name} ({unit})" if unit else name


class Measures:
    """Each unit is empty if it is not known. `period` reads as in "a year"."""

    def __init__(self, instance: Instance) -> None:
        units, rule = units_of(instance), instance.distance
        self.currency, self.load = units.currency or "", units.load or ""
        self.distance = units.distance or ("km" if rule.metric == "haversine" and rule.scale == 1 else "")
        self.period = f"{'an' if units.period == 'hour' else 'a'} {units.period}" if units.period else ""

    def money(self, value: float) -> str:
        if len(self.currency) == 1:
            return f"{'-' * (value < 0)}{self.currency}{rounded(abs(value))}"
        return f"{rounded(value)} {self.currency}".strip()

    def total(self, value: float) -> str:
        """Money over the whole horizon."""
        return self.over_horizon(self.money(value))

    def over_horizon(self, unit: str) -> str:
        return f"{unit} {self.period}".strip()
