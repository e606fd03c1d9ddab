"""Notices of coordinates that are valid, but probably not what was meant."""

import numpy as np

from lrpmodels.core.distance import Distance, Floats
from lrpmodels.core.notices import notice
from lrpmodels.instances.tables.parts import Part
from lrpmodels.instances.tables.sheets import listed

_PLANE, _GLOBE = ("x", "y"), ("lat", "lon")
_FAR_KM = 200
_GAP = 10  # an outlier is this many times as far from the centre as any of the other places
_km_between = Distance(metric="haversine").between


def warn_of_odd_places(customers: Part, depots: Part, metric: str) -> None:
    if metric == "haversine":
        _warn_of_strays(customers, depots)
        return
    _warn_of_outliers(customers, depots, _PLANE, set())
    if _look_like_degrees(np.concatenate([_points(customers, _PLANE), _points(depots, _PLANE)])):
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
    told: set[tuple[float, ...]] = set()
    for part, points in ((customers, homes), (depots, sites)):
        at_zero = ~points.any(axis=1) & (_km_between(points, centre) > _FAR_KM)
        for odd, remark in (
            (_looks_swapped(points, centre), "latitude and longitude look swapped"),
            (at_zero, "latitude and longitude are both 0, as after a failed address search,"),
        ):
            if odd.any():
                first = part.columns["lat"].place(int(odd.argmax()))
                part.sheet.note(f"{remark} in {odd.sum()} row(s)", first)
                told.update(map(tuple, points[odd]))
    _warn_of_outliers(customers, depots, _GLOBE, told)


def _looks_swapped(points: Floats, centre: Floats) -> np.ndarray:
    """For each point: it is far from the centre, and much nearer with latitude and longitude exchanged."""
    as_given = _km_between(points, centre)
    swapped = np.minimum(_km_between(points[..., ::-1], centre), _km_between(points, centre[::-1]))
    is_possible = (np.abs(points[..., 1]) <= 90) | (abs(centre[1]) <= 90)
    return is_possible & (as_given > _FAR_KM) & (swapped < as_given / 4)


def _warn_of_outliers(
    customers: Part, depots: Part, axes: tuple[str, str], told: set[tuple[float, ...]]
) -> None:
    """An address search that fails often gives the middle of a country, or a town of the same name."""
    points = np.unique(np.concatenate([_points(customers, axes), _points(depots, axes)]), axis=0)
    centre = np.median(points, axis=0)
    away = _km_between(points, centre) if axes == _GLOBE else np.hypot(*(points - centre).T)
    ranked = np.sort(away)
    usual = max(4, len(points) - max(3, len(points) // 20))  # more outliers than this leaves are a region
    least = _FAR_KM if axes == _GLOBE else 0
    gaps = (ranked[at] for at in range(usual, len(points)) if ranked[at] > max(least, _GAP * ranked[at - 1]))
    far = set(map(tuple, points[away >= next(gaps, np.inf)])) - told
    for part in (customers, depots) if far else ():
        ids: dict[tuple[float, ...], list[str]] = {}
        for id, point in zip(part.values["id"], map(tuple, _points(part, axes)), strict=True):
            if point in far:
                ids.setdefault(point, []).append(id)
        for point, own in list(ids.items())[:5]:
            part.sheet.note(
                f"{listed(own)} {'share a point' if len(own) > 1 else 'lies'} far from all others, at "
                f"{point[0]:.10g}, {point[1]:.10g}, as after a failed address search; check the coordinates"
            )
