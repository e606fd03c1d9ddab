"""Brings all times of the tables to one unit, and finds the travel times that they are compared with.

The unit is the minute, unless neither the tables nor the speed speak of any.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from lrpmodels.core.distance import Distance, TravelTime
from lrpmodels.core.errors import InputError
from lrpmodels.core.notices import notice
from lrpmodels.core.values import LARGEST
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.cells import BLANK
from lrpmodels.instances.tables.fields import FIELDS
from lrpmodels.instances.tables.lengths import Lengths
from lrpmodels.instances.tables.numbers import MINUTES, UNITS, Unit, is_time
from lrpmodels.instances.tables.parts import Part
from lrpmodels.instances.tables.rule_columns import ENDS
from lrpmodels.instances.tables.rule_headers import is_length_limit
from lrpmodels.instances.tables.sheets import listed
from lrpmodels.instances.tables.speeds import at_speed, road_unit

_DAY = 1440.0
_LIMITS = ("max_duration", "max_distance")


def settle_times(
    parts: Mapping[str, Part],
    settings: Mapping[str, Any],
    times: Lengths | None,
    distance: Distance,
    unit: str | None,
) -> tuple[TravelTime | None, bool]:
    """The travel times, and whether all times are known to be minutes.

    `times` is any matrix of travel times, and `unit` is that of the distances, where it is known.
    """
    has_degrees = all(BLANK not in parts[kind].values.get("lat", [BLANK]) for kind in ("customers", "depots"))
    road = road_unit(distance, unit, has_degrees)
    travel, is_in_minutes = _travel_time(settings, times, unit, road)
    if travel is None:
        is_road = road is not None and (distance.matrix is None or unit is not None)
        if unit not in MINUTES:
            _drop_without_speed(parts, is_road, but_limit=True)
        _limit_as_length(parts, is_road, "max_length" in settings)
        if is_road:
            _drop_without_speed(parts, is_road, but_limit=False)
        elif unit not in MINUTES:
            if "max_duration" in parts["vehicles"].measures and _unit(parts["vehicles"], "max_duration"):
                notice(
                    "a distance of 1 counts as a time of 1 in max_duration; if that is wrong, give --speed"
                )
        elif any(name != "service" for _, name in _timed(parts)):
            travel, is_in_minutes = None if unit == "min" else TravelTime(speed=1 / MINUTES[unit]), True
    if travel and not is_in_minutes and any(_unit(part, name) for part, name in _timed(parts)):
        is_in_minutes = True
        if travel.speed:
            notice(f"times are in minutes, so the speed is a distance of {travel.speed:g} a minute")
        else:
            notice("the travel times name no unit, so they are taken as minutes")
    for part in parts.values():
        if is_in_minutes:
            _refuse_doubt(part)
            _to_minutes(part)
        _check_windows(part)
    _shift_to_depots(parts["vehicles"], parts["depots"])
    return travel, is_in_minutes


def _travel_time(
    settings: Mapping[str, Any], times: Lengths | None, unit: str | None, road: str | None
) -> tuple[TravelTime | None, bool]:
    """The travel times, and whether they are known to be minutes."""
    if times is not None:
        values = times.values if times.unit is None else _in_minutes(times.values, times.unit)
        if times.unit not in (None, "min"):
            notice(f"the travel times are converted from {times.unit} to minutes")
        return TravelTime(matrix=values), times.unit is not None
    if "speed" in settings:
        if unit in MINUTES:
            raise InputError(f"the matrix is in {unit}, so it holds travel times, and cannot go with a speed")
        if road:
            notice(f"the speed is {settings['speed']:g} km/h, with distances in {road} and times in minutes")
        return at_speed(settings["speed"], road), road is not None
    if "distance_per_time" in settings:
        return TravelTime(speed=settings["distance_per_time"]), False
    return settings.get("travel_time"), False


def _in_minutes(value: Any, unit: str) -> Any:
    return value / 60 if unit == "sec" else value * MINUTES[unit]


def _timed(parts: Mapping[str, Part]) -> Iterator[tuple[Part, str]]:
    return ((part, name) for part in parts.values() for name in _times_of(part))


def _times_of(part: Part) -> list[str]:
    names = (name for name, field in FIELDS[part.kind].items() if "time" in field.unit or name == "service")
    return [name for name in names if name in part.measures]


def _unit(part: Part, name: str) -> Unit | None:
    unit = part.measures[name].per if name == "cost_per_time" else part.measures[name].unit
    return unit if is_time(unit) else None


def _drop_without_speed(parts: Mapping[str, Part], is_road: bool, but_limit: bool) -> None:
    """Without travel times an arc takes as long as its distance, which no clock can be compared with."""
    for part, name in list(_timed(parts)):
        column = part.columns.get(name)
        if column is None or name == "service" or (but_limit and _may_be_length(part, name)):
            continue
        if _unit(part, name) or (is_road and column.header != name and name not in part.named):
            speed = "km/h" if is_road else "1 if the distances are minutes"
            cause = f"times cannot be compared with distances; give --speed ({speed}) or --time-matrix"
            part.give_up(name, column, InputError(cause), is_sure=False)


def _may_be_length(part: Part, name: str) -> bool:
    if name not in _LIMITS or name not in part.columns or name in part.named:
        return False
    return part.columns[name].header != name and is_length_limit(part.columns[name].header)


def _limit_as_length(parts: Mapping[str, Part], is_road: bool, is_replaced: bool) -> None:
    """Where nothing else is about time, a fleet's only limit is `max_length`, which more methods take."""
    fleet = parts["vehicles"]
    limits = [name for name in (*_LIMITS, "max_length") if name in fleet.columns]
    if len(limits) != 1 or not _may_be_length(fleet, name := limits[0]):
        return
    timed = {own: _unit(part, own) for part, own in _timed(parts)}
    mixes_units = name == "max_distance" and timed.get("service") and (is_road or fleet.measures[name].unit)
    if mixes_units or timed.keys() - {"service", name}:
        return
    column, values, measure = fleet.columns.pop(name), fleet.values.pop(name), fleet.measures.pop(name)
    if is_replaced:
        fleet.columns["max_length"] = column
        fleet.sheet.note(f"the max_length given for all vehicles replaces the column {column.header!r}")
    else:
        fleet.take("max_length", column, values, measure)


def _numbers(part: Part, name: str) -> list[float]:
    return [value for value in part.values[name] if value not in (None, BLANK) and value]


def _refuse_doubt(part: Part) -> None:
    """Bare numbers are minutes, unless they look like hours, or like 1700 for 17:00."""
    for names in (ENDS, ("max_duration",)):
        bare = [name for name in names if name in part.measures and not _unit(part, name)]
        bare = [name for name in bare if part.columns[name].header != name]
        values = [value for name in bare for value in _numbers(part, name)]
        is_like_clock = names == ENDS and all(value % 100 in (0, 15, 30, 45) for value in values)
        if values and (max(values) <= 24 or (is_like_clock and any(value % 15 for value in values))):
            for name in bare:
                _doubt(part, name, "may be minutes, hours or a time of day")
    for name in ENDS:
        if (
            name in part.measures
            and _unit(part, name) == UNITS["h"]
            and max([0, *_numbers(part, name)]) > 400
        ):
            _doubt(part, name, "may be a time of day, or that many hours")


def _doubt(part: Part, name: str, readings: str) -> None:
    if name not in part.columns or not (value := max(_numbers(part, name), default=0)):
        return
    column = part.columns[name]
    cause = f"{value:g} {readings}; write times as 08:30, or end the header with (min) or (h)"
    part.give_up(name, column, column.error(part.values[name].index(value), cause))


def _to_minutes(part: Part) -> None:
    converted, bare = [], []
    for name in _times_of(part):
        unit, column, values = _unit(part, name), part.columns[name], part.values[name]
        if unit is None and _numbers(part, name):
            bare.append(column.header)
        if unit is None or unit.name == "min":
            continue
        converted.append(column.header)
        for row, value in enumerate(values):
            if value not in (None, BLANK):
                is_rate = name == "cost_per_time"
                values[row] = value / MINUTES[unit.name] if is_rate else _rounded(value, unit.name)
                if values[row] > LARGEST:
                    raise column.error(row, f"{name} is too large")
    if converted:
        part.sheet.note(f"converted to minutes: {listed(dict.fromkeys(converted))}")
    if bare:
        part.sheet.note(f"no unit of time is named, so minutes are taken for {listed(dict.fromkeys(bare))}")


def _rounded(value: float, unit: str) -> float:
    """So that 8.2 hours are 492 minutes, and not a hair less."""
    return float(f"{_in_minutes(value, unit):.15g}")


def _check_windows(part: Part) -> None:
    if not all(end in part.values for end in ENDS):
        return
    starts, ends = (part.values[end] for end in ENDS)
    for row, (start, end) in enumerate(zip(starts, ends, strict=True)):
        if start is BLANK or end in (None, BLANK) or start <= end:
            continue
        is_clock = _unit(part, "latest") is not None
        if is_clock and end == 0 and start <= _DAY:  # midnight
            ends[row] = _DAY
            continue
        first, last = (f"{at // 60:02.0f}:{at % 60:02.0f}" if is_clock else f"{at:g}" for at in (start, end))
        cause = f"the window ends at {last}, before it starts at {first}"
        hint = "; on the next day, 06:00 is written 30:00" if is_clock else ""
        error = part.columns["latest"].error(row, cause + hint)
        for name in ENDS[::-1]:
            if name in part.columns:
                part.give_up(name, part.columns[name], error)
        return


def _shift_to_depots(fleet: Part, depots: Part) -> None:
    """A vehicle has no window. But a shift that all vehicles share is a window of every depot."""
    for name, tighter in zip(ENDS, (max, min), strict=True):
        if name not in fleet.values:
            continue
        column, shift = fleet.columns[name], fleet.values[name][0]
        if any(len(set(fleet.values[end])) > 1 for end in ENDS if fleet.columns.get(end) is column):
            cause = "only a shift that all vehicles share can be kept, as the depots' window"
            fleet.give_up(name, column, InputError(cause), is_sure=False)
        elif shift not in (None, BLANK):
            own = depots.values.get(name, [BLANK] * depots.size)
            depots.values[name] = [shift if at in (None, BLANK) else tighter(at, shift) for at in own]
            fleet.sheet.note(f"{quoted(column.header)} holds for all vehicles, so it is every depot's {name}")
    for id, start, end in zip(*(depots.values.get(name, ()) for name in ("id", *ENDS)), strict=False):
        if start is not BLANK and end not in (None, BLANK) and end < start:
            raise fleet.sheet.error(f"the shift lies outside the window of the depot {quoted(id)}")
