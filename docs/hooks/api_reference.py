"""The API page, from each public module's `__all__` and from the signatures and docstrings of its names."""

import dataclasses
import importlib
import inspect
import pkgutil
import re
import typing
from collections.abc import Iterator
from functools import cached_property
from types import ModuleType
from typing import Any

from numpy.typing import ArrayLike

import lrpmodels
from lrpmodels.instances.arguments import GivenInstance, GivenSolution

_PRIVATE = ("cli", "core", "lab", "notebook", "output", "solver", "studies", "__main__")
_WIDTH = 88
# The page's introduction explains these names.
_UNIONS = {"SolutionLike": GivenSolution, "InstanceLike": GivenInstance, "ArrayLike": ArrayLike}
_SHORT_FORMS = {
    "Instance | str | PathLike[str]": "InstanceLike",  # within an Iterable
    "PathLike[str]": "Path",
    "NoneType": "None",
    "ndarray[tuple[Any, ...], dtype[float64]]": "NDArray[float]",
    "ndarray[tuple[Any, ...], dtype[int64]]": "NDArray[int]",
}


def reference() -> str:
    shown: dict[Any, str] = {}
    parts = [part for module in public_modules() for part in _module(module, shown)]
    returned = dict.fromkeys(kind for value in list(shown) for kind in _classes_from(value))
    parts += ["## Other records", "The functions above return these. There is no need to import them."]
    parts += [_entry(kind, kind.__name__, "record") for kind in returned if kind not in shown]
    return "\n\n".join(parts)


def public_modules(package: ModuleType = lrpmodels) -> Iterator[ModuleType]:
    """The package and the modules below it, as far as they list names in `__all__`."""
    if getattr(package, "__all__", None):
        yield package
    for found in pkgutil.iter_modules(getattr(package, "__path__", [])):
        if found.name not in _PRIVATE:
            yield from public_modules(importlib.import_module(f"{package.__name__}.{found.name}"))


def _module(module: ModuleType, shown: dict[Any, str]) -> Iterator[str]:
    yield f"## `{module.__name__}`"
    yield _prose(module)
    elsewhere = []
    for name, value in _names(module):
        if callable(value) and value in shown:
            elsewhere.append(f"[`{name}`](#{shown[value]})")
        else:
            yield _entry(value, name, module.__name__)
            shown |= {value: _anchor(module.__name__, name)} if callable(value) else {}
    if elsewhere:
        yield f"It also has {', '.join(elsewhere)}."


def _names(module: ModuleType) -> Iterator[tuple[str, Any]]:
    """Where a package lists a module, that stands for its `build`, unless it has an `__all__` of its own."""
    for name in module.__all__:
        value = getattr(__import__(module.__name__, fromlist=[name]), name)
        if not inspect.ismodule(value):
            yield name, value
        elif not hasattr(value, "__all__"):
            yield f"{name}.build", value.build


def _entry(value: Any, name: str, module: str) -> str:
    parts = [f"### `{name}` {{#{_anchor(module, name)}}}"]
    if inspect.isclass(value):
        parts += [_code(_signature(value, f"class {name}")), _prose(value), *_members(value)]
    elif callable(value):
        parts += [_code(_signature(value, name)), _prose(value)]
    else:
        parts.append(_code(f"{name} = {value!r}"))
    return "\n\n".join(part for part in parts if part)


def _members(kind: type) -> Iterator[str]:
    for name, member in vars(kind).items():
        if name.startswith("_"):
            continue
        if isinstance(member, property | cached_property):
            getter = _getter(member)
            returns = _annotation(getter.__annotations__.get("return", Any))
            yield _code(f"{kind.__name__}.{name}: {returns}") + "\n\n" + _prose(getter)
        elif inspect.isfunction(member) or isinstance(member, classmethod):
            method = getattr(kind, name)
            yield _code(_signature(method, f"{kind.__name__}.{name}")) + "\n\n" + _prose(method)


def _signature(value: Any, name: str) -> str:
    signature, words = inspect.signature(value), []
    for parameter in signature.parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and not any(word[0] == "*" for word in words):
            words.append("*")
        if parameter.name != "self" and not parameter.name.startswith("_"):
            words.append(_parameter(parameter))
    has_result = not inspect.isclass(value) and signature.return_annotation is not signature.empty
    result = f" -> {_annotation(signature.return_annotation)}" if has_result else ""
    line = f"{name}({', '.join(words)}){result}"
    return (
        line
        if len(line) <= _WIDTH
        else "\n".join([f"{name}(", *(f"    {it}," for it in words), f"){result}"])
    )


def _parameter(parameter: inspect.Parameter) -> str:
    stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
    kind = "" if parameter.annotation is parameter.empty else f": {_annotation(parameter.annotation)}"
    if parameter.default is parameter.empty:
        return f"{stars}{parameter.name}{kind}"
    default = repr(parameter.default)
    return f"{parameter.name}{kind} = {'...' if '<' in default or len(default) > 40 else default}"


def _annotation(annotation: Any) -> str:
    members = typing.get_args(annotation)
    for name, union in _UNIONS.items():
        if (own := typing.get_args(union)) and all(it in members for it in own):
            return " | ".join([name, *(_annotation(it) for it in members if it not in own)])
    text = annotation if isinstance(annotation, str) else inspect.formatannotation(annotation)
    text = re.sub(r"\b(?:[a-z_]\w*\.)+(?=\w)", "", text)
    for long, short in _SHORT_FORMS.items():
        text = text.replace(long, short)
    return text


def _classes_from(value: Any) -> Iterator[type]:
    """Our classes that a function returns or that a record holds, and theirs in turn."""
    if inspect.isclass(value):
        is_record = dataclasses.is_dataclass(value) or issubclass(value, tuple)
        waiting = list(inspect.get_annotations(value).values()) if is_record else []
    else:
        waiting = [getattr(value, "__annotations__", {}).get("return")]
    for annotation in waiting:
        waiting += typing.get_args(annotation)
        if inspect.isclass(annotation) and annotation.__module__.startswith("lrpmodels."):
            yield annotation
            yield from _classes_from(annotation)


def _getter(member: property | cached_property[Any]) -> Any:
    return member.fget if isinstance(member, property) else member.func


def _prose(value: Any) -> str:
    """A dataclass without a docstring has its signature as one."""
    text = inspect.cleandoc(value.__doc__ or "")
    return "" if text.startswith(f"{value.__name__}(") else text


def _code(text: str) -> str:
    return f"```python\n{text}\n```"


def _anchor(module: str, name: str) -> str:
    return f"{module}.{name}"
