"""Nagy and Salhi (1996): Tables 1 and 2 on problems like theirs, and the same methods on public files."""

from collections import defaultdict
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.solution import Route, Solution, to_indices
from lrpmodels.heuristics.nagy_salhi import route_length_from_limits, route_length_from_stops
from lrpmodels.instances import benchmark_set
from lrpmodels.instances.designs.nagy_salhi import PROBLEMS, generate
from lrpmodels.lab.replication.papers import difference
from lrpmodels.lab.replication.runs import Run, Runs
from lrpmodels.output.plots import save_picture
from lrpmodels.output.tables import Cell, Column, Table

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

_FORMULAS = ("(11), told the stops a route", "(13), from the limits alone")
_METHODS = ("sequential", *NESTED)
_QUICK = (12, 22)
_LOOSE_SET = 4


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


class _OpenDepot(NamedTuple):
    direct_distance: float
    length: float
    estimates: tuple[float, float]  # by _FORMULAS, with the default coefficients


class _Trial(NamedTuple):
    instance: Instance
    runs: dict[str, Run]

    def saving(self, method: str) -> float:
        return 100 * (1 - self.runs[method].plan_cost / self.runs["sequential"].plan_cost)


def tables(runs: Runs, quick: bool) -> list[Table]:
    files = [entry for entry in benchmark_set("tuzun", present_only=False) if entry.is_present]
    files = files[:: 12 if quick else 1]
    if not files:
        notice("the table on Tuzun and Burke's files is left out; `instances download tuzun` gets them")
    runs.expect(len(_METHODS) * len(files))
    generated = _generated(runs, quick)
    public = [_trial(runs, entry.load()) for entry in files]
    return [
        *_table_1(generated),
        *_table_2(list(generated.values())),
        _errors(_depots(generated)),
        *([_on_public_files(public)] if public else []),
    ]


def plot(runs: Runs, quick: bool, path: Path) -> None:
    _draw(_depots(_generated(runs, quick)), path)


def _generated(runs: Runs, quick: bool) -> dict[int, _Trial]:
    problems = _QUICK if quick else PROBLEMS
    runs.expect(len(_METHODS) * len(problems))
    return {problem: _trial(runs, generate(problem)) for problem in problems}


def _trial(runs: Runs, instance: Instance) -> _Trial:
    return _Trial(instance, {method: runs.solve(instance, method) for method in _METHODS})


def _depots(trials: dict[int, _Trial]) -> dict[str, list[_OpenDepot]]:
    depots: dict[str, list[_OpenDepot]] = defaultdict(list)
    for problem, trial in trials.items():
        for method in ("sequential", "estimate5"):
            limits = "loose" if problem // 10 == _LOOSE_SET else "tight"
            depots[limits] += _open_depots(trial.instance, trial.runs[method])
    return depots


def _table_1(trials: dict[int, _Trial]) -> list[Table]:
    groups = {str(problem): [problem] for problem in trials}
    groups |= {f"P{digit}": [each for each in trials if each // 10 == digit] for digit in range(1, 6)}
    groups |= {f"A{digit}": [each for each in trials if each % 10 == digit] for digit in range(1, 4)}
    groups["AV"] = list(trials)
    figures: list[list[Cell]] = []
    differences: list[list[Cell]] = []
    for label, problems in groups.items():
        if problems:
            pairs = [
                (
                    fmean(TABLE_1[problem][index] for problem in problems),
                    fmean(trials[problem].saving(method) for problem in problems),
                )
                for index, method in enumerate(NESTED)
            ]
            figures.append([label, *(figure for pair in pairs for figure in pair)])
            if not label.isdigit():
                differences.append([label, *(ours - printed for printed, ours in pairs)])
    names = NESTED.values()
    columns = [Column(f"{name} {whose}") for name in names for whose in ("paper", "ours")]
    note = (
        "R3 is regional, and E1 to E5 are estimate1 to estimate5. P is the mean of a set of customers, A of "
        "a level of depot cost, and AV of all. The paper's means are recomputed from its rows, so their last "
        "digit may differ from its own. Our problems are like theirs, not the same. The seed is 0."
    )
    return [
        Table("Table 1: per cent saved against sequential", [Column("problem"), *columns], figures, note),
        Table(
            "Table 1: our means less theirs, in points",
            [Column("mean"), *map(difference, names)],
            differences,
        ),
    ]


def _summary(trial: _Trial, method: str) -> list[float]:
    """The columns of Table 2 up to the times per iteration."""
    run, sequential = trial.runs[method], trial.runs["sequential"]
    depots, depots_before = _open_depots(trial.instance, run), _open_depots(trial.instance, sequential)
    direct, direct_before = (sum(each.direct_distance for each in group) for group in (depots, depots_before))
    # A nested method's own time starts with its first plan, which is the sequential one.
    started = 0.0 if method == "sequential" else run.improved_at[0]
    return [
        trial.saving(method),
        100 * (direct / direct_before - 1),
        len(depots_before) - len(depots),
        len(sequential.routes) - len(run.routes),
        *(run.details[count] for count in ("iterations", "iterations_to_best", "restarts")),
        run.seconds - started,
        run.improved_at[-1] - started,
    ]


def _mean_summary(trials: list[_Trial], method: str) -> Summary:
    means = [fmean(column) for column in zip(*(_summary(trial, method) for trial in trials), strict=True)]
    *_, iterations, iterations_to_best, _, seconds, seconds_to_best = means
    per_iteration_to_best = seconds_to_best / iterations_to_best if iterations_to_best else None
    summary = Summary._make([*means, seconds / iterations, per_iteration_to_best])
    if method == "sequential":  # it has no plan until its search is over
        return summary._replace(seconds_to_best=None, per_iteration_to_best=None)
    return summary


def _faster(table: dict[str, Summary], method: str) -> float | None:
    """How many of the method's iterations take as long as one of regional's."""
    slowest, own = table["regional"].per_iteration, table[method].per_iteration
    return slowest / own if slowest and own else None


def _table_2(trials: list[_Trial]) -> list[Table]:
    ours = {method: _mean_summary(trials, method) for method in _METHODS}
    first_time = Summary._fields.index("seconds")
    plans: list[list[Cell]] = []
    times: list[list[Cell]] = []
    for method, summary in ours.items():
        printed, faster = _faster(TABLE_2, method), _faster(ours, method)
        for whose, row, ratios in (
            ("paper", TABLE_2[method], (printed, None)),
            ("ours", summary, (faster, faster - printed if faster and printed else None)),
        ):
            plans.append([method, whose, *row[:first_time]])
            times.append([method, whose, *row[first_time:], *ratios])
        pairs = zip(summary[:first_time], TABLE_2[method], strict=False)
        signed = [
            None if mine is None or theirs is None else f"{mine - theirs:+z.2f}" for mine, theirs in pairs
        ]
        plans.append([method, "difference", *signed])
    labels = [Column("method"), Column("figures")]
    plan_columns = map(Column, ("COST", "D.D.", "ND", "NV", "IT", "IT to best", "RST"))
    time_columns = [
        Column("TIME"),
        Column("TIME to best"),
        Column("TPI", ".4g"),
        Column("TPI to best", ".4g"),
        Column("faster", ".1f"),
        Column("difference", "+z.1f"),
    ]
    plan_note = (
        "Against sequential: COST is per cent saved, D.D. per cent more direct distance, ND and NV fewer "
        "depots and vehicles. IT counts iterations and RST restarts. The paper's figures are for all 15 "
        "problems; a dash is one that it does not give or that is not legible."
    )
    time_note = (
        "TPI is the time per iteration, and 'faster' is regional's TPI over the method's. A nested method's "
        "time leaves out its sequential start. The paper used a VAX 4000-500, so only the ratios compare."
    )
    return [
        Table("Table 2: plans and iterations", [*labels, *plan_columns], plans, plan_note),
        Table("Table 2: seconds", [*labels, *time_columns], times, time_note),
    ]


def _on_public_files(trials: list[_Trial]) -> Table:
    rows = []
    for method in _METHODS:
        savings = [trial.saving(method) for trial in trials]
        cost = fmean(trial.runs[method].plan_cost for trial in trials)
        seconds = fmean(trial.runs[method].seconds for trial in trials)
        better, worse = sum(saving > 0 for saving in savings), sum(saving < 0 for saving in savings)
        rows.append((method, cost, fmean(savings), better, worse, seconds))
    columns = [Column("method"), Column("mean cost"), Column("saved %"), Column("better", "d")]
    columns += [Column("worse", "d"), Column("seconds")]
    note = f"Means over {len(trials)} files, and on how many a method is better or worse than sequential."
    return Table("The same methods on Tuzun and Burke's files", columns, rows, note)


def _open_depots(instance: Instance, run: Run) -> list[_OpenDepot]:
    tours: dict[int, list[list[int]]] = defaultdict(list)
    for route in to_indices(instance, Solution([Route(**route) for route in run.routes])):
        tours[route.depot].append([len(instance.depots) + customer for customer in route.customers])
    return [_measured(instance, depot, routes) for depot, routes in tours.items()]


def _measured(instance: Instance, depot: int, routes: list[list[int]]) -> _OpenDepot:
    nodes = [node for route in routes for node in route]
    customers = [instance.customers[node - len(instance.depots)] for node in nodes]
    direct = float(instance.arc_lengths(depot, nodes).sum())
    length = sum(float(instance.arc_lengths([depot, *route], [*route, depot]).sum()) for route in routes)
    vehicle = instance.vehicles[0]
    from_stops = route_length_from_stops(direct, len(nodes), len(nodes) / len(routes))
    from_limits = route_length_from_limits(
        direct,
        len(nodes),
        sum(customer.demand for customer in customers),
        vehicle.capacity,
        vehicle.max_length,
        fmean(customer.service for customer in customers),
    )
    return _OpenDepot(direct, length, (from_stops, from_limits))


def _errors(depots: dict[str, list[_OpenDepot]]) -> Table:
    """Formulas (11) and (13) beside the true length of each depot's routes."""
    rows = []
    for index, formula in enumerate(_FORMULAS):
        for limits, group in depots.items():
            shares = [100 * (depot.estimates[index] / depot.length - 1) for depot in group if depot.length]
            rows.append((formula, limits, len(shares), fmean(shares), fmean(map(abs, shares))))
    columns = [Column("formula"), Column("limits"), Column("depots", "d")]
    columns += [difference("mean error %"), Column("mean absolute error %")]
    note = "Every open depot of the plans of sequential and estimate5, with the default coefficients."
    return Table("Estimated against true route length", columns, rows, note)


def _draw(depots: dict[str, list[_OpenDepot]], path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

    picture = Figure(figsize=(8, 4.2), layout="constrained")
    panels = picture.subplots(1, len(_FORMULAS), sharex=True, sharey=True)
    for index, axes in enumerate(panels):
        for marker, (limits, group) in zip("o^", depots.items(), strict=False):
            points = [(depot.length, depot.estimates[index]) for depot in group if depot.length]
            axes.plot(*zip(*points, strict=True), marker, markersize=3, alpha=0.6, label=f"{limits} limits")
        axes.set(xscale="log", yscale="log", aspect="equal", title=f"Formula {_FORMULAS[index]}")
        axes.axline((100, 100), (200, 200), color="0.3", linewidth=0.8, label="no error")
        axes.set_xlabel("true length of a depot's routes")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(ScalarFormatter())
            axis.set_minor_formatter(NullFormatter())
    panels[0].set_ylabel("estimated length")
    panels[0].legend()
    save_picture(picture, path)
