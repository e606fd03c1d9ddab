"""What it costs to keep some depots open or closed."""

from collections.abc import Iterable
from itertools import chain

from lrpmodels.core.errors import InputError
from lrpmodels.core.features import WIDER, Support
from lrpmodels.instances.arguments import GivenInstance, instance_of
from lrpmodels.instances.kept_depots import depot_ids, keep_depots
from lrpmodels.studies.runner import OnScenario, improved, released, running
from lrpmodels.studies.study import Scenario, Study, comparison, conclusion, decided

# It changes only `status`, and the checker costs each plan anew on the other side.
SUPPORT = Support(WIDER | {"repeats"})


def what_if_keep(
    instance: GivenInstance,
    *,
    open: Iterable[str] = (),
    closed: Iterable[str] = (),
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int = 1,
    on_scenario: OnScenario | None = None,
) -> Study:
    """What does it cost to keep some depots open or closed? The `Study` compares that with a free choice.

    - `instance`: an `Instance`, the path of a file, or the name of a bundled example.
    - `open`, `closed`: depots, by id or name. They are free in the other scenario, whatever their `status`.
      Every other depot keeps its status in both, which the answer says.
    - `method`, `iterations`, `seed`, `workers`: as for `solve`, but the method cannot be a paper's heuristic.
    - `time_limit`: wall seconds for all solves together; 30 unless given.
    - `on_scenario`: is called with how many scenarios are done, and how many there are.

    Ctrl-C returns the study as far as it has come, with `interrupted` set.
    """
    instance = instance_of(instance)
    SUPPORT.require(instance, "what-if keep")
    wishes = {"open": depot_ids(instance, open), "closed": depot_ids(instance, closed)}
    if not any(wishes.values()):
        raise InputError("name a depot to keep open or closed, with --keep-open or --keep-closed")
    restricted, instance = keep_depots(instance, **wishes), released(instance, chain(*wishes.values()))
    with running(method, time_limit, iterations, seed, workers, on_scenario) as runner:
        kept = runner.solve(restricted, runner.share(2))
        runner.done(1, 2)
        free = improved(runner.solve(instance, runner.share(1)), instance, kept.solution)
    kept = improved(kept, restricted, free.solution)
    label = "Keeping " + " and ".join(f"{', '.join(ids)} {status}" for status, ids in wishes.items() if ids)
    choice, than = "Free choice", "a free choice"
    if others := decided(instance):
        choice, than = f"Keeping only {others}", f"keeping only {others}"
    scenarios = [Scenario(choice, instance, free), Scenario(label, restricted, kept)]
    answer = conclusion(comparison(label, kept, free, than), instance, scenarios)
    return Study("keep", answer, scenarios, runner.budget.interrupted)
