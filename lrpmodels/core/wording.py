"""Numbers and names as people read them, the same in print and in pictures."""

import math

from lrpmodels.core.records import Place

# What each term of the checker's cost split is the cost of.
COST_TERMS = {
    "opening": "opening depots",
    "vehicles": "vehicles",
    "routes": "depots' route costs",
    "shipping": "depots' unit costs",
    "distance": "distance",
    "stops": "stops",
    "time": "time",
    "skipping": "skipped customers",
    "closing": "closing depots",
    "rules": "the rules",
}


def figure(value: float | None) -> str:
    """Two decimals, or four significant digits if that is more, without trailing zeros."""
    if value is None:
        return "-"
    if value == 0 or not math.isfinite(value):
        return f"{value + 0.0:g}"
    decimals = max(2, 3 - math.floor(math.log10(abs(value))))
    return f"{value:.{decimals}f}".rstrip("0").rstrip(".") if decimals < 10 else f"{value:.4g}"


def grouped(value: float | None, total: float | None = None) -> str:
    """A figure with commas between thousands. It has two decimals if it, or its column's `total`, has any."""
    if value is None or not 10 <= abs(total or value) < math.inf:
        return figure(value)
    text = f"{value:,.2f}"
    return text if round(total or 0, 2) % 1 else text.removesuffix(".00")


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def label(place: Place) -> str:
    return f"{place.name} ({place.id})" if place.name and place.name != place.id else place.id
