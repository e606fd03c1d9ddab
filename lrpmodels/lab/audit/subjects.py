"""What is audited, how it is asked, and which features it takes."""

from dataclasses import dataclass, replace

from lrpmodels.core.errors import InputError
from lrpmodels.core.features import CLASSIC
from lrpmodels.formulations.catalogue import module_of
from lrpmodels.formulations.parts import VARIANTS
from lrpmodels.instances.traps import traps
from lrpmodels.lab.audit.scope import FEATURES, FORMS, UNLIMITED
from lrpmodels.lab.workers.code import GivenFunction, code_of
from lrpmodels.lab.workers.entrants import Entrant, command_entrant, method_entrant, our_entrant
from lrpmodels.solver.methods import method_named

SEARCH_ITERATIONS = 3000


@dataclass(frozen=True)
class Subject:
    """It is told to take `time_share` of the run limit. An anytime heuristic would use all that it gets."""

    entrant: Entrant
    features: frozenset[str] = FEATURES
    time_share: float = 0.5
    iterations: int | None = None


def heuristic_subject(given: GivenFunction) -> Subject:
    entrant = method_entrant(given)
    if entrant.method is None:
        return Subject(entrant, time_share=0.02)
    features = method_named(entrant.method).support.honours | FORMS
    return Subject(entrant, features, iterations=SEARCH_ITERATIONS if entrant.method == "search" else None)


def command_subject(given: str, layout: str) -> Subject:
    entrant = command_entrant(given, layout)
    features = FEATURES if layout == "json" else CLASSIC | {"decimal demands", UNLIMITED}
    counts = any("{iterations}" in word for word in entrant.command)
    return Subject(entrant, features, time_share=0.02, iterations=SEARCH_ITERATIONS if counts else None)


def formulation_subject(given: GivenFunction, variant: str | None, decoder: GivenFunction | None) -> Subject:
    if isinstance(given, str) and ":" not in given and not given.endswith(".py"):
        if decoder is not None:
            raise InputError(f"{given} is one of our formulations, which have their own decoder")
        return _ours(given, VARIANTS[-1] if variant is None else variant)
    if variant is not None:
        raise InputError("a variant goes with the name of one of our formulations, not with a function")
    if isinstance(given, str) and isinstance(decoder, str) and decoder.isidentifier():
        decoder = f"{given.rpartition(':')[0]}:{decoder}"
    decoding = None if decoder is None else code_of(decoder)
    return Subject(replace(method_entrant(given), is_model=True, decoder=decoding))


def _ours(name: str, variant: str) -> Subject:
    paper = module_of(name).PAPER
    paper.refuse_unless_it_takes(next(trap for trap in traps() if trap.name == "cheap-depots"), variant)
    entrant = replace(our_entrant(name, variant=variant), label=f"{name} ({variant})", is_model=True)
    return Subject(entrant, paper.fields | FORMS if variant == "printed" else FEATURES)
