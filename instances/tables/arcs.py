"""The distances and travel times between the tables' places: by a metric, from files or from a server."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lrpmodels.core.distance import Distance
from lrpmodels.core.errors import InputError
from lrpmodels.core.records import Place
from lrpmodels.instances.files import naming
from lrpmodels.instances.limits import MOST_MATRIX_PLACES, within
from lrpmodels.instances.tables.cells import BLANK
from lrpmodels.instances.tables.choices import DISTANCE_SETTINGS, Choices
from lrpmodels.instances.tables.fields import WIDER_FIELDS
from lrpmodels.instances.tables.headers import advice
from lrpmodels.instances.tables.lengths import Lengths
from lrpmodels.instances.tables.matrices import has_durations, matrix_of, times_of
from lrpmodels.instances.tables.numbers import Measure
from lrpmodels.instances.tables.parts import Part, records_in
from lrpmodels.instances.tables.places import warn_of_odd_places
from lrpmodels.instances.tables.sources import Source

_PLANE, _GLOBE = ("x", "y"), ("lat", "lon")


class Arcs(NamedTuple):
    """`unit` is that of the distances, where it is known, and `times` any matrix of travel times."""

    distance: Distance
    unit: str | None
    times: Lengths | None


def arcs_of(
    sources: Mapping[str, Source], parts: Mapping[str, Part], choices: Choices, is_timed: bool
) -> Arcs:
    """OSRM brings travel times with its distances, unless the instance `is_timed` by something else."""
    customers, depots = parts["customers"], parts["depots"]
    rule = {key: choices.settings[key] for key in DISTANCE_SETTINGS if key in choices.settings}
    matrix, timing = sources.get("matrix"), sources.get("time_matrix")
    lengths = times = None
    if matrix is not None:
        if rule:
            raise InputError(f"a matrix is used as it is, so it cannot go with {next(iter(rule))}")
        _refuse_half_pairs(customers, depots)
        lengths = matrix_of(matrix, _places(parts, choices, matrix.file), choices)
        timing = matrix if not is_timed and has_durations(matrix) else timing
    else:
        rule["metric"] = _metric_of(customers, depots, "haversine" if choices.osrm else rule.get("metric"))
        warn_of_odd_places(customers, depots, rule["metric"])
        _refuse_half_pairs(customers, depots)
    if timing is not None:
        times = times_of(timing, _places(parts, choices, timing.file), choices)
    if choices.osrm:
        from lrpmodels.instances.roads.matrices import road_matrices

        km, minutes = road_matrices(choices.osrm, _places(parts, choices, customers.sheet.file))
        lengths, times = Lengths(km, "km"), times if is_timed else Lengths(minutes, "min")
    if choices.greenfield:
        lengths, times = (it and _with_stand_in(it) for it in (lengths, times))
    if lengths is None:
        return Arcs(distance := Distance(**rule), _unit_of(distance, customers), times)
    return Arcs(Distance(matrix=lengths.values), lengths.unit, times)


def _places(parts: Mapping[str, Part], choices: Choices, file: str) -> list[Place]:
    """The depots and customers, as far as a matrix needs them."""
    kinds = ["customers"] if choices.greenfield else ["depots", "customers"]
    with naming(file):
        within(MOST_MATRIX_PLACES, sum(parts[kind].size for kind in kinds), "places for the matrix")
    return [place for kind in kinds for place in records_in(parts[kind], WIDER_FIELDS[kind])]


def _with_stand_in(lengths: Lengths) -> Lengths:
    """A row and a column for the depot that stands for all candidates until they are chosen."""
    return lengths._replace(values=np.pad(lengths.values, (1, 0)))


def refuse_matrix_choices(sources: Mapping[str, Source], choices: Choices) -> None:
    absent = [part for part in ("matrix", "time_matrix") if part not in sources]
    given = [f"--column {key}" for key in choices.columns if key.partition(".")[0] in absent]
    if given or (choices.no_link is not None and len(absent) == 2):
        raise InputError(f"{given[0] if given else '--no-link'} is about a matrix, but there is none")
    if choices.osrm is not None:
        for key in ("matrix", *DISTANCE_SETTINGS):
            if key in sources or key in choices.settings:
                raise InputError(f"--osrm gives the distances, so it cannot go with --{key}")


def _unit_of(distance: Distance, customers: Part) -> str | None:
    """The unit of a metric's distances, where it is known."""
    if distance.scale != 1:
        return None
    if distance.metric == "haversine":
        return "km"
    unit = customers.measures.get("x", Measure()).unit
    return unit.name if unit else None


def _metric_of(customers: Part, depots: Part, chosen: str | None) -> str:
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


def _refuse_half_pairs(*parts: Part) -> None:
    """Coordinates that the metric does not need may be missing, but only in pairs."""
    for part in parts:
        for given, partner in (_PLANE, _PLANE[::-1], _GLOBE, _GLOBE[::-1]):
            others = part.values.get(partner, [BLANK] * part.size)
            for row, value in enumerate(part.values.get(given, ())):
                if value is not BLANK and others[row] is BLANK:
                    raise part.columns[given].error(row, f"there is {given}, but no {partner}")
