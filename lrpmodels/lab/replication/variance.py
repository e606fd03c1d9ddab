"""Analysis of variance of a balanced factorial experiment."""

import math
from collections.abc import Hashable, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import stats

from lrpmodels.core.distance import Floats, Ints


class Effect(NamedTuple):
    freedom: int
    f_ratio: float
    p_value: float


def analyse_variance(
    factors: Mapping[str, Sequence[Hashable]], observed: Sequence[float]
) -> dict[tuple[str, ...], Effect]:
    """Test each factor and each pair of factors against what they all leave unexplained.

    Every combination of levels must occur equally often. A factor with one level is left out.
    """
    codes = {name: np.unique(np.array(levels), return_inverse=True)[1] for name, levels in factors.items()}
    sizes = {name: int(code.max()) + 1 for name, code in codes.items() if code.any()}
    residual = np.array(observed) - np.mean(observed)
    explained = {}
    # Balance makes the effects orthogonal, so each is the group means of what the earlier ones have left.
    for names in (*combinations(sizes, 1), *combinations(sizes, 2)):
        groups = np.ravel_multi_index([codes[name] for name in names], [sizes[name] for name in names])
        effect = _group_means(np.asarray(groups), residual)
        residual = residual - effect
        explained[names] = (math.prod(sizes[name] - 1 for name in names), float(effect @ effect))
    error_freedom = len(residual) - 1 - sum(freedom for freedom, _ in explained.values())
    error = float(residual @ residual) / error_freedom
    effects = {}
    for names, (freedom, squares) in explained.items():
        f_ratio = squares / freedom / error
        effects[names] = Effect(freedom, f_ratio, float(stats.f.sf(f_ratio, freedom, error_freedom)))
    return effects


def _group_means(groups: Ints, values: Floats) -> Floats:
    return (np.bincount(groups, values) / np.bincount(groups))[groups]
