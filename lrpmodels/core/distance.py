"""How long an arc is, by a metric on coordinates or by a matrix, and how long it takes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.values import (
    LARGEST,
    TOLERANCE,
    amount,
    between,
    count,
    limit,
    one_of,
    optional,
    positive,
    validate,
)

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

METRICS = ("euclidean", "manhattan", "haversine")
ROUNDINGS = ("none", "ceil", "floor", "nearest")
EARTH_RADIUS_KM = 6371.0088


@dataclass(frozen=True, eq=False, kw_only=True)
class Distance:
    """How long each arc is: by a metric on the coordinates, or else by a matrix.

    - `metric`: "euclidean" or "manhattan" on x and y, or "haversine" on lat and lon, in kilometres.
    - `scale`: multiplies each arc.
    - `rounding`, `decimals`: each arc is then rounded to this many places. "nearest" rounds halves up.
    - `matrix`: in place of all these. It has the depots first, then the customers, and a row for each origin.
      None or infinity is a missing link. It is stored as a read-only array, with infinity for those.
    """

    metric: Literal["euclidean", "manhattan", "haversine"] = "euclidean"
    scale: float = 1.0
    rounding: Literal["none", "ceil", "floor", "nearest"] = "none"
    decimals: int = 0
    matrix: Any = None

    def __post_init__(self) -> None:
        validate(
            self,
            "distance",
            metric=one_of(METRICS),
            scale=positive,
            rounding=one_of(ROUNDINGS),
            decimals=between(0, 9, count),
            matrix=optional(_square_matrix),
        )
        if self.matrix is not None:
            for field in fields(self):
                if field.name != "matrix" and getattr(self, field.name) != field.default:
                    cause = f"distance: a matrix is used as it is, so it cannot have a {field.name}"
                    raise InputError(cause, key=(field.name,))
        elif self.decimals and self.rounding == "none":
            raise InputError("distance: decimals needs a rounding, such as 'nearest'", key=("decimals",))

    def between(self, origins: Floats, destinations: Floats) -> Floats:
        """Lengths by the metric. The last axis holds (x, y) or (lat, lon); the others broadcast."""
        first = origins[..., 0] - destinations[..., 0]
        second = origins[..., 1] - destinations[..., 1]
        if self.metric == "euclidean":
            lengths = np.sqrt(first * first + second * second)
        elif self.metric == "manhattan":
            lengths = np.abs(first) + np.abs(second)
        else:
            cosines = np.cos(np.radians(origins[..., 0])) * np.cos(np.radians(destinations[..., 0]))
            chord = np.sin(np.radians(first) / 2) ** 2 + cosines * np.sin(np.radians(second) / 2) ** 2
            lengths = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(chord, 1.0)))
        return self._rounded(lengths * self.scale)

    def _rounded(self, lengths: Floats) -> Floats:
        if self.rounding == "none":
            return lengths
        steps_per_unit = 10.0**self.decimals
        steps = lengths * steps_per_unit
        if self.rounding == "ceil":
            whole = np.ceil(steps - TOLERANCE) + 0.0  # adding zero turns -0.0 into 0.0
        else:
            whole = np.floor(steps + (0.5 if self.rounding == "nearest" else 0.0) + TOLERANCE)
        return whole / steps_per_unit

    def _rule(self) -> tuple[str, float, str, int]:
        return self.metric, self.scale, self.rounding, self.decimals

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Distance):
            return NotImplemented
        return self._rule() == other._rule() and np.array_equal(self.matrix, other.matrix)

    def __hash__(self) -> int:
        return hash(self._rule())

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A copied or unpickled array is writeable again.
        self.__dict__.update(state)
        if self.matrix is not None:
            self.matrix.flags.writeable = False


@dataclass(frozen=True, eq=False, kw_only=True)
class TravelTime:
    """How long each arc takes: its distance divided by `speed`, or a `matrix` as a `Distance` has one."""

    speed: float | None = None
    matrix: Any = None

    def __post_init__(self) -> None:
        validate(self, "travel_time", speed=optional(positive), matrix=optional(_square_matrix))
        if (self.speed is None) == (self.matrix is None):
            raise InputError("travel_time needs either a speed or a matrix")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, TravelTime):
            return NotImplemented
        return self.speed == other.speed and np.array_equal(self.matrix, other.matrix)

    def __hash__(self) -> int:
        return hash(self.speed)

    __setstate__ = Distance.__setstate__


def travel_time_of(given: Any) -> TravelTime:
    """From the record, or from a dict as an instance file has it."""
    if isinstance(given, TravelTime):
        return given
    if not isinstance(given, Mapping):
        raise InputError(f'must be {{"speed": ...}} or {{"matrix": ...}}, not {given!r}')
    for key in set(given) - {"speed", "matrix"}:
        raise InputError(f"has no key {key!r}; {suggestion(key, ['speed', 'matrix'])}", key=(key,))
    try:
        return TravelTime(**given)
    except InputError as error:
        raise InputError(error.cause.partition(" ")[2], key=error.key) from None


def _square_matrix(rows: Any) -> Floats:
    if hasattr(rows, "__array__"):
        rows = np.asarray(rows)
    if not _is_list(rows):
        raise InputError("must be a list of rows")
    matrix = np.empty((len(rows), len(rows)))
    for index, row in enumerate(rows):
        if not _is_list(row):
            raise InputError(f"row {index + 1} must be a list of numbers", key=(index,))
        if len(row) != len(rows):
            cause = f"must be square, but row {index + 1} of {len(rows)} has {len(row)} entries"
            raise InputError(cause, key=(index,))
        matrix[index] = _matrix_row(row, index)
    matrix.flags.writeable = False
    return matrix


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _matrix_row(row: Any, index: int) -> Any:
    """A row of plain numbers passes at numpy's speed; any other is checked entry by entry."""
    is_array = isinstance(row, np.ndarray)
    entries = row if is_array else np.array(row) if set(map(type, row)) <= {int, float} else None
    is_numeric = entries is not None and entries.ndim == 1 and entries.dtype.kind in "iuf"
    if (
        entries is not None
        and is_numeric
        and np.all((entries >= 0) & ((entries <= LARGEST) | np.isinf(entries)))
    ):
        return entries
    lengths = []
    for column, entry in enumerate(row.tolist() if is_array else row):
        try:
            length = limit(amount)(entry)
        except InputError as error:
            cause = f"row {index + 1}, column {column + 1} {error.cause}"
            raise InputError(cause, key=(index, column)) from None
        lengths.append(math.inf if length is None else length)
    return lengths
