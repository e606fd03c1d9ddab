"""The figures of Nagy and Salhi (1996)."""

from typing import NamedTuple

# The paper's names of the nested methods. R3 is the best of its versions of REGIONAL.
NESTED = {"regional": "R3", **{f"estimate{version}": f"E{version}" for version in range(1, 6)}}

# Per cent saved against the sequential method, in the order of NESTED.
TABLE_1 = {
    11: (2.60, 2.60, 3.89, 3.89, 3.89, 4.78),
    12: (1.95, 1.48, 2.49, 3.58, 3.58, 3.58),
    13: (3.83, 5.25, 5.25, 5.25, 5.25, 5.25),
    21: (2.45, 5.32, 5.32, 5.32, 5.32, 5.32),
    22: (2.31, 2.31, 2.45, 2.45, 2.51, 2.51),
    23: (1.90, 1.90, 2.01, 2.01, 2.01, 2.01),
    31: (0.49, 0.49, 0.58, 0.58, 0.58, 2.38),
    32: (1.21, 0.75, 0.88, 1.21, 1.21, 1.21),
    33: (1.73, 1.73, 1.73, 1.73, 1.73, 1.73),
    41: (11.5, 23.9, 23.9, 23.9, 23.9, 23.9),
    42: (25.7, 25.7, 25.7, 25.7, 25.7, 25.7),
    43: (26.0, 26.0, 26.0, 26.0, 26.0, 26.0),
    51: (3.09, 3.09, 3.09, 3.09, 3.09, 3.09),
    52: (4.21, 4.01, 4.21, 4.21, 4.23, 4.23),
    53: (3.75, 3.75, 3.75, 3.75, 3.75, 3.75),
}


class Summary(NamedTuple):
    """A row of Table 2, with times in seconds. None is a figure that is not given, or not legible."""

    cost: float | None
    direct_distance: float | None
    depots: float | None
    vehicles: float | None
    iterations: float | None
    iterations_to_best: float | None
    restarts: float | None
    seconds: float | None
    seconds_to_best: float | None
    per_iteration: float | None
    per_iteration_to_best: float | None


TABLE_2 = {
    "sequential": Summary(0.00, 0.00, 0, 0, 117, None, 10, 506, None, 4, None),
    "regional": Summary(6.18, 17.69, 5, 2, 53, 36, 5, 7292, 4948, 147, 148),
    "estimate1": Summary(7.21, 20.22, 6, None, None, None, 10, 1706, 1112, 14, 14),
    "estimate2": Summary(7.41, 20.56, 6, 3, 120, 91, 10, 1679, 1291, 13, 14),
    "estimate3": Summary(7.51, 20.15, 6, None, None, None, 10, 2500, 1947, 20, 20),
    "estimate4": Summary(7.51, 20.23, 6, None, None, None, 10, 1678, 1317, 14, 14),
    "estimate5": Summary(7.69, 20.56, 6, 3, 119, 93, 10, 2549, 2009, 20, 20),
}
