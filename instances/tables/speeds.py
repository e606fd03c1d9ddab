"""What `--speed` means: km/h where distances are real ones, and else distance for a unit of time."""

from dataclasses import replace

from lrpmodels.core.distance import Distance, TravelTime
from lrpmodels.core.instance import Instance
from lrpmodels.core.values import checked, positive

_PER_KM = {"km": 1.0, "m": 1000.0, "mi": 1 / 1.609344}


def with_speed(instance: Instance, speed: float) -> Instance:
    has_degrees = all(place.lat is not None for place in (*instance.depots, *instance.customers))
    unit = road_unit(instance.distance, None, has_degrees)
    return replace(instance, travel_time=at_speed(checked("speed", positive, speed), unit))


def road_unit(distance: Distance, stated: str | None, has_degrees: bool) -> str | None:
    """The unit of length of the distances. A matrix between latitudes and longitudes is taken to be in km."""
    if stated:
        return stated if stated in _PER_KM else None
    return "km" if has_degrees and (distance.matrix is not None or distance.metric == "haversine") else None


def at_speed(speed: float, unit: str | None) -> TravelTime:
    """With a `road_unit`, the speed is in km/h, and the times are minutes."""
    return TravelTime(speed=speed * _PER_KM[unit] / 60 if unit else speed)
