"""A formulation as a method. Pyomo is imported only once the instance is known to fit."""

import math

from lrpmodels.core.budget import Budget
from lrpmodels.core.instance import Instance
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome
from lrpmodels.formulations.catalogue import PAPERS, module_of, refuse_if_too_large
from lrpmodels.formulations.data import data_of
from lrpmodels.formulations.plans import cost_of, routes_of


def refuse_what_cannot_run(name: str, instance: Instance, options: Options, seconds: float) -> None:
    """Raise the `InputError` that `run` would, before any time goes into a start."""
    refuse_if_too_large(name, instance, seconds=seconds)
    PAPERS[name].refuse_unless_it_takes(instance, options.variant, PAPERS.values())
    if options.solver != "highs":
        from lrpmodels.formulations.mip.other_solvers import installed_solver

        installed_solver(options.solver)


def run(name: str, instance: Instance, options: Options, budget: Budget) -> Outcome:
    """Solve the instance with the formulation `name`. All but a printed model give a bound, or a proof."""
    # A plan in hand is never lost to a refusal for lack of time.
    in_hand = options.start is not None or budget.interrupted
    refuse_what_cannot_run(name, instance, options, math.inf if in_hand else budget.remaining())
    if options.variant == "printed":
        return _run_as_printed(name, instance, options, budget)
    from lrpmodels.formulations.proof import Proof

    return Proof(name, instance, options, budget).run()


def _run_as_printed(name: str, instance: Instance, options: Options, budget: Budget) -> Outcome:
    """The papers take the fleet as given. It is one that is enough for the real problem."""
    from lrpmodels.formulations.mip.as_given import model_details, solve_as_given
    from lrpmodels.formulations.mip.solvers import Answer
    from lrpmodels.formulations.proof import enough_vehicles

    data = data_of(instance)
    vehicles = max(data.most_routes, 1)
    if options.start is not None:
        vehicles = enough_vehicles(instance, cost_of(data, routes_of(instance, options.start)), budget)
    if budget.expired():
        return Outcome(details=model_details(Answer("stopped", -math.inf)))
    refuse_if_too_large(name, instance, vehicles, budget.remaining())
    model = module_of(name).formulate(data, "printed", PAPERS[name].fleet(data, vehicles))
    return solve_as_given(model, options, budget)
