"""A user's rules: which routes are allowed, and what they cost. Every answer of theirs is checked here."""

import atexit
import inspect
import math
import pickle
import shutil
import tempfile
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from random import Random
from types import ModuleType, SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from lrpmodels.core.errors import InputError
from lrpmodels.core.fingerprint import fingerprint_of
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.solution import Route
from lrpmodels.core.user_code import pickled_by_value, run_file, sources_of
from lrpmodels.core.values import LARGEST

ARGUMENTS = {
    "route_cost": ("instance", "route", "cost"),
    "may_continue": ("instance", "route"),
    "draw": ("instance", "random"),
}

# Of a function's calls, the first few and then one in so many are made again, at once and later.
ALWAYS_REPEATED = 50
REPEATED_ONE_IN = 101
MOST_REMEMBERED = 200


class RuleError(InputError):
    """A fault in the user's rules."""


class _Answer(NamedTuple):
    function: str
    arguments: tuple[Any, ...]
    value: float | bool


class Rules:
    """The user's functions, guarded. `rules_of` makes one.

    - `name`: the file as the user gave it, or the name of the object.
    - `path`: the file, or None for an object.
    - `fingerprint`: a checksum of the code, and of the data that it had at the start.
    """

    def __init__(self, source: Any, name: str, path: Path | None = None) -> None:
        self.name, self.path, self._source = name, path, source
        file = path or (getattr(source, "__file__", None) if isinstance(source, ModuleType) else None)
        self._sources = sources_of(Path(file)) if file and Path(file).is_file() else {}
        self._functions = {name: found for name in ARGUMENTS if (found := self._function(name)) is not None}
        self.fingerprint = fingerprint_of(self._functions, list(self._sources.values()))
        self.has_may_continue = "may_continue" in self._functions
        self._calls = dict.fromkeys(ARGUMENTS, 0)
        self._remembered: list[_Answer] = []
        self._own_instance: Instance | None = None

    def cost(self, instance: Instance, route: Route, usual: float) -> float:
        """What a route that keeps the instance's own limits costs once. It is infinite if forbidden."""
        # Methods add up `usual` in different orders. A rule that compares it must answer them all alike.
        rounded = float(f"{usual:.14g}")
        route = _with_vehicle(instance, route)
        answer = self._watched("route_cost", (self._own_instance or instance, route, rounded))
        return usual if answer == rounded else answer

    route_cost = cost  # the name by which a user's heuristic knows it

    def may_continue(self, instance: Instance, route: Route) -> bool:
        """False promises that this route, and every route that starts with it, is forbidden."""
        if not self.has_may_continue:
            return True
        return self._watched("may_continue", (self._own_instance or instance, _with_vehicle(instance, route)))

    def draw(self, instance: Instance, random: Random) -> Instance:
        """The instance with the variant's data."""
        if "draw" not in self._functions:
            return instance
        try:
            drawn = self._functions["draw"](instance, random)
        except (Exception, SystemExit) as error:
            raise self._raised("draw", "", error) from error
        if not isinstance(drawn, Instance):
            raise self.fault("draw", f"draw returned {_short(drawn)}, but must return an Instance")
        return drawn

    def about(self, instance: Instance) -> "Rules":
        """The same rules, which are shown this instance even while a part or a variation of it is solved."""
        pinned = object.__new__(Rules)
        vars(pinned).update(vars(self), _own_instance=instance, _remembered=[])
        pinned._calls = dict.fromkeys(ARGUMENTS, 0)
        return pinned

    def ask_again(self) -> None:
        """Repeat a sample of the calls since the last time, to see that the answers have not drifted."""
        remembered, self._remembered = self._remembered, []
        self._calls = dict.fromkeys(ARGUMENTS, 0)
        for answer in remembered:
            self._confirm(answer)

    def fault(self, function: str, cause: str) -> RuleError:
        """An error that points to where the function is defined."""
        code = getattr(self._functions.get(function), "__code__", None)
        return self._at(code.co_filename, code.co_firstlineno, cause) if code else self._at(None, None, cause)

    def to_dict(self) -> dict[str, str]:
        """How a result names them."""
        return {"name": self.path.name if self.path else self.name, "fingerprint": self.fingerprint}

    def __repr__(self) -> str:
        return f"<Rules {self.name!r}>"

    def __reduce__(self) -> tuple[Any, ...]:
        if self.path:
            return _from_sources, (self.name, self.path, self._sources, self.fingerprint)
        is_module = isinstance(self._source, ModuleType)
        source = SimpleNamespace(**self._functions) if is_module else self._source
        try:
            pickled = pickled_by_value(source, inspect.getmodule(self._functions["route_cost"]))
        except Exception as error:
            cause = f"the rules cannot be sent to another process ({error}); give them as a file"
            raise RuleError(cause, file=self.name) from None
        return _from_pickle, (self.name, pickled, self.fingerprint)

    def _function(self, name: str) -> Callable[..., Any] | None:
        found, wanted = getattr(self._source, name, None), f"{name}({', '.join(ARGUMENTS[name])})"
        if found is None:
            others = [it for it in dir(self._source) if it[0] != "_" and it not in ARGUMENTS]
            near = get_close_matches(name, others, n=1, cutoff=0.6 if name == "route_cost" else 0.85)
            hint = f"; is {near[0]!r} meant to be it?" if near else ""
            if name == "route_cost":
                raise RuleError(f"there is no function {wanted}{hint}", file=self.name)
            if near:
                notice(f"{self.name} has no function {name}{hint}")
            return None
        try:
            with suppress(ValueError):  # a compiled function may have no signature
                inspect.signature(found).bind(*ARGUMENTS[name])
        except TypeError:
            raise RuleError(f"{name} must be a function {wanted}", file=self.name) from None
        return found

    def _watched(self, function: str, arguments: tuple[Any, ...]) -> Any:
        value = self._asked(function, arguments)
        calls = self._calls[function] = self._calls[function] + 1
        if calls <= ALWAYS_REPEATED or not calls % REPEATED_ONE_IN:
            self._confirm(answer := _Answer(function, arguments, value))
            if len(self._remembered) < MOST_REMEMBERED:
                self._remembered.append(answer)
            else:
                self._confirm(self._remembered[at := calls % MOST_REMEMBERED])
                if at >= ALWAYS_REPEATED:  # the earliest answers stay, as they show a drift best
                    self._remembered[at] = answer
        return value

    def _confirm(self, answer: _Answer) -> None:
        function, arguments, before = answer
        if not math.isclose(now := self._asked(function, arguments), before, rel_tol=1e-13):
            said = f"{function} returned {before} and then {now} for {route_in_words(arguments[1])}"
            raise self.fault(function, f"{said}; it must give the same answer every time")

    def _asked(self, function: str, arguments: tuple[Any, ...]) -> float | bool:
        try:
            value = self._functions[function](*arguments)
        except MemoryError:
            raise
        except (Exception, SystemExit) as error:
            raise self._raised(function, f" for {route_in_words(arguments[1])}", error) from error
        if function == "route_cost":
            is_number = type(value) is float or (isinstance(value, Real) and not isinstance(value, bool))
            if is_number and (0 <= value <= LARGEST or value == math.inf):
                return float(value)
            wanted = f"a number from 0 to {LARGEST:g}, or math.inf to forbid the route"
        elif isinstance(value, bool | np.bool_ | Integral) and value in (0, 1):
            return bool(value)
        else:
            wanted = "True or False"
        said = f"{function} returned {_short(value)} for {route_in_words(arguments[1])}"
        raise self.fault(function, f"{said}, but must return {wanted}")

    def _raised(self, function: str, about: str, error: BaseException) -> RuleError:
        frames = traceback.extract_tb(error.__traceback__)[1:]
        own = [frame for frame in frames if frame.filename == frames[0].filename]
        cause = f"{function} failed{about}: {_in_a_line(error)}"
        return self._at(own[-1].filename, own[-1].lineno, cause) if own else self.fault(function, cause)

    def _at(self, file: str | None, line: int | None, cause: str) -> RuleError:
        is_ours = file is None or (self.path and Path(file).name == self.path.name)
        return RuleError(cause, file=self.name if is_ours else file, place=f"line {line}" if line else None)


@dataclass(frozen=True)
class RecordedRules:
    """What rules said of a result's routes. With it, the result can be shown without the user's code."""

    named: Mapping[str, str]
    costs: Mapping[Route, float]

    def cost(self, instance: Instance, route: Route, usual: float) -> float:
        return self.costs.get(route, usual)

    def to_dict(self) -> dict[str, str]:
        return dict(self.named)


AnyRules = Rules | RecordedRules


def rules_of(given: Any) -> Rules | None:
    """From the path of a Python file, which is run, or from any object with the functions."""
    if given is None or isinstance(given, Rules):
        return given
    if isinstance(given, str | PathLike):
        return _from_file(str(given), Path(given).expanduser().absolute())
    if inspect.isroutine(given) and not hasattr(given, "route_cost"):
        raise RuleError("rules must be a file, or an object with the function route_cost, not a function")
    return Rules(given, getattr(given, "__name__", type(given).__name__))


def route_in_words(route: Route) -> str:
    day = "" if route.scenario is None else f" in scenario {route.scenario}"
    return f"the route {' > '.join([route.depot, *route.customers])} (vehicle {route.vehicle}){day}"


def _with_vehicle(instance: Instance, route: Route) -> Route:
    if route.vehicle is not None:
        return route
    return Route(route.depot, route.customers, instance.vehicles[0].id, route.scenario)


def _from_file(name: str, path: Path) -> Rules:
    if not path.is_file():
        raise RuleError("there is no such rules file", file=name)
    try:
        defined = run_file(path)
    except (Exception, SystemExit) as error:
        lines = [it.lineno for it in traceback.extract_tb(error.__traceback__) if it.filename == str(path)]
        said = _in_a_line(error)
        if isinstance(error, SyntaxError) and error.filename == str(path):
            lines, said = [error.lineno], f"{type(error).__name__}: {error.msg}"
        place = f"line {lines[-1]}" if lines and lines[-1] else None
        raise RuleError(f"the rules cannot be loaded: {said}", file=name, place=place) from error
    return Rules(defined, name, path)


def _from_sources(name: str, path: Path, sources: Mapping[str, bytes], fingerprint: str) -> Rules:
    """In another process. If its disk lacks the files, or they have been edited, it runs a copy of them."""
    file = path
    if not path.is_file() or sources_of(path) != sources:
        file = Path(tempfile.mkdtemp(prefix="lrpmodels-rules-")) / path.name
        atexit.register(shutil.rmtree, file.parent, ignore_errors=True)
        for relative, source in sources.items():
            (file.parent / relative).parent.mkdir(parents=True, exist_ok=True)
            (file.parent / relative).write_bytes(source)
    rules = _from_file(name, file)
    rules.path, rules.fingerprint = path, fingerprint
    return rules


def _from_pickle(name: str, pickled: bytes, fingerprint: str) -> Rules:
    rules = Rules(pickle.loads(pickled), name)
    rules.fingerprint = fingerprint
    return rules


def _in_a_line(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")[:300]


def _short(value: Any) -> str:
    return " ".join((str(value) if isinstance(value, Real) else repr(value)).split())[:60]
