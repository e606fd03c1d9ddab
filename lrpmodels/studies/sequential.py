"""What locating first and routing afterwards would have cost."""

from lrpmodels.core.features import WIDER, Support
from lrpmodels.core.instance import Instance
from lrpmodels.core.result import Result
from lrpmodels.instances.arguments import GivenInstance, instance_of
from lrpmodels.instances.kept_depots import with_only
from lrpmodels.solver.repeats import driven_once
from lrpmodels.studies.runner import OnScenario, Runner, improved, running
from lrpmodels.studies.study import Scenario, Study, comparison, conclusion

# The location model must know every rule that decides which depots can serve the customers.
SUPPORT = Support(WIDER | {"repeats"})

# The label of each way to locate, and whether a customer pays only for its share of a vehicle.
_ESTIMATES = {"Locating by direct trips": False, "Locating by load and distance": True}


def what_if_sequential(
    instance: GivenInstance,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int = 1,
    on_scenario: OnScenario | None = None,
) -> Study:
    """What does it cost to locate first and route afterwards? The `Study` compares that with doing both.

    Two location models that know no routes choose the depots. One gives each customer a round trip of its
    own, and the other charges it for its share of a full vehicle. The arguments are those of `what_if_keep`.
    """
    instance = instance_of(instance)
    SUPPORT.require(instance, "what-if sequential")
    with running(method, time_limit, iterations, seed, workers, on_scenario) as runner:
        together = runner.solve(instance, runner.share(2.5))
        apart: list[Scenario] = []
        for label, by_load in _ESTIMATES.items():
            runner.done(1 + len(apart), 1 + len(_ESTIMATES))
            if not runner.budget.interrupted:
                seconds = runner.share(len(_ESTIMATES) - len(apart))
                apart.append(_located(instance, label, by_load, runner, seconds, apart))
    for scenario in apart:
        together = improved(together, instance, scenario.result.solution)
    apart = [
        Scenario(it.label, it.instance, improved(it.result, it.instance, together.solution)) for it in apart
    ]
    scenarios = [Scenario("Locating and routing together", instance, together), *apart]
    sentences = [comparison(it.label, it.result, together, "locating and routing together") for it in apart]
    answer = conclusion(" ".join(sentences) or "It was stopped before any comparison.", instance, scenarios)
    return Study("sequential", answer, scenarios, runner.budget.interrupted)


def _located(
    instance: Instance, label: str, by_load: bool, runner: Runner, seconds: float, earlier: list[Scenario]
) -> Scenario:
    from lrpmodels.formulations.facility_location import locate

    budget = runner.budget.portion(seconds)
    location = locate(driven_once(instance), by_load, budget.portion(seconds / 2))
    if location is None:
        nothing = Result(
            status="unknown",
            solution=None,
            cost=None,
            lower_bound=None,
            method=runner.method,
            seed=runner.seed,
            seconds=0.0,
            reason="the location model gave no set of depots",
        )
        return Scenario(label, instance, nothing)
    fixed = with_only(instance, location.depots)
    if not location.is_optimal:
        label += " (location model cut short)"
    same = next((scenario.result for scenario in earlier if scenario.instance == fixed), None)
    return Scenario(label, fixed, same or runner.solve(fixed, budget.remaining()))
