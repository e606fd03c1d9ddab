"""The statistics of benchmarks and experiments, on plain numbers."""

import math
from collections.abc import Hashable, Mapping, Sequence
from itertools import combinations
from statistics import fmean, stdev
from typing import NamedTuple

import numpy as np

from lrpmodels.core.distance import Floats, Ints

CONFIDENCE = 0.95
_DECIMALS = 7  # differences that agree this far are ties


class PairedTest(NamedTuple):
    """`wins` are the pairs in which `first` is lower. `adjusted` is `p` after Holm's correction."""

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    p: float
    adjusted: float


def mean(values: Sequence[float | None]) -> float | None:
    """Of those that are not missing."""
    present = [value for value in values if value is not None]
    return fmean(present) if present else None


def margin(values: Sequence[float | None]) -> float | None:
    """Half the width of Student's confidence interval for the mean."""
    present = [value for value in values if value is not None]
    if len(present) < 2:
        return None
    from scipy.special import stdtrit

    quantile = float(stdtrit(len(present) - 1, (1 + CONFIDENCE) / 2))
    return quantile * stdev(present) / math.sqrt(len(present))


def signed_rank_p(differences: Sequence[float]) -> float:
    """Wilcoxon's two-sided test. Zeros are dropped, and ties share their mean rank."""
    import numpy as np
    from scipy.stats import rankdata, wilcoxon

    nonzero = np.array([difference for difference in differences if difference])
    if len(nonzero) > 200:
        return float(wilcoxon(nonzero).pvalue)
    # scipy is exact only without ties, and gaps tie often. Twice a mean rank is a whole number.
    ranks = (2 * rankdata(abs(nonzero))).astype(int)
    # chance[s] is the probability that the ranks with a plus sign add up to s, if each sign is a coin toss.
    chance = np.zeros(ranks.sum() + 1)
    chance[0] = 1
    for rank in ranks:
        chance = (chance + np.roll(chance, rank)) / 2
    lesser = min(ranks[nonzero > 0].sum(), ranks[nonzero < 0].sum())
    return min(1.0, 2 * float(chance[: lesser + 1].sum()))


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjusted so that the chance of any false finding among them all is at most the level."""
    adjusted, highest = list(p_values), 0.0
    for step, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = max(highest, min(1.0, (len(p_values) - step) * p_values[index]))
        adjusted[index] = highest
    return adjusted


def paired_tests(scores: Mapping[str, Sequence[float | None]]) -> list[PairedTest]:
    """Every two methods, on the pairs where both have a score."""
    tests = []
    for first, second in combinations(scores, 2):
        pairs = zip(scores[first], scores[second], strict=True)
        differences = [round(a - b, _DECIMALS) for a, b in pairs if a is not None and b is not None]
        if differences:
            wins, ties = sum(value < 0 for value in differences), differences.count(0)
            losses = len(differences) - wins - ties
            tests.append(PairedTest(first, second, wins, ties, losses, signed_rank_p(differences), 1.0))
    adjusted = holm([test.p for test in tests])
    return [test._replace(adjusted=p) for test, p in zip(tests, adjusted, strict=True)]


def performance_ratios(scores: Mapping[str, Sequence[float | None]]) -> dict[str, list[float]]:
    """For a performance profile: each score over the best on its problem, sorted. A failure is infinite."""
    problems = zip(*scores.values(), strict=True)
    bests = [min((score for score in problem if score is not None), default=0.0) for problem in problems]
    return {name: sorted(map(_ratio, own, bests)) for name, own in scores.items()}


def _ratio(score: float | None, best: float) -> float:
    if score == best:
        return 1.0
    return score / best if score is not None and best else math.inf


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
    from scipy import stats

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
