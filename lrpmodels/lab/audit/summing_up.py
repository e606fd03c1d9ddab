"""From a finished hunt to the `Audit` that the user gets."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lrpmodels.core.errors import InputError
from lrpmodels.core.notices import notice
from lrpmodels.core.wording import counted
from lrpmodels.lab.audit.findings import Audit
from lrpmodels.lab.audit.scope import Scope, spelled
from lrpmodels.lab.workers.entrants import Entrant
from lrpmodels.output.tables import percent_above
from lrpmodels.validation.audit.claims import same_cost
from lrpmodels.validation.audit.faults import Fault, Trial
from lrpmodels.validation.audit.hunt import Hunt


def audit_of(entrant: Entrant, scope: Scope, hunt: Hunt, fault: Fault | None) -> Audit:
    judged = [
        trial for trial in hunt.trials if _is_judged(trial, entrant) or (fault and not trial.claim.mishap)
    ]
    if not judged and not fault:
        reason = hunt.trials[-1].claim.message or "no solve ended in time; raise the run limit"
        raise InputError(f"{entrant.label} could not be tried on any instance: {reason}")
    _note_refusals(entrant, hunt.trials)
    found = Audit(
        subject=entrant.label,
        instances=len(judged),
        skipped=len(hunt.trials) - len(judged),
        features=sorted(map(spelled, scope.features)),
        max_customers=scope.max_customers,
        seconds=hunt.budget.elapsed(),
        interrupted=hunt.budget.interrupted,
    )
    if fault is None:
        return found if entrant.is_model else replace(found, **_quality(judged))
    trial = fault.trial
    return replace(
        found,
        failure=fault.kind,
        message=fault.message.encode(errors="replace").decode(),
        counterexample=replace(trial.instance, name="counterexample"),
        minimal=hunt.is_minimal,
        seed=trial.seed,
        violations=trial.violations,
        wrong=trial.claim.solution,
        right=trial.best,
        cost=trial.claim.cost if entrant.is_model else trial.cost,
        optimum=trial.optimum,
    )


def _is_judged(trial: Trial, entrant: Entrant) -> bool:
    """Not if the instance was refused, or if the solve of a model ended undecided."""
    claim = trial.claim
    return claim.mishap != "refused" and not (entrant.is_model and claim.status in ("feasible", "unknown"))


def _quality(trials: Sequence[Trial]) -> dict[str, Any]:
    """How good a heuristic is, as the fields `quality`, `worst` and `seed` of its audit."""
    feasible = [trial for trial in trials if trial.best]
    planned = [trial for trial in feasible if trial.cost is not None]
    above = [trial for trial in planned if not same_cost(trial.cost or 0.0, trial.optimum or 0.0)]
    # Above an optimum of 0, a gap is no share of anything.
    gaps = [percent_above(trial.cost, trial.optimum) or 0.0 for trial in above if trial.optimum]
    gaps += [0.0] * (len(planned) - len(above))
    quality = {
        "feasible": len(feasible),
        "optimal": len(planned) - len(above),
        "above_optimum": len(above),
        "found_nothing": len(feasible) - len(planned),
        "gap_percent": _spread(gaps) if gaps else None,
    }
    worst = max(above, key=lambda trial: percent_above(trial.cost, trial.optimum) or 0.0, default=None)
    worst = worst or next((trial for trial in feasible if trial.cost is None), None)
    return {"quality": quality, "worst": worst and worst.instance, "seed": worst and worst.seed}


def _spread(gaps: Sequence[float]) -> dict[str, float]:
    median, p90 = np.percentile(gaps, [50, 90]).tolist()
    return {"mean": float(np.mean(gaps)), "median": median, "p90": p90, "max": max(gaps)}


def _note_refusals(entrant: Entrant, trials: Sequence[Trial]) -> None:
    """A pass is worth little if the subject has refused most instances by mistake."""
    if reasons := [trial.claim.message for trial in trials if trial.claim.mishap == "refused"]:
        notice(f"{entrant.label} refused {len(reasons)} of {counted(len(trials), 'instance')}: {reasons[0]}")
