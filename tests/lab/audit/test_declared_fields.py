"""Shrinking and the audit's scope go by the declarations."""

from dataclasses import replace

import pytest

from lrpmodels import InputError
from lrpmodels.core.features import ALL_FEATURES, features_of
from lrpmodels.core.instance import declared_fields
from lrpmodels.instances import random_tiny_instance
from lrpmodels.lab.audit import scope
from lrpmodels.validation.audit.shrinking import plainer, smaller

IN_FIELDS = {field.feature for _, field in declared_fields() if field.feature}


def having(feature):
    drawn = (random_tiny_instance(seed, 3, {feature}) for seed in range(100))
    return next(instance for instance in drawn if feature in features_of(instance))


@pytest.mark.parametrize("feature", sorted(IN_FIELDS - {"depot capacity"}))
def test_one_step_takes_a_feature_away(feature):
    assert any(feature not in features_of(simpler) for simpler in plainer(having(feature)))


def test_no_step_takes_a_capacity_away():
    instance = having("depot capacity")
    instance = replace(instance, depots=[replace(depot, capacity=9) for depot in instance.depots])
    for simpler in (*plainer(instance), *smaller(instance)):
        assert None not in [record.capacity for record in (*simpler.depots, *simpler.vehicles)]


def test_a_feature_that_the_judges_lack_is_refused_by_name(monkeypatch):
    monkeypatch.setattr(scope, "ALL_FEATURES", ALL_FEATURES | {"prize"})
    assert "prize" not in scope.features_from("all")
    with pytest.raises(InputError, match="cannot judge prize"):
        scope.features_from("service,prize")
