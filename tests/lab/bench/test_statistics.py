import math
from itertools import product
from random import Random

import pytest
from scipy import stats

from lrpmodels.lab.bench.statistics import holm, margin, paired_tests, performance_ratios, signed_rank_p


def test_the_interval_is_students():
    # The standard deviation is 1, and t(0.975, 2) = 4.3027.
    assert margin([1, 2, None, 3]) == pytest.approx(4.3027 / math.sqrt(3), rel=1e-4)
    assert margin([1]) is None


@pytest.mark.parametrize("size", [5, 12, 30])
def test_without_ties_wilcoxon_is_scipys(size):
    rng = Random(size)
    differences = [rng.gauss(0.4, 1) for _ in range(size)]
    assert signed_rank_p(differences) == pytest.approx(stats.wilcoxon(differences, method="exact").pvalue)


def test_with_ties_wilcoxon_counts_all_signs():
    ranks, observed = [2, 2, 2, 4.5, 4.5, 6], 2
    sums = [sum(signed) for signed in product(*([0, rank] for rank in ranks))]
    assert signed_rank_p([0, 1, 1, -1, 2, 2, 5, 0]) == 2 * sum(total <= observed for total in sums) / 64
    assert signed_rank_p([0, 0]) == 1


def test_holm_multiplies_in_order_and_never_falls():
    assert holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])


def test_pairs_leave_out_what_either_method_lacks():
    (test,) = paired_tests({"a": [1, 2, None, 4, 5], "b": [2, 2 + 1e-12, 3, 3, 7], "c": [None] * 5})
    assert test[:5] == ("a", "b", 2, 1, 1)


def test_a_failure_never_enters_a_profile():
    ratios = performance_ratios({"a": [10, None, 0, None], "b": [15, 4, 1, None]})
    assert ratios == {"a": [1, 1, math.inf, math.inf], "b": [1, 1.5, math.inf, math.inf]}
