"""`check` judges a given plan. `certify` goes on to prove it optimal, improve it, or bound its gap."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from lrpmodels.core.budget import Aside, Budget, Progress
from lrpmodels.core.features import WIDER, Support
from lrpmodels.core.instance import Instance, ignored_rules, sub_instance
from lrpmodels.core.options import Options
from lrpmodels.core.result import Result, gap_of, rounding_tolerance
from lrpmodels.core.rules import rules_of
from lrpmodels.core.showable import Showable
from lrpmodels.core.solution import IndexRoute, Solution, from_indices, to_indices
from lrpmodels.instances.arguments import GivenInstance, GivenSolution, instance_of, solution_of
from lrpmodels.instances.kept_depots import with_only
from lrpmodels.instances.saved_rules import note_other_rules
from lrpmodels.solver import pipelines
from lrpmodels.solver.incumbent import Incumbent
from lrpmodels.solver.methods import METHODS
from lrpmodels.solver.repeats import repeating
from lrpmodels.solver.solve import budget_of, rules_for, run_method
from lrpmodels.solver.status import checked_result
from lrpmodels.solver.under_rules import try_promise_briefly
from lrpmodels.validation import checker
from lrpmodels.validation.checker import Check

# It reorders each route as an instance of its own, which is right only for these features.
SUPPORT = repeating(Support(WIDER))
MOST_FOR_BRUTE_FORCE = 9  # stops
MOST_UNDER_RULES = 6  # stops, as brute force then tries every order
ORDER_SHARE = 0.1  # of the time, at most
SOLVING_SHARE = 0.8  # of the rest; what remains tells a loss in the depots from one in the assignment


class Loss(NamedTuple):
    """What a plan costs more than the better one: by its `depots`, `assignment` and visiting `order`."""

    depots: float
    assignment: float
    order: float


@dataclass(frozen=True, kw_only=True)
class Certificate(Showable):
    """The answer of `certify`.

    - `verdict`: "optimal" (proved), "improvable", "bounded" (neither was shown in the time), or "infeasible"
      (the plan breaks the rules in `violations`).
    - `cost`, `gap`: of the given plan.
    - `lower_bound`: no plan costs less.
    - `better`, `loss`: only if improvable: the cheaper plan as a `Result`, and where the given plan loses.
    - `ignored`: a sentence for each rule in the input that the instance does not hold.
    - `rules`: the `name` and `fingerprint` of the user's rules, if it holds under any.
    """

    verdict: Literal["optimal", "improvable", "bounded", "infeasible"]
    cost: float | None
    lower_bound: float | None
    seconds: float
    violations: Sequence[str] = ()
    better: Result | None = None
    loss: Loss | None = None
    interrupted: bool = False
    ignored: Sequence[str] = ()
    rules: Mapping[str, str] | None = None

    @property
    def gap(self) -> float | None:
        """How far above the optimum the cost can be, as a share of the cost."""
        return gap_of(self.cost, self.lower_bound)

    def to_dict(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "cost": self.cost,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "seconds": self.seconds,
            "violations": list(self.violations),
            **({"interrupted": True} if self.interrupted else {}),
            **({"ignored": list(self.ignored)} if self.ignored else {}),
            **({"rules": dict(self.rules)} if self.rules else {}),
            **({"loss": self.loss._asdict()} if self.loss else {}),
            **({"better": self.better.to_dict()} if self.better else {}),
        }


def check(instance: GivenInstance, solution: GivenSolution, *, rules: Any = None) -> Check:
    """Recompute the cost of a plan. The `Check` also lists every rule that the plan breaks.

    - `instance`: an `Instance`, the path of a file, or the name of a bundled example.
    - `solution`: a `Solution`, a `Result`, the path of a file, `{"routes": [...]}`, or a list of routes such
      as `[("D1", ["C1", "C2"])]`.
    - `rules`: a variant of your own: the path of a Python file, or any object with its functions.
    """
    instance = instance_of(instance)
    plan, rules = solution_of(solution, instance), rules_of(rules)
    note_other_rules(solution, rules)
    return checker.check(instance, plan, rules)


def certify(
    instance: GivenInstance,
    solution: GivenSolution,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int = 1,
    on_progress: Callable[[Progress], None] | None = None,
    rules: Any = None,
) -> Certificate:
    """Check a plan, and then prove it optimal, improve it, or bound its gap. The `Certificate` says which.

    - `instance`: an `Instance`, the path of a file, or the name of a bundled example.
    - `solution`: the plan, in any form that `check` takes.
    - `time_limit`: wall seconds, 30 unless given. `math.inf` is no limit.
    - `seed`, `workers`, `on_progress`, `rules`: as for `solve`.

    Ctrl-C returns what is known by then, with `interrupted` set.
    """
    instance = instance_of(instance)
    SUPPORT.require(instance, "certify")
    METHODS["auto"].support.require(instance, "certify")
    plan, rules = solution_of(solution, instance), rules_for(instance, rules)
    note_other_rules(solution, rules)
    options, budget = Options(seed=seed, workers=workers, rules=rules), budget_of(time_limit, on_progress)
    checked = checker.check(instance, plan, rules)
    if not checked.feasible or checked.cost is None:
        return Certificate(
            verdict="infeasible",
            cost=checked.cost,
            lower_bound=None,
            seconds=budget.elapsed(),
            violations=checked.violations,
            ignored=ignored_rules(instance),
            rules=checked.rules,
        )
    with budget.stopping_on_ctrl_c():
        if rules:
            try_promise_briefly(instance, rules, budget)
        best, loss = _best_and_loss(instance, plan, checked.cost, options, budget)
    known = Certificate(
        verdict="bounded",
        cost=checked.cost,
        lower_bound=best.lower_bound,
        seconds=best.seconds,
        interrupted=best.interrupted,
        ignored=ignored_rules(instance),
        rules=checked.rules,
    )
    if sum(loss) > _rounding(checked.cost):
        return replace(known, verdict="improvable", better=best, loss=loss)
    if best.status != "optimal":
        return known
    return replace(known, verdict="optimal", lower_bound=checked.cost if best.gap == 0 else best.lower_bound)


def _rounding(cost: float) -> float:
    """The same lengths in another order may add up to this much less."""
    return min(1e-12 * cost, rounding_tolerance(cost))


def _best_and_loss(
    instance: Instance, plan: Solution, cost: float, options: Options, budget: Budget
) -> tuple[Result, Loss]:
    """Free the order, then everything. If that moves a depot, a third solve frees all but the depots."""
    incumbent = Incumbent(instance, budget, plan, options.rules)
    ordered = _with_best_order(instance, plan, options, budget.portion(ORDER_SHARE * budget.remaining()))
    incumbent.add_plan("reordering", ordered)
    with_order = incumbent.cost
    solving = budget.portion(SOLVING_SHARE * budget.remaining())
    outcome = run_method(METHODS["auto"], instance, replace(options, start=incumbent.solution), solving)
    incumbent.add(outcome.details.get("bounded_by", "auto"), outcome)
    with_assignment = incumbent.cost
    has_other_depots = _open_depots(instance, outcome.solution or plan) != _open_depots(instance, plan)
    if incumbent.cost < with_order and has_other_depots:
        assigned, with_assignment = _with_same_depots(instance, ordered, options, Aside(budget))
        incumbent.add_plan("auto", assigned)
        # That solve kept idle depots open. A plan cannot, and may pay more to close them.
        with_assignment = max(with_assignment, incumbent.cost)
    steps = with_assignment - incumbent.cost, with_order - with_assignment, cost - with_order
    loss = Loss(*(step if step > _rounding(cost) else 0.0 for step in steps))
    best = checked_result(
        instance, incumbent.outcome(), budget, method="auto", seed=options.seed, rules=options.rules
    )
    return best, loss


def _open_depots(instance: Instance, plan: Solution) -> set[str]:
    return set(checker.check(instance, plan).depot_loads)


def _with_best_order(instance: Instance, plan: Solution, options: Options, budget: Budget) -> Solution:
    """Each route keeps its depot, vehicle and customers. Short routes come first, as they are quick."""
    routes = to_indices(instance, plan)
    waiting = [at for at, route in enumerate(routes) if len(route.customers) > 1]
    waiting.sort(key=lambda at: len(routes[at].customers), reverse=True)
    while waiting and not budget.expired():
        at = waiting.pop()
        routes[at] = _reordered(instance, routes[at], options, Aside(budget), len(waiting) + 1)
    return from_indices(instance, routes)


def _with_same_depots(
    instance: Instance, plan: Solution, options: Options, budget: Budget
) -> tuple[Solution, float]:
    """The best plan found with exactly these depots open, and its cost if all of them are paid for."""
    fixed = with_only(instance, _open_depots(instance, plan))
    best = run_method(METHODS["auto"], fixed, replace(options, start=plan), budget).solution or plan
    return best, checker.check(fixed, best, options.rules).cost or 0.0


def _reordered(
    instance: Instance, route: IndexRoute, options: Options, budget: Budget, left: int
) -> IndexRoute:
    """`left` routes, this one among them, share the budget."""
    alone, stops = _alone(instance, route), len(route.customers)
    start = from_indices(alone, [IndexRoute(0, range(stops))])
    rules, share = options.rules, budget.portion(budget.remaining() / left)
    searching = Options(seed=options.seed, start=start, iterations=20 * stops**2, rules=rules)
    if stops <= (MOST_UNDER_RULES if rules else MOST_FOR_BRUTE_FORCE):
        found = run_method(METHODS["brute-force"], alone, Options(rules=rules), budget).solution
    elif rules:
        found = run_method(METHODS["lns"], alone, searching, share).solution
    else:
        from lrpmodels.core.compiling import compilation_off_the_clock

        with compilation_off_the_clock(budget):
            found = pipelines.search(alone, searching, share, recombine=False).solution
    best = min(start, found or start, key=lambda plan: checker.check(alone, plan, rules).cost or 0.0)
    order = to_indices(alone, best)[0].customers
    return route._replace(customers=[route.customers[at] for at in order])


def _alone(instance: Instance, route: IndexRoute) -> Instance:
    """The route as a travelling salesman's problem: no stop is skipped, and `min_load` is left out."""
    alone = sub_instance(instance, [route.depot], route.customers, [route.vehicle])
    return replace(
        alone,
        repeats=1.0,
        depots=[replace(alone.depots[0], min_load=0)],
        customers=[replace(customer, skip_cost=None) for customer in alone.customers],
        vehicles=[replace(alone.vehicles[0], count=1)],
    )
