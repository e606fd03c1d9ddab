"""Tuzun and Burke (1999): Table 2 on their public files, and their design on problems like theirs."""

from dataclasses import fields
from statistics import fmean
from typing import NamedTuple

from lrpmodels.instances import benchmark
from lrpmodels.instances.designs.tuzun_burke import Cell, full_design, generate
from lrpmodels.lab.bench.statistics import Effect, analyse_variance
from lrpmodels.lab.replication.papers import difference
from lrpmodels.lab.replication.runs import Run, Runs
from lrpmodels.output.tables import Column, Table, percent_above

_COMPARED = ("sav1", "tabu")
_FACTORS = [factor.name for factor in fields(Cell)]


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


class _Observation(NamedTuple):
    cell: Cell
    method: str
    run: Run


def tables(runs: Runs, quick: bool) -> list[Table]:
    names = list(TABLE_2)[:: 7 if quick else 1]
    variants = [
        ("sav1", 0),
        *(("tabu", seed) for seed in range(1 if quick else 5)),
        ("sav2", 0),
        ("clust", 0),
    ]
    cells = [cell for cell in full_design() if cell.customers == 100 or not quick]
    problems = [(cell, seed) for seed in range(1 if quick else 5) for cell in cells]
    runs.expect(len(names) * len(variants) + len(problems) * len(_COMPARED))

    files = [benchmark("tuzun", name).load() for name in names]
    public = {
        (method, seed): [runs.solve(file, method, seed=seed) for file in files] for method, seed in variants
    }
    design: list[_Observation] = []
    for cell, seed in problems:
        instance = generate(cell, seed)
        design += (_Observation(cell, method, runs.solve(instance, method)) for method in _COMPARED)
    return [
        _table_2(names, public["sav1", 0], public["tabu", 0]),
        _means(names, public),
        _saving(design),
        _variance(design),
        _times(design),
    ]


def _table_2(names: list[str], sav1: list[Run], tabu: list[Run]) -> Table:
    def row(label: str, part: slice) -> list[str | float | None]:
        cells: list[str | float | None] = [label]
        for method, ours in zip(_COMPARED, (sav1, tabu), strict=True):
            printed, cost = _printed_mean(names[part], method), fmean(run.plan_cost for run in ours[part])
            cells += [printed, cost, percent_above(cost, printed), fmean(run.seconds for run in ours[part])]
        return cells

    columns = [Column("problem")]
    for method in _COMPARED:
        columns += [Column(f"{method} paper"), Column(f"{method} ours"), difference(f"{method} diff %")]
        columns.append(Column(f"{method} s"))
    rows = [row(f"P{name}", slice(index, index + 1)) for index, name in enumerate(names)]
    note = "The public files have vehicle capacity 150, opening cost 100 and 10 a route. The seed is 0."
    return Table("Table 2: cost on the public problems", columns, [*rows, row("mean", slice(None))], note)


def _printed_mean(names: list[str], method: str) -> float:
    return fmean(getattr(TABLE_2[name], method) for name in names)


def _means(names: list[str], public: dict[tuple[str, int], list[Run]]) -> Table:
    rows = []
    best_known = fmean(benchmark("tuzun", name).best_known or 0.0 for name in names)
    for (method, seed), ours in public.items():
        printed = _printed_mean(names, method) if method in _COMPARED else None
        cost, longest = fmean(run.plan_cost for run in ours), max(run.seconds for run in ours)
        label = f"{method}, seed {seed}" if method == "tabu" else method
        rows.append(
            (label, printed, cost, percent_above(cost, printed), percent_above(cost, best_known), longest)
        )
    columns = [Column("method"), Column("paper"), Column("ours"), difference()]
    columns += [difference("above best known %"), Column("longest run s")]
    return Table(
        "Mean cost on the public problems", columns, rows, "The paper has no figures for SAV2 and CLUST."
    )


def _saving(design: list[_Observation]) -> Table:
    sav1, tabu = (fmean(seen.run.plan_cost for seen in design if seen.method == name) for name in _COMPARED)
    rows = [
        (source, *costs, 100 * (1 - costs.tabu / costs.sav1))
        for source, costs in (("paper", MEAN_COST), ("ours", Printed(sav1, tabu)))
    ]
    columns = [Column("source"), Column("sav1"), Column("tabu"), Column("saving %")]
    return Table(
        f"The design: mean cost on {len(design) // 2} generated problems",
        columns,
        rows,
        "The paper's own 360 problems are not published, so neither costs nor savings can be compared.",
    )


def _variance(design: list[_Observation]) -> Table:
    factors = {name: [getattr(seen.cell, name) for seen in design] for name in _FACTORS}
    factors = {"algorithm": [seen.method for seen in design], **factors}
    cost = analyse_variance(factors, [seen.run.plan_cost for seen in design])
    time = analyse_variance(factors, [seen.run.seconds for seen in design])
    rows = [
        (
            " x ".join(names),
            *_test(cost[names], COST_LEVEL, in_paper=len(names) == 1),
            *_test(time[names], TIME_LEVEL, in_paper=names != ("algorithm", "vehicle_capacity")),
        )
        for names in cost
        if len(names) == 1 or "algorithm" in names
    ]
    columns = [Column("effect")]
    for of in ("cost", "time"):
        columns += [
            Column(f"{of} F", ".1f"),
            Column(f"{of} p", ".4f"),
            Column(f"{of} ours"),
            Column(f"{of} paper"),
        ]
    note = (
        f"The levels are the paper's: {COST_LEVEL} for cost and {TIME_LEVEL} for time. "
        "The model has all main effects and all interactions of two factors."
    )
    return Table("The design: analyses of variance", columns, rows, note)


def _test(effect: Effect, level: float, in_paper: bool) -> tuple[float, float, str, str]:
    return (
        effect.f_ratio,
        effect.p_value,
        "yes" if effect.p_value < level else "no",
        "yes" if in_paper else "no",
    )


def _times(design: list[_Observation]) -> Table:
    rows = []
    for factor, levels in SECONDS.items():
        for level, printed in levels.items():
            if alike := [seen for seen in design if getattr(seen.cell, factor) == level]:
                sav1, tabu = (
                    fmean(seen.run.seconds for seen in alike if seen.method == name) for name in _COMPARED
                )
                ratios = printed.tabu / printed.sav1, tabu / sav1
                rows.append((f"{factor} {level:g}", *printed, sav1, tabu, *ratios, ratios[1] - ratios[0]))
    columns = [Column(f"{method} {source}", ".3f") for source in ("paper", "ours") for method in _COMPARED]
    columns = [
        Column("level"),
        *columns,
        Column("ratio paper"),
        Column("ratio ours"),
        difference("difference"),
    ]
    note = "The paper used a 266 MHz Pentium II, so compare the ratios: the time of tabu over that of sav1."
    return Table("Tables 3 to 6: mean processor seconds", columns, rows, note)
