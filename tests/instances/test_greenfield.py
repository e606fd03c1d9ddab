import numpy as np
import pandas as pd
import pytest

from lrpmodels import InputError, read_tables
from lrpmodels.core.instance import caveats_of

SHOPS = pd.DataFrame({"id": ["a", "b", "c"], "x": [0, 3, 9], "y": [0, 4, 12], "demand": [1, 2, 3]})


def greenfield(customers=SHOPS, **options):
    return read_tables(customers, greenfield=True, vehicle_capacity=9, opening_cost=7, **options)


def test_every_place_is_a_candidate(capsys):
    instance = greenfield(depot_capacity=5)
    sites = [(it.id, it.x, it.opening_cost, it.capacity) for it in instance.depots]
    assert sites == [("a", 0, 7, 5), ("b", 3, 7, 5), ("c", 9, 7, 5)]
    (sentence,) = caveats_of(instance)
    assert "over those candidates" in sentence
    assert sentence in capsys.readouterr().err


def test_matrices_need_only_the_customers():
    lengths = np.array([[0, 1, 2], [3, 0, 4], [5, 6, 0]])
    frame = pd.DataFrame(lengths, index=SHOPS.id, columns=SHOPS.id)
    instance = greenfield(SHOPS[["id", "demand"]], matrix=frame, time_matrix=frame * 2)
    assert np.array_equal(instance.distance.matrix, np.tile(lengths, (2, 2)))
    assert np.array_equal(instance.travel_time.matrix, np.tile(2 * lengths, (2, 2)))


def test_thinning_covers_every_town_and_repeats_itself():
    random = np.random.default_rng(1)
    shops = pd.DataFrame({"x": np.arange(200) % 5 * 1000 + random.random(200), "y": 0, "demand": 1})
    shops.loc[7, "demand"] = 10_000
    instance = greenfield(shops, candidates=5)
    assert sorted(depot.x // 1000 for depot in instance.depots) == [0, 1, 2, 3, 4]
    assert "C8" in [depot.id for depot in instance.depots]
    assert greenfield(shops, candidates=5) == instance


def test_small_depots_get_more_candidates():
    shops = pd.DataFrame({"x": np.arange(200), "y": 0, "demand": 1})
    assert [len(greenfield(shops, depot_capacity=room).depots) for room in (100, 4)] == [40, 100]


def test_it_takes_no_list_of_sites():
    with pytest.raises(InputError, match="cannot go with --depots"):
        greenfield(depots=SHOPS)
