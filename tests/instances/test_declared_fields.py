"""What derives from the declarations: the manual's table and the tiny instances."""

import hashlib
import runpy
from dataclasses import dataclass
from pathlib import Path

import pytest

from lrpmodels import Customer
from lrpmodels.core.features import EXTENDED
from lrpmodels.core.fields import declare
from lrpmodels.core.values import amount, between, count, limit, text
from lrpmodels.instances import instance_to_text, random_tiny_instance
from lrpmodels.instances.tiny import _Draw


def test_the_manuals_table_of_fields_is_fresh():
    script = runpy.run_path(str(Path(__file__).parents[2] / "docs" / "hooks" / "field_table.py"))
    page = script["PAGE"].read_text(encoding="utf-8")
    assert script["refreshed"](page) == page, "run python docs/hooks/field_table.py"
    assert script["refreshed"](page.replace("| `max_length` |", "| `range` |")) == page


def test_tiny_instances_and_their_json_stay_as_they_are():
    """A stored audit names its instances by their seeds."""
    drawn = (random_tiny_instance(seed, features=EXTENDED) for seed in range(100))
    exact = [each for each in drawn if each.distance.metric == "manhattan"]  # alike on every machine
    assert (
        hashlib.sha256("".join(map(instance_to_text, exact)).encode()).hexdigest()[:16] == "64271eaed8bf919b"
    )


@dataclass(frozen=True, slots=True, kw_only=True)
class Wider(Customer):
    prize: float | None = declare(limit(amount), None, unit="cost", meaning="")
    empties: float = declare(amount, 0.0, unit="load", meaning="")
    visits: int = declare(between(1, 2, count), 1, unit="count", meaning="")
    colour: str = declare(text, "", unit="text", meaning="")


def completed(feature):
    plain = Wider("C1", demand=1)
    return plain, [_Draw(seed, 6, frozenset({feature}))._completed(plain) for seed in range(30)]


@pytest.mark.parametrize("name", ["prize", "empties", "visits"])
def test_a_new_field_is_drawn_from_its_declaration_where_its_feature_is_allowed(name):
    plain, records = completed(name)
    assert 10 < sum(getattr(record, name) != getattr(plain, name) for record in records) < 30
    for other in {"prize", "empties", "visits"} - {name}:
        assert {getattr(record, other) for record in records} == {getattr(plain, other)}


def test_a_field_that_cannot_be_drawn_is_named():
    with pytest.raises(ValueError, match="no valid colour can be drawn"):
        completed("colour")
