"""Which coordinates the tables have, which metric they ask for, and whether they look wrong."""

import numpy as np

from lrpmodels.core.distance import Distance, Floats
from lrpmodels.core.errors import InputError
from lrpmodels.core.notices import notice
from lrpmodels.instances.tables.cells import BLANK
from lrpmodels.instances.tables.mapping import advice
from lrpmodels.instances.tables.parts import Part

_PLANE, _GLOBE = ("x", "y"), ("lat", "lon")
_FAR_KM = 200
_km_between = Distance(metric="haversine").between


def metric_of(customers: Part, depots: Part, chosen: str | None) -> str:
    """The metric, once every place is known to have the coordinates for it."""
    parts = (customers, depots)
    shared = [
        pair for pair in (_PLANE, _GLOBE) if all(axis in part.values for part in parts for axis in pair)
    ]
    if chosen is None and len(shared) > 1:
        cause = "the tables have both x, y and lat, lon; give --metric haversine or --metric euclidean"
        raise InputError(cause, file=customers.sheet.file)
    if chosen:
        axes = _GLOBE if chosen == "haversine" else _PLANE
    else:
        has_plane = any(axis in part.values for part in parts for axis in _PLANE)
        has_globe = any(axis in part.values for part in parts for axis in _GLOBE)
        axes = shared[0] if shared else _PLANE if has_plane and not has_globe else _GLOBE
    for part in parts:
        for axis in axes:
            if axis not in part.values:
                needs = (
                    f"the metric {chosen} needs it"
                    if chosen
                    else "both tables need lat and lon, or x and y, or a matrix"
                )
                raise part.sheet.error(
                    f"no filled column is {axis}, but {needs}; {advice(part.kind, axis, part.unused)}"
                )
            if BLANK in part.values[axis]:
                raise part.columns[axis].error(part.values[axis].index(BLANK), f"{axis} is blank")
    return chosen or ("haversine" if axes == _GLOBE else "euclidean")


def refuse_half_pairs(*parts: Part) -> None:
    """Coordinates that the metric does not need may be missing, but only in pairs."""
    for part in parts:
        for given, partner in (_PLANE, _PLANE[::-1], _GLOBE, _GLOBE[::-1]):
            others = part.values.get(partner, [BLANK] * part.size)
            for row, value in enumerate(part.values.get(given, ())):
                if value is not BLANK and others[row] is BLANK:
                    raise part.columns[given].error(row, f"there is {given}, but no {partner}")


def warn_of_odd_places(customers: Part, depots: Part, metric: str) -> None:
    if metric == "haversine":
        _warn_of_strays(customers, depots)
    elif _look_like_degrees(np.concatenate([_points(customers, _PLANE), _points(depots, _PLANE)])):
        notice(
            "x and y look like degrees, but are taken as a plane; if they are degrees, give "
            '--column "lon=x" --column "lat=y" with their headers'
        )


def _points(part: Part, axes: tuple[str, str]) -> Floats:
    return np.array([part.values[axis] for axis in axes]).T


def _look_like_degrees(points: Floats) -> bool:
    """Most have more than two decimals, and all lie within the span of one country."""
    is_fine_grained = np.mean(np.abs(np.round(points, 2) - points) > 1e-9) > 0.5
    return bool(is_fine_grained and 2 < np.abs(points).max() <= 180 and np.ptp(points, axis=0).max() < 15)


def _warn_of_strays(customers: Part, depots: Part) -> None:
    """Of places far from most customers, where a usual mistake would explain it."""
    homes, sites = _points(customers, _GLOBE), _points(depots, _GLOBE)
    centre, centre_of_sites = np.median(homes, axis=0), np.median(sites, axis=0)
    if _looks_swapped(centre_of_sites, centre):
        notice(
            f"latitude and longitude look swapped between {customers.sheet.name} and {depots.sheet.name}: "
            f"the depots lie {_km_between(centre_of_sites, centre):,.0f} km from the customers"
        )
        return
    for part, points in ((customers, homes), (depots, sites)):
        at_zero = ~points.any(axis=1) & (_km_between(points, centre) > _FAR_KM)
        for odd, remark in (
            (_looks_swapped(points, centre), "latitude and longitude look swapped"),
            (at_zero, "latitude and longitude are both 0, as after a failed address search,"),
        ):
            if odd.any():
                first = part.columns["lat"].place(int(odd.argmax()))
                part.sheet.note(f"{remark} in {odd.sum()} row(s)", first)


def _looks_swapped(points: Floats, centre: Floats) -> np.ndarray:
    """For each point: it is far from the centre, and much nearer with latitude and longitude exchanged."""
    as_given = _km_between(points, centre)
    swapped = np.minimum(_km_between(points[..., ::-1], centre), _km_between(points, centre[::-1]))
    is_possible = (np.abs(points[..., 1]) <= 90) | (abs(centre[1]) <= 90)
    return is_possible & (as_given > _FAR_KM) & (swapped < as_given / 4)
