"""What users may rely on. `public_api.txt` only ever grows: a line that goes or changes breaks a promise.

A line may gain an optional parameter or a name. `python tests/test_public_api.py` prints today's list.
"""

import dataclasses
import importlib
import inspect
import pkgutil
import typing
from pathlib import Path

import pyomo.environ as pyo
import typer

import lrpmodels
from lrpmodels.cli.app import app
from lrpmodels.formulations.catalogue import NAMES, module_of
from lrpmodels.solver.lower_bound import METHODS as BOUNDS
from lrpmodels.teaching.exercises import EXERCISES

PINNED = Path(__file__).parent / "data/public_api.txt"
PRIVATE = ("cli", "core", "lab", "notebook", "output", "solver", "studies", "__main__")
# The records whose fields are the names for `--param`.
KEYWORDS = (
    "heuristics.guerra.tsp_vrp:TspVrpParameters",
    "heuristics.jokar_sahraeian.parameters:Parameters",
    "heuristics.nagy_salhi.parameters:FormulaParameters",
    *(f"heuristics.tuzun_burke.parameters:{name}Parameters" for name in ("Tabu", "Sav", "Clust")),
    "heuristics.search.method:Switches",
)


def public_modules(package=lrpmodels):
    if getattr(package, "__all__", None):
        yield package
    for found in pkgutil.iter_modules(getattr(package, "__path__", [])):
        # In a clone without symlinks the package's path has the checkout's root, and so the package itself.
        if found.name not in (*PRIVATE, "lrpmodels"):
            yield from public_modules(importlib.import_module(f"{package.__name__}.{found.name}"))


def public_names():
    for module in public_modules():
        for name in module.__all__:
            value = getattr(__import__(module.__name__, fromlist=[name]), name)
            if not inspect.ismodule(value):
                yield f"{module.__name__}.{name}", value
            elif not hasattr(value, "__all__"):
                yield f"{module.__name__}.{name}.build", value.build


def parameters(function):
    def bare(parameter):
        default = parameter.default
        if isinstance(default, frozenset):  # whose order differs from run to run
            default = sorted(default)
        return parameter.replace(annotation=parameter.empty, default=default)

    given = inspect.signature(function).parameters.values()
    return str(inspect.Signature([bare(it) for it in given if it.name != "self" and it.name[0] != "_"]))


def fields(kind):
    names = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return [*names, *getattr(kind, "_fields", ())]


def members(name, kind):
    for member in sorted({*fields(kind), *vars(kind)}):
        value = getattr(kind, member, None)
        is_method = inspect.isfunction(value) or inspect.ismethod(value)
        if not member.startswith("_"):
            yield f"{name}.{member}{parameters(value) if is_method else ''}"


def records_from(value):
    """Our classes that a function returns or that a record holds, and theirs in turn."""
    hints = inspect.get_annotations(value) if callable(value) else {}
    waiting = [hints[name] for name in (fields(value) or ["return"]) if name in hints and name[0] != "_"]
    for hint in waiting:
        waiting += typing.get_args(hint)
        if inspect.isclass(hint) and hint.__module__.startswith("lrpmodels."):
            yield hint
            yield from records_from(hint)


def python_lines():
    names, seen = dict(public_names()), []
    for name, value in names.items():
        yield name + (parameters(value) if callable(value) else "")
        if inspect.isclass(value) and value not in seen:
            seen.append(value)
            yield from members(name, value)
    for kind in {kind for value in names.values() for kind in records_from(value)} - set(seen):
        yield from members(f"record {kind.__name__}", kind)


def flag_lines(command, name="lrpmodels"):
    yield from (f"{name} {flag}" for it in command.params for flag in (*it.opts, *it.secondary_opts))
    for verb, inner in getattr(command, "commands", {}).items():
        yield from flag_lines(inner, f"{name} {verb}")


def named_lines():
    yield from (f"method {method['name']}" for method in lrpmodels.list_methods())
    yield from (f"exercise {name}" for name in EXERCISES)
    yield from (f"bound {name}" for name in BOUNDS)
    yield from (f"example {example['name']}" for example in lrpmodels.list_instances())
    tiny = lrpmodels.read_instance("tiny")
    for name in NAMES:
        for variant in ("textbook", "strong"):
            parts = module_of(name).build(tiny, variant).component_objects((pyo.Var, pyo.Constraint))
            yield f"model {name} {variant}: {' '.join(sorted(part.name for part in parts))}"
    for place in KEYWORDS:
        module, record = place.split(":")
        kind = getattr(importlib.import_module(f"lrpmodels.{module}"), record)
        yield f"keywords of {record} in {module.split('.')[1]}: {' '.join(fields(kind))}"


def offered():
    return {*python_lines(), *flag_lines(typer.main.get_command(app)), *named_lines()}


def test_nothing_that_was_promised_is_gone():
    assert set(PINNED.read_text(encoding="utf-8").splitlines()) - offered() == set()


def test_nothing_becomes_public_by_accident():
    assert offered() - set(PINNED.read_text(encoding="utf-8").splitlines()) == set()


def test_every_public_name_is_explained():
    assert [name for name, value in public_names() if not value.__doc__] == []


if __name__ == "__main__":
    print(*sorted(offered()), sep="\n")
