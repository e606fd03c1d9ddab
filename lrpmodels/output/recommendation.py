"""What to do, what it saves, and how sure that is, in sentences."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from lrpmodels.core.instance import Instance, caveats_of, worked_out_once
from lrpmodels.core.result import Result
from lrpmodels.core.solution import Route, Solution
from lrpmodels.output.amounts import Measures, promised
from lrpmodels.output.usage import ignored_in_plan, is_study
from lrpmodels.validation.checker import Check, check

MOST_NAMED = 20  # depots in a sentence; of more, it gives the number


class Side(NamedTuple):
    """Today's network, or the proposal."""

    plan: Solution
    verdict: Check


class Recommendation(NamedTuple):
    """`grounds` are further sentences, each under its heading."""

    action: str
    gain: str
    grounds: list[tuple[str, str]]


def is_decision(instance: Instance, result: Result) -> bool:
    return result.solution is not None and (
        is_study(instance) or bool({"baseline", "rents"} & {*result.details})
    )


def today_of(instance: Instance, result: Result) -> Side | None:
    baseline = result.details.get("baseline")
    if not baseline or baseline["cost"] is None:
        return None
    plan = Solution([Route(**route) for route in baseline["routes"]])
    return Side(plan, check(instance, plan, result._rules))


@worked_out_once
def _depot_names(instance: Instance) -> dict[str, tuple[int, str]]:
    """By id, its position and a name that no other has."""
    names = [it.name or it.id for it in instance.depots]
    uses = Counter(names)
    return {
        it.id: (at, name if uses[name] == 1 else f"{name} ({it.id})")
        for at, (it, name) in enumerate(zip(instance.depots, names, strict=True))
    }


def named(instance: Instance, depots: Iterable[str]) -> str:
    known = _depot_names(instance)
    names = [name for _, name in sorted(known[id] for id in set(depots) if id in known)]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]])) or "no depot"


def named_if_few(instance: Instance, depots: Collection[str]) -> str:
    return named(instance, depots) if len(depots) <= MOST_NAMED else f"{len(depots):,} depots"


def rival_named(instance: Instance, depots: Collection[str], verdict: Check) -> str:
    """A large set is told by how it differs from the proposal's."""
    if len(depots) <= MOST_NAMED:
        return named(instance, depots)
    rival, own = set(depots), set(verdict.depot_loads)
    changes = (("with", rival - own), ("without", own - rival))
    return "the proposal " + ", but ".join(
        f"{word} {named_if_few(instance, it)}" for word, it in changes if it
    )


def recommendation_of(
    instance: Instance, result: Result, verdict: Check, today: Side | None
) -> Recommendation:
    measures, cost = Measures(instance), verdict.cost or 0.0
    baseline = result.details.get("baseline")
    grounds = [("How sure", _certainty(instance, result, measures))]
    gain = f"This costs {measures.total(cost)}."
    if today and baseline:
        before, saving = baseline["cost"], baseline["saving"]
        if saving > 1e-9 * before:
            share = f"{saving / before:.1%} of today's {measures.money(before)}"
            gain = f"This saves {measures.total(saving)}, or {share}."
            grounds.append(("The saving", _fairness(baseline, cost, measures)))
        else:
            gain = f"Nothing cheaper was found than its {measures.total(before)}."
    elif baseline:
        verb = "breaks a rule" if baseline["status"] == "infeasible" else "got no plan"
        grounds.append(("Today", f"Today's network {verb}, so no saving is given: {baseline['reason']}."))
    if others := result.details.get("next_best"):
        depots, more = rival_named(instance, others[0]["depots"], verdict), measures.total(others[0]["more"])
        grounds.append(("Next best", f"The cheapest other choice found is {depots}, at {more} more."))
    if mean_day := result.details.get("mean_day"):
        grounds.append(("The mean day", _mean_day(instance, mean_day, verdict, measures)))
    grounds += [("Caveat", f"{it[0].upper()}{it[1:]}.") for it in caveats_of(instance)]
    return Recommendation(_action(instance, result, verdict, today), gain, grounds)


def _action(instance: Instance, result: Result, verdict: Check, today: Side | None) -> str:
    after = set(verdict.depot_loads)
    if today is None:
        return f"{'Use' if 'baseline' in result.details else 'Open'} {named_if_few(instance, after)}."
    before = set(today.verdict.depot_loads)
    if before == after:
        is_same = result.details["baseline"]["saving"] <= 1e-9 * (today.verdict.cost or 0.0)
        return (
            "Keep today's network."
            if is_same
            else f"Keep {named_if_few(instance, after)}, and move customers."
        )
    steps = {"Open": after - before, "Keep": after & before, "Close": before - after}
    return " ".join(f"{verb} {named_if_few(instance, depots)}." for verb, depots in steps.items() if depots)


def _certainty(instance: Instance, result: Result, measures: Measures) -> str:
    keeps = "The plan keeps every rule" + (" that was read" if ignored_in_plan(instance, result) else "")
    stopped = " The run was stopped early." if result.interrupted else ""
    if result.status == "optimal":
        return f"{keeps}, and it is proved that no plan costs less.{stopped}"
    if result.lower_bound is None or result.gap is None or result.cost is None:
        return f"{keeps}. No lower bound was proved, so a cheaper plan may exist.{stopped}"
    rest = f"{measures.money(result.cost - result.lower_bound)} ({promised(result.gap)})"
    return (
        f"{keeps}. No plan can cost less than {measures.total(result.lower_bound)}, "
        f"so at most {rest} more could be saved, and perhaps nothing.{stopped}"
    )


def _fairness(baseline: Mapping[str, Any], cost: float, measures: Measures) -> str:
    fair = "Today's customers stayed with today's depots, and were routed by the same method."
    bound = baseline["lower_bound"]
    if baseline["status"] == "optimal":
        return f"{fair} No better routes exist for them."
    if bound is not None and bound > cost:
        return f"{fair} Even against the best possible routes, {measures.total(bound - cost)} is saved."
    return f"{fair} Better routes for them may exist, and would lessen the saving."


def _mean_day(instance: Instance, mean_day: Mapping[str, Any], verdict: Check, measures: Measures) -> str:
    if mean_day["depots"] is None:
        return "No plan was found for the mean day."
    if set(mean_day["depots"]) == set(verdict.depot_loads):
        return "Planning for the mean day would have chosen the same depots."
    chosen = (
        f"Planning for the mean day would have chosen {rival_named(instance, mean_day['depots'], verdict)}"
    )
    if mean_day["cost"] is not None:
        return f"{chosen}, at {measures.total(mean_day['more'])} more."
    if mean_day["cannot_serve"] is None:
        return f"{chosen}; the time did not allow for routing all days from there."
    if mean_day["reason"]:
        return f"{chosen}, which cannot serve scenario {mean_day['cannot_serve']}: {mean_day['reason']}."
    return f"{chosen}, for which no routes were found in scenario {mean_day['cannot_serve']}."
