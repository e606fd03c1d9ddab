"""The size of an ordinary arc, which a number that stands for "no road" must not distort."""

import numpy as np

from lrpmodels.core.distance import Floats

HUGE = 1000  # times an ordinary arc
SAMPLE = 100  # rows


def ordinary_limit(lengths: Floats) -> float:
    """The length above which an entry of this matrix is huge. Up to three in four may be."""
    rows = lengths[:: max(len(lengths) // SAMPLE, 1)]
    positive = rows[(rows > 0) & np.isfinite(rows)]
    return HUGE * float(np.quantile(positive, 0.25, method="lower")) if positive.size else 0.0


def mean_up_to(limit: float, values: Floats) -> float:
    """The mean of the values that are at most `limit`, or 0 if there are none."""
    ordinary = values[values <= limit]
    return float(ordinary.mean()) if ordinary.size else 0.0
