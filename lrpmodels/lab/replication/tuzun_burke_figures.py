"""The figures that Tuzun and Burke (1999) print."""

from typing import NamedTuple


class Printed(NamedTuple):
    sav1: float
    tabu: float


# Costs, by problem.
TABLE_2 = {
    "111112": Printed(1596.02, 1556.64),
    "111122": Printed(1557.07, 1531.88),
    "111212": Printed(1457.01, 1443.43),
    "111222": Printed(1555.89, 1511.39),
    "112112": Printed(1245.75, 1231.11),
    "112122": Printed(1140.13, 1132.02),
    "112212": Printed(830.46, 825.12),
    "112222": Printed(744.67, 740.64),
    "113112": Printed(1326.09, 1316.98),
    "113122": Printed(1316.54, 1274.50),
    "113212": Printed(927.17, 920.75),
    "113222": Printed(1109.31, 1042.21),
    "131112": Printed(2066.22, 2000.97),
    "131122": Printed(1977.41, 1892.84),
    "131212": Printed(2113.57, 2022.11),
    "131222": Printed(1931.63, 1854.97),
    "132112": Printed(1653.43, 1555.82),
    "132122": Printed(1554.52, 1478.80),
    "132212": Printed(1237.96, 1231.34),
    "132222": Printed(953.26, 948.28),
    "133112": Printed(1848.43, 1762.45),
    "133122": Printed(1496.37, 1488.34),
    "133212": Printed(1247.28, 1264.63),
    "133222": Printed(1192.58, 1182.28),
    "121112": Printed(2463.19, 2379.47),
    "121122": Printed(2289.35, 2211.74),
    "121212": Printed(2395.86, 2288.17),
    "121222": Printed(2417.32, 2355.81),
    "122112": Printed(2203.37, 2158.60),
    "122122": Printed(1805.91, 1787.02),
    "122212": Printed(1560.77, 1549.79),
    "122222": Printed(1122.85, 1112.96),
    "123112": Printed(2312.78, 2056.11),
    "123122": Printed(2046.46, 2002.42),
    "123212": Printed(1849.80, 1877.30),
    "123222": Printed(1423.77, 1414.83),
}

# Section 5, over all 360 problems.
MEAN_COST = Printed(2028.703, 1975.676)

# Tables 3 to 6: mean processor seconds on a 266 MHz Pentium II, by factor and level.
SECONDS: dict[str, dict[float, Printed]] = {
    "customers": {100: Printed(2.050, 3.550), 150: Printed(5.058, 10.400), 200: Printed(10.908, 20.025)},
    "clusters": {0: Printed(5.583, 12.816), 3: Printed(6.625, 10.416), 5: Printed(5.808, 10.741)},
    "cluster_ratio": {0.75: Printed(5.955, 11.966), 1.0: Printed(6.055, 10.683)},
    "depots": {10: Printed(3.055, 11.233), 20: Printed(8.955, 11.416)},
}

# The levels at which the two analyses of variance find an effect significant.
COST_LEVEL, TIME_LEVEL = 0.005, 0.001
