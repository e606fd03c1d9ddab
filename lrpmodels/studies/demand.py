"""How a chosen set of depots holds up when demand varies: an open question in Nagy and Salhi (1996)."""

import statistics
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from lrpmodels.core.errors import InputError
from lrpmodels.core.features import WIDER, Support
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Customer
from lrpmodels.core.values import between, checked, count
from lrpmodels.core.wording import counted, figure
from lrpmodels.instances.arguments import GivenInstance, GivenSolution, instance_of, solution_of
from lrpmodels.instances.kept_depots import depot_ids, with_only
from lrpmodels.studies.runner import OnScenario, Runner, improved, released, running
from lrpmodels.studies.study import Scenario, Study, conclusion, regret

# It scales every load of a customer, and takes a depot to be chosen if it sends a route or is kept open.
SUPPORT = Support(WIDER | {"repeats"})
LEVELS = (0.8, 1.0, 1.2)


def what_if_demand(
    instance: GivenInstance,
    *,
    depots: Iterable[str] | None = None,
    plan: GivenSolution | None = None,
    levels: Iterable[float] = LEVELS,
    spread: float = 0.2,
    samples: int = 3,
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int = 1,
    on_scenario: OnScenario | None = None,
) -> Study:
    """How do some depots hold up when demand varies? The `Study` compares them with depots chosen anew.

    - `depots`, `plan`: the depots to test, by id or name, or a plan that opens them. With neither, they are
      the best for today's demand.
    - `levels`: the factors by which all demand is multiplied, and with it pickups and further loads.
    - `spread`: each customer's demand is also multiplied by a uniform draw from 1 ± `spread`.
    - `samples`: how many such draws are made at each level.

    The other arguments are those of `what_if_keep`.
    """
    instance = instance_of(instance)
    SUPPORT.require(instance, "what-if demand")
    levels, spread, samples = _checked(levels, spread, samples)
    chosen = _chosen(instance, depots, plan)
    # Choosing anew must allow the depots under test.
    instance = released(
        instance, (it.id for it in instance.depots if it.status == "closed" and it.id in (chosen or ()))
    )
    total = len(levels) * samples
    with running(method, time_limit, iterations, seed, workers, on_scenario) as runner:
        if chosen is None:
            today = Scenario("Today's demand", instance, runner.solve(instance, runner.share(5)))
            chosen = today.depots
            if today.result.solution is None:
                lack = "There is no plan" if today.result.status == "infeasible" else "No plan was found"
                finding = f"{lack} for today's demand, so there are no depots to test."
                answer = conclusion(finding, instance, [today])
                return Study("demand", answer, [today], runner.budget.interrupted)
        scenarios: list[Scenario] = []
        for label, level, varied in _variations(instance, levels, spread, samples, runner.seed):
            scenarios.append(_scenario(label, level, varied, chosen, runner, total - len(scenarios)))
            runner.done(len(scenarios), total)
            if runner.budget.interrupted:
                break
    answer = conclusion(_answer(chosen, scenarios), instance, scenarios)
    return Study("demand", answer, scenarios, runner.budget.interrupted)


def _checked(levels: Iterable[float], spread: float, samples: int) -> tuple[list[float], float, int]:
    if not (levels := sorted({checked("a level", between(0.001, 1000), level) for level in levels})):
        raise InputError("there must be at least one level")
    spread = checked("spread", between(0, 1), spread)
    samples = checked("samples", between(1, 1000, count), samples)
    return levels, spread, samples if spread else 1


def _chosen(instance: Instance, depots: Iterable[str] | None, plan: GivenSolution | None) -> list[str] | None:
    if depots is not None and plan is not None:
        raise InputError("give either the depots or a plan, not both")
    if plan is not None:
        depots = [route.depot for route in solution_of(plan, instance).routes]
    if depots is None:
        return None
    ids = depot_ids(instance, depots)
    if not ids and any(customer.skip_cost is None for customer in instance.customers):
        raise InputError("there are no depots to test")
    return [depot.id for depot in instance.depots if depot.id in ids or depot.status == "open"]


def _variations(
    instance: Instance, levels: Sequence[float], spread: float, samples: int, seed: int
) -> Iterator[tuple[str, float, Instance]]:
    """Each level has the same draws, so that levels differ by nothing else."""
    for level in levels:
        for sample in range(samples):
            draws = np.random.default_rng([seed, sample])
            factors = level * draws.uniform(1 - spread, 1 + spread, len(instance.customers))
            customers = [
                _scaled(it, factor) for it, factor in zip(instance.customers, factors.tolist(), strict=True)
            ]
            label = f"Demand × {figure(level)}" + (f", draw {sample + 1}" if samples > 1 else "")
            yield label, level, replace(instance, customers=customers)


def _scaled(customer: Customer, factor: float) -> Customer:
    """A larger order is larger in every load."""
    others = {name: amount * factor for name, amount in customer.other_demand.items()}
    return replace(
        customer, demand=customer.demand * factor, pickup=customer.pickup * factor, other_demand=others
    )


def _scenario(
    label: str, level: float, varied: Instance, chosen: list[str], runner: Runner, left: int
) -> Scenario:
    """`left` scenarios, this one among them, share the time. Each has two solves."""
    fixed = with_only(varied, chosen)
    stay = runner.solve(fixed, runner.share(2 * left))
    move = improved(runner.solve(varied, runner.share(2 * left - 1)), varied, stay.solution)
    return Scenario(label, fixed, improved(stay, fixed, move.solution), level, Scenario(label, varied, move))


def _answer(chosen: list[str], scenarios: list[Scenario]) -> str:
    statuses = [scenario.result.status for scenario in scenarios]
    served = len(scenarios) - statuses.count("infeasible") - statuses.count("unknown")
    opened = ", ".join(chosen) or "no depot"
    answer = f"With {opened} open, {served} of {counted(len(scenarios), 'scenario')} had a plan."
    for status, words in (("infeasible", "there is none"), ("unknown", "none was found in the time")):
        failed = [it for it in scenarios if it.result.status == status]
        if failed:
            others = sum(bool(it.relocated and it.relocated.result.solution) for it in failed)
            answer += f" In {len(failed)} {words}; other depots serve {others} of those."
    if regrets := [share for share in map(regret, scenarios) if share is not None]:
        mean, worst = (figure(round(100 * pick(regrets), 2)) for pick in (statistics.fmean, max))
        answer += f" Keeping them cost {mean}% more than choosing anew on average, and {worst}% at worst."
    return answer
