import numpy as np
import pytest

from lrpmodels.formulations.exact.cuts.capacity import _ranks, grow_sets
from lrpmodels.formulations.exact.limits import MOST_CUSTOMERS


def test_a_set_grows_along_its_route_and_takes_each_customer_once_at_the_largest_size():
    count = MOST_CUSTOMERS
    routes = np.random.default_rng(0).permutation(count).reshape(-1, 10)
    edges, visits = np.zeros((count, count)), np.ones(count)
    edges[routes[:, :-1], routes[:, 1:]] = edges[routes[:, 1:], routes[:, :-1]] = 1
    order, entries = np.zeros((count, count), np.int64), np.zeros((count, count))
    ranks, seed = _ranks(visits) + np.arange(count, dtype=np.int32), routes[7, 0]
    grow_sets(np.array([seed]), edges, visits, _ranks(edges), ranks, order, entries)
    assert order[seed, :10].tolist() == routes[7].tolist()
    assert sorted(order[seed]) == list(range(count))
    assert entries[seed] == pytest.approx(1 + np.arange(count) // 10)
