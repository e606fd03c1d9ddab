"""An instance's numbers as arrays, for methods that compute with them."""

import math
from types import SimpleNamespace
from typing import Any, get_args

import numpy as np

from lrpmodels.core.fields import Unit
from lrpmodels.core.instance import Instance, declared_fields, records_of

_QUANTITIES = frozenset(get_args(Unit)) - {"text", "coordinate"}


class Arrays(SimpleNamespace):
    """Each declared quantity under the name `Field.array`, and the masks `kept_open` and `kept_closed`.

    An array has one entry a depot, customer or vehicle type, and a field of the instance itself is one
    float. No limit is infinity. There are no ids or names here.
    """

    def replace(self, **changes: Any) -> "Arrays":
        return Arrays(**(vars(self) | changes))


def arrays_of(instance: Instance) -> Arrays:
    arrays: dict[str, Any] = {
        f"kept_{status}": np.array([depot.status == status for depot in instance.depots])
        for status in ("open", "closed")
    }
    for part, field in declared_fields():
        if field.unit in _QUANTITIES:
            assert field.array not in arrays, f"two fields have the array {field.array}"
            values = (getattr(record, field.name) for record in records_of(instance, part))
            column = np.array([math.inf if value is None else value for value in values], dtype=np.float64)
            arrays[field.array] = float(column[0]) if part == "instance" else column
    return Arrays(**arrays)
