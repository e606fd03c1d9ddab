"""The tables of a benchmark."""

import json
import shlex
from collections import Counter
from collections.abc import Callable, Sequence

from lrpmodels.lab.bench.gaps import Grid, Yardstick
from lrpmodels.lab.bench.remarks import remarks
from lrpmodels.lab.bench.runs import Run
from lrpmodels.lab.bench.statistics import CONFIDENCE, margin, mean, paired_tests
from lrpmodels.output.tables import Cell, Column, Table

_GAP = "z.2f"
_INTERVAL = Column(f"± {CONFIDENCE:.0%}", _GAP)


def main_tables(grid: Grid) -> list[Table]:
    return [table(grid) for table in (_gaps, _methods, remarks, _tests)]


def further_tables(grid: Grid) -> list[Table]:
    return [table(grid) for table in (_cells, _settings, _instances, _environments)]


def _columns(*headers: str, style: str = _GAP) -> list[Column]:
    return [Column(header, style) for header in headers]


def _gaps(grid: Grid) -> Table:
    figures: dict[str, list[Cell]] = {
        instance: [mean(grid.gaps(method, instance)) for method in grid.methods] for instance in grid.on
    }
    rows: list[Sequence[Cell]] = [
        (instance, stick.reference, stick.kind, *figures[instance])
        for instance, stick in grid.yardsticks.items()
    ]
    sets = list(dict.fromkeys(runs[0].set for runs in grid.on.values()))
    groups = {f"mean of {name}": [name] for name in sets if name and len(sets) > 1} | {"mean": sets}
    for title, members in groups.items():
        instances = [instance for instance, runs in grid.on.items() if runs[0].set in members]
        means = (mean([mean(grid.gaps(method, name)) for name in instances]) for method in grid.methods)
        rows.append((title, None, None, *means))
    # A header is also a key in JSON, and so must be unique.
    fixed = ("instance", "reference", "which is")
    headers = [f"{method} (method)" if method in fixed else method for method in grid.methods]
    note = f"Each figure is the mean of {len(grid.seeds)} seeds. " if len(grid.seeds) > 1 else ""
    if any(run.cost is None for run in grid.runs):
        note += "Runs without a plan are left out, so the means may not be comparable."
    elif not all(grid.cell(method, instance) for method in grid.methods for instance in grid.on):
        note += "Not every method ran on every instance, so the means may not be comparable."
    return Table("Gap to the reference in %", _columns(*fixed, *headers), rows, note.strip())


def _mean_by_instance(
    grid: Grid, method: str, measure: Callable[[Yardstick, float | None], float | None]
) -> float | None:
    cells = ((stick, grid.cell(method, instance)) for instance, stick in grid.yardsticks.items())
    return mean([mean([measure(stick, run.cost) for run in runs]) for stick, runs in cells])


def _methods(grid: Grid) -> Table:
    rows = []
    for method in grid.methods:
        runs, scores = grid.of(method), grid.scores(method)
        counts = (
            len(runs),
            sum(run.cost is not None for run in runs),
            sum(grid.yardsticks[run.instance].is_reached(run.cost) for run in runs),
            sum(run.status in ("optimal", "infeasible") for run in runs),
        )
        gaps = (
            mean(scores),
            margin(scores),
            mean([min(grid.gaps(method, instance), default=None) for instance in grid.on]),
            max((gap for instance in grid.on for gap in grid.gaps(method, instance)), default=None),
            _mean_by_instance(grid, method, Yardstick.gap_to_optimum),
            _mean_by_instance(grid, method, Yardstick.gap_to_bound),
        )
        rows.append((method, *counts, *gaps, mean([run.seconds for run in runs])))
    columns = [
        *_columns("method", "runs", "plans", "at reference", "proved", style="d"),
        *(Column("mean gap", _GAP), _INTERVAL),
        *_columns("best seed", "worst run", "to optimum", "to bound", "seconds"),
    ]
    note = (
        f"Gaps are in %. The interval is Student's, over {grid.units}. The gaps to optimum and bound "
        "cover the instances for which a run has proved one."
    )
    return Table("Methods", columns, rows, note)


def _tests(grid: Grid) -> Table:
    scores = {method: grid.scores(method) for method in grid.methods}
    tests = paired_tests(scores) if len(scores[grid.methods[0]]) > 1 else []
    columns = [
        *_columns("first", "second", "first better", "equal", "second better", style="d"),
        *_columns("p", "p after Holm", style=".3g"),
    ]
    note = f"Two-sided, on the gaps, paired by the {grid.units} on which both methods have a plan."
    return Table("Wilcoxon signed-rank tests", columns, tests, note)


def _cells(grid: Grid) -> Table:
    rows = []
    for instance, stick in grid.yardsticks.items():
        for method in grid.methods:
            if runs := grid.cell(method, instance):
                costs, gaps = [run.cost for run in runs if run.cost is not None], grid.gaps(method, instance)
                best, average = min(costs, default=None), mean(costs)
                figures = (stick.gap(best), mean(gaps), margin(gaps), stick.gap_to_optimum(average))
                rest = (
                    mean([stick.gap_to_bound(cost) for cost in costs]),
                    mean([run.seconds for run in runs]),
                )
                rows.append((instance, method, len(runs), len(costs), best, average, *figures, *rest))
    columns = [
        *_columns("instance", "method", "runs", "plans", style="d"),
        *_columns("best cost", "mean cost", "best gap", "mean gap"),
        *(_INTERVAL, *_columns("to optimum", "to bound", "seconds")),
    ]
    return Table("Each method on each instance", columns, rows, "The interval is Student's, over seeds.")


def _settings(grid: Grid) -> Table:
    rows = []
    for method in grid.methods:
        runs = grid.of(method)
        seeds = " ".join(map(str, sorted({run.seed for run in runs})))
        limits = _span([run.time_limit for run in runs]), _span([run.iterations for run in runs])
        rows.append((method, _what_ran(runs[-1]), runs[-1].entrant["checksum"][:22], seeds, *limits))
    return Table(
        "Settings", _columns("method", "what ran", "code", "seeds", "time limit", "iterations"), rows
    )


def _what_ran(run: Run) -> str:
    entrant = run.entrant
    if "command" in entrant:
        return f"{shlex.join(entrant['command'])} (layout {entrant['layout']})"
    options = (
        f"{name}={json.dumps(value, ensure_ascii=False)}" for name, value in entrant["options"].items()
    )
    return ", ".join([entrant.get("method") or f"function {entrant['function']}", *options])


def _span(values: Sequence[float | None]) -> str | None:
    given = sorted({value for value in values if value is not None})
    return " to ".join(dict.fromkeys(f"{value:.10g}" for value in given[:1] + given[-1:])) or None


def _instances(grid: Grid) -> Table:
    rows = [
        (name, grid.on[name][0].set, stick.best_known, stick.optimum, stick.bound, grid.on[name][0].checksum)
        for name, stick in grid.yardsticks.items()
    ]
    return Table("Instances", _columns("instance", "set", "best known", "optimum", "bound", "SHA-256"), rows)


def _environments(grid: Grid) -> Table:
    tally = Counter(
        ", ".join(f"{key} {value}" for key, value in run.environment.items()) for run in grid.runs
    )
    rows = [(runs, environment) for environment, runs in tally.items()]
    return Table("Machines and versions", _columns("runs", "environment", style="d"), rows)
