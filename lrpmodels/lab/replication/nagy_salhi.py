"""Nagy and Salhi (1996): Tables 1 and 2 on problems like theirs, and the same methods on public files."""

from collections import defaultdict
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.instances import benchmark_set
from lrpmodels.instances.designs.nagy_salhi import PROBLEMS, generate
from lrpmodels.lab.replication import nagy_salhi_figures as paper
from lrpmodels.lab.replication.nagy_salhi_lengths import OpenDepot, draw, errors, open_depots
from lrpmodels.lab.replication.runs import Run, Runs
from lrpmodels.lab.replication.tables import difference
from lrpmodels.output.tables import Cell, Column, Table

_METHODS = ("sequential", *paper.NESTED)
_QUICK = (12, 22)
_LOOSE_SET = 4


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
        errors(_depots(generated)),
        *([_on_public_files(public)] if public else []),
    ]


def plot(runs: Runs, quick: bool, path: Path) -> None:
    draw(_depots(_generated(runs, quick)), path)


def _generated(runs: Runs, quick: bool) -> dict[int, _Trial]:
    problems = _QUICK if quick else PROBLEMS
    runs.expect(len(_METHODS) * len(problems))
    return {problem: _trial(runs, generate(problem)) for problem in problems}


def _trial(runs: Runs, instance: Instance) -> _Trial:
    return _Trial(instance, {method: runs.solve(instance, method) for method in _METHODS})


def _depots(trials: dict[int, _Trial]) -> dict[str, list[OpenDepot]]:
    depots: dict[str, list[OpenDepot]] = defaultdict(list)
    for problem, trial in trials.items():
        for method in ("sequential", "estimate5"):
            limits = "loose" if problem // 10 == _LOOSE_SET else "tight"
            depots[limits] += open_depots(trial.instance, trial.runs[method])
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
                    fmean(paper.TABLE_1[problem][index] for problem in problems),
                    fmean(trials[problem].saving(method) for problem in problems),
                )
                for index, method in enumerate(paper.NESTED)
            ]
            figures.append([label, *(figure for pair in pairs for figure in pair)])
            if not label.isdigit():
                differences.append([label, *(ours - printed for printed, ours in pairs)])
    names = paper.NESTED.values()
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
    depots, depots_before = open_depots(trial.instance, run), open_depots(trial.instance, sequential)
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


def _mean_summary(trials: list[_Trial], method: str) -> paper.Summary:
    means = [fmean(column) for column in zip(*(_summary(trial, method) for trial in trials), strict=True)]
    *_, iterations, iterations_to_best, _, seconds, seconds_to_best = means
    per_iteration_to_best = seconds_to_best / iterations_to_best if iterations_to_best else None
    summary = paper.Summary._make([*means, seconds / iterations, per_iteration_to_best])
    if method == "sequential":  # it has no plan until its search is over
        return summary._replace(seconds_to_best=None, per_iteration_to_best=None)
    return summary


def _faster(table: dict[str, paper.Summary], method: str) -> float | None:
    """How many of the method's iterations take as long as one of regional's."""
    slowest, own = table["regional"].per_iteration, table[method].per_iteration
    return slowest / own if slowest and own else None


def _table_2(trials: list[_Trial]) -> list[Table]:
    ours = {method: _mean_summary(trials, method) for method in _METHODS}
    first_time = paper.Summary._fields.index("seconds")
    plans: list[list[Cell]] = []
    times: list[list[Cell]] = []
    for method, summary in ours.items():
        printed, faster = _faster(paper.TABLE_2, method), _faster(ours, method)
        for whose, row, ratios in (
            ("paper", paper.TABLE_2[method], (printed, None)),
            ("ours", summary, (faster, faster - printed if faster and printed else None)),
        ):
            plans.append([method, whose, *row[:first_time]])
            times.append([method, whose, *row[first_time:], *ratios])
        pairs = zip(summary[:first_time], paper.TABLE_2[method], strict=False)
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
