"""The table that a journal wants: for each instance the best known, and each method's figures."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from lrpmodels.core.wording import counted
from lrpmodels.instances import benchmark_names, benchmark_set
from lrpmodels.lab.bench.gaps import Grid, References, proves_optimal
from lrpmodels.lab.bench.journal_layout import PARTIAL, PROVED, REFUTED, Figure, JournalTable, Row
from lrpmodels.lab.bench.papers import Published
from lrpmodels.lab.bench.runs import Run
from lrpmodels.lab.bench.statistics import mean
from lrpmodels.output.tables import Column
from lrpmodels.validation.audit.claims import refutes_bound, same_cost

_LEGEND = {
    PROVED: "Proved optimal: beside a method's cost, by that method.",
    PARTIAL: "Some runs have no valid plan, and are left out.",
    REFUTED: "Below a proved optimum or lower bound, so no plan has this cost.",
}


@dataclass(frozen=True)
class Score:
    """One method on one instance. `rounding` is how far a paper's cost may be from the true one."""

    best: float | None = None
    mean: float | None = None
    seconds: float | None = None
    rounding: float = 0.0
    best_mark: str = ""
    mean_mark: str = ""

    @property
    def valid_best(self) -> float | None:
        return None if self.best_mark == REFUTED else self.best


@dataclass(frozen=True)
class Method:
    """A method of the benchmark or of a paper, with its score on each instance that it has one for."""

    name: str
    scores: Mapping[str, Score]
    is_published: bool = False

    def on(self, instance: str) -> Score:
        return self.scores.get(instance, Score())

    @property
    def headers(self) -> list[str]:
        """A paper gets only the columns that it fills. Without means, its gap is that of its best cost."""
        best, means, seconds = (
            not self.is_published or any(getattr(score, name) is not None for score in self.scores.values())
            for name in ("best", "mean", "seconds")
        )
        wanted = {"Best": best, "Mean": means, "Gap": means, "Best gap": not means, "Seconds": seconds}
        return [header for header, is_wanted in wanted.items() if is_wanted]


def journal_table(grid: Grid, published: Sequence[Published]) -> JournalTable:
    methods = [*(_of_runs(grid, method) for method in grid.methods), *_of_papers(grid, published)]
    body = [_row(grid, instance, methods) for instance in grid.on]
    footer = [*_means(body, methods), _times_best(body, methods)]
    is_known = any(known.best_known is not None for known in grid.references.values())
    groups = [("", ["Best known" if is_known else "Best found"]), *((it.name, it.headers) for it in methods)]
    headers = ["instance", *(f"{title} {name.lower()}".strip() for title, own in groups for name in own)]
    return JournalTable(
        "Results by instance",
        list(map(Column, headers)),
        [(row.name, *(figure.value for figure in row.figures)) for row in (*body, *footer)],
        _note(grid, methods, body, is_known),
        groups=groups,
        body=body,
        footer=footer,
        bold="the lowest best cost of the row" if len(methods) > 1 else "it is as low as the first column",
    )


def doubts(grid: Grid, published: Sequence[Published]) -> Iterator[str]:
    """A sentence for each paper's cost that is too low to be true, or lower than the best known."""
    for it in (it for it in published if it.instance in grid.on):
        known, cost = grid.references[it.instance], min(it.costs)
        said = f"{it.place}: {it.method} has {cost:.10g} on {it.instance}, which is below the"
        if _is_refuted(cost, it.rounding, grid, it.instance):
            optimum = _optimum(grid, it.instance)
            proved = f"lower bound {known.bound:.10g}" if optimum is None else f"optimum {optimum:.10g}"
            yield f"{said} proved {proved}"
        elif known.best_known is not None and cost + it.rounding < known.best_known - known.rounding:
            yield f"{said} best known, {known.best_known:.10g}"


def _of_runs(grid: Grid, method: str) -> Method:
    cells = {instance: runs for instance in grid.on if (runs := grid.cell(method, instance))}
    return Method(method, {name: _score(runs, grid.references[name]) for name, runs in cells.items()})


def _score(runs: Sequence[Run], known: References) -> Score:
    costs = [run.cost for run in runs if run.cost is not None]
    return Score(
        min(costs, default=None),
        mean(costs),
        mean([run.seconds for run in runs]),
        best_mark=PROVED if any(proves_optimal(run, known.best_found) for run in runs) else "",
        mean_mark=PARTIAL if len(costs) < len(runs) else "",
    )


def _of_papers(grid: Grid, published: Sequence[Published]) -> list[Method]:
    scores: dict[str, dict[str, Score]] = {}
    for it in (it for it in published if it.instance in grid.on):
        marks = (REFUTED * _is_refuted(cost, it.rounding, grid, it.instance) for cost in (it.best, it.mean))
        name = f"{it.method} (published)" if it.method in grid.methods else it.method
        scores.setdefault(name, {})[it.instance] = Score(it.best, it.mean, it.seconds, it.rounding, *marks)
    return [Method(name, own, is_published=True) for name, own in scores.items()]


def _optimum(grid: Grid, instance: str) -> float | None:
    """As a run has proved it, or else the catalogue of the public sets."""
    known, set_name = grid.references[instance], grid.on[instance][0].set
    if known.optimum is not None or set_name not in benchmark_names():
        return known.optimum
    proved = {it.name: it.best_known for it in benchmark_set(set_name, False) if it.basis == "proof"}
    if known.best_known is None or proved.get(instance) != known.best_known:
        return None
    is_beaten = known.best_found is not None and known.best_found < known.best_known - known.rounding
    return None if is_beaten else known.best_known


def _is_refuted(cost: float | None, rounding: float, grid: Grid, instance: str) -> bool:
    known, floor = grid.references[instance], _optimum(grid, instance)
    if floor is not None and known.optimum is None:
        floor -= known.rounding
    elif floor is None and known.bound is not None:
        floor = None if refutes_bound(known.best_found or math.inf, known.bound) else known.bound
    return cost is not None and floor is not None and refutes_bound(cost + rounding, floor)


def _row(grid: Grid, instance: str, methods: Sequence[Method]) -> Row:
    known, scores = grid.references[instance], [method.on(instance) for method in methods]
    bests = [score.valid_best for score in scores]
    optimum = _optimum(grid, instance)
    if known.best_known is None and optimum is None:
        known = replace(known, best_found=min((best for best in bests if best is not None), default=None))
    reference = known.reference
    decimals = _decimals(reference)
    printed = (reference, *(score.best for score in scores))
    best_decimals = 0 if all(same_cost(it, round(it)) for it in printed if it) else decimals
    # Costs tie if they print alike, or differ by no more than a paper's rounding.
    highs = (round(it.valid_best, decimals) + it.rounding for it in scores if it.valid_best is not None)
    lowest = min(highs, default=math.inf)
    groups = [[Figure(reference, best_decimals, mark=PROVED * _is_reference(optimum, known))]]
    for method, score, best in zip(methods, scores, bests, strict=True):
        is_lowest = best is not None and round(best, decimals) - score.rounding <= lowest
        is_bold = is_lowest if len(methods) > 1 else known.is_reached(best)
        figures = {
            "Best": Figure(score.best, best_decimals, is_bold, score.best_mark),
            "Mean": Figure(score.mean, decimals, mark=score.mean_mark),
            "Gap": Figure(known.gap(score.mean)),
            "Best gap": Figure(known.gap(score.best)),
            "Seconds": Figure(score.seconds, 1),
        }
        groups.append([figures[header] for header in method.headers])
    return Row(instance, groups)


def _is_reference(cost: float | None, known: References) -> bool:
    if cost is None or known.reference is None:
        return False
    return abs(cost - known.reference) <= known.rounding or same_cost(cost, known.reference)


def _decimals(cost: float | None) -> int:
    """Two, or as many as show four digits of a small cost."""
    return max(2, 3 - math.floor(math.log10(cost))) if cost and cost > 0 else 2


def _means(body: Sequence[Row], methods: Sequence[Method]) -> Iterator[Row]:
    """Over all instances, then over those that the benchmark's methods share, then the papers' too.

    A method has a mean only where it has all of the row's instances, so that the means can be compared.
    """
    complete = [
        {row.name for row in body if _is_complete(method, row.groups[at])}
        for at, method in enumerate(methods, 1)
    ]
    every = {row.name for row in body}
    of_runs = [own for own, method in zip(complete, methods, strict=True) if not method.is_published]
    shared = (frozenset(every.intersection(*filter(None, sets))) for sets in ([], of_runs, complete))
    for names in dict.fromkeys(shared):
        if names and any(names <= own for own in complete):
            rows = [row for row in body if row.name in names]
            groups = [_averaged(rows, at, names <= own) for at, own in enumerate([every, *complete])]
            yield Row(f"Mean of {counted(len(names), 'instance')}", _with_lowest_bold(groups, methods))


def _with_lowest_bold(groups: list[list[Figure]], methods: Sequence[Method]) -> list[list[Figure]]:
    rivals = [own for own, it in zip(groups[1:], methods, strict=True) if "Best" in it.headers]
    lowest = min(
        (own[0] for own in rivals if own[0].value is not None), key=lambda it: it.value or 0, default=None
    )
    for own in rivals:
        if lowest and own[0].text == lowest.text and len(methods) > 1:
            own[0] = own[0]._replace(is_bold=True)
    return groups


def _is_complete(method: Method, figures: Sequence[Figure]) -> bool:
    costs = (figure for header, figure in zip(method.headers, figures, strict=True) if header != "Seconds")
    return all(figure.value is not None and figure.mark in ("", PROVED) for figure in costs)


def _averaged(rows: Sequence[Row], group: int, is_complete: bool) -> list[Figure]:
    means = []
    for column in zip(*(row.groups[group] for row in rows), strict=True):
        values = [figure.value for figure in column]
        decimals = max(1, *(figure.decimals for figure in column))
        means.append(Figure(mean(values) if is_complete and None not in values else None, decimals))
    return means


def _times_best(body: Sequence[Row], methods: Sequence[Method]) -> Row:
    groups = [[Figure()]]
    for at, method in enumerate(methods, 1):
        count = Figure(sum(row.groups[at][0].is_bold for row in body), 0)
        groups.append([count if header == "Best" else Figure() for header in method.headers])
    return Row("Times best", groups)


def _note(grid: Grid, methods: Sequence[Method], body: Sequence[Row], is_known: bool) -> str:
    headers = {header for method in methods for header in method.headers}
    marks = {figure.mark for row in body for figure in row.figures}
    sizes = Counter((run.method, run.instance) for run in grid.runs).values()
    fewest, most = min(sizes), max(sizes)
    runs = counted(most, "run") if fewest == most else f"{fewest} to {most} runs"
    is_mixed = is_known and any(known.best_known is None for known in grid.references.values())
    papers = ", ".join(method.name for method in methods if method.is_published)
    sentences = [
        f"Best and mean cost of {runs}, and the mean seconds of a run.",
        f"Gap: of the mean cost to the best {'known' if is_known else 'found'}, in %.",
        "Best gap: the same of the best cost." * ("Best gap" in headers),
        "Where no value is published, the best known is the best found." * is_mixed,
        grid.rules_note,
        f"The figures of {papers} are as published: not checked, and from other machines." * bool(papers),
        *(f"{mark} {meaning}" for mark, meaning in _LEGEND.items() if mark in marks),
    ]
    return " ".join(filter(None, sentences))
