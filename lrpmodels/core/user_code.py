"""A user's Python file with the modules beside it, and a user's object in a form that can travel."""

import ast
import importlib
import runpy
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any

_imported_neighbours: set[str] = set()


def sources_of(path: Path) -> dict[str, bytes]:
    """The file and the modules beside it that it imports, by their paths from its folder."""
    sources: dict[str, bytes] = {}
    folder, waiting = path.parent, [path]
    while waiting:
        file = waiting.pop()
        if (name := file.relative_to(folder).as_posix()) in sources:
            continue
        sources[name] = file.read_bytes()
        for module in sorted(set(_imports(sources[name])) - {"lrpmodels"}):
            is_package = (folder / module / "__init__.py").is_file()
            waiting += (folder / module).rglob("*.py") if is_package else folder.glob(f"{module}.py")
    return sources


def _imports(source: bytes) -> Iterator[str]:
    with suppress(SyntaxError, ValueError):  # running it will report that
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module.partition(".")[0]


def run_file(path: Path) -> SimpleNamespace:
    """What the file defines. Its neighbours are imported afresh: an earlier file's may have their names."""
    for name in [name for name in sys.modules if name.partition(".")[0] in _imported_neighbours]:
        del sys.modules[name]
    _imported_neighbours.clear()
    neighbours = {Path(name).parts[0].removesuffix(".py") for name in sources_of(path)} - {path.stem}
    _imported_neighbours.update(neighbours - set(sys.modules))
    importlib.invalidate_caches()
    sys.path.insert(0, folder := str(path.parent))
    try:
        return SimpleNamespace(**runpy.run_path(str(path), run_name="<rules>"))
    finally:
        sys.path.remove(folder)
        if neighbours and folder not in sys.path:  # a function may import one when it is called
            sys.path.append(folder)


def pickled_by_value(value: Any, module: Any) -> bytes:
    """Another process may be unable to import the value's `module`, which is often a test or a notebook."""
    import cloudpickle

    if module and module.__name__.partition(".")[0] != "lrpmodels":
        with suppress(Exception):
            cloudpickle.register_pickle_by_value(module)
            try:
                return cloudpickle.dumps(value)
            finally:
                cloudpickle.unregister_pickle_by_value(module)
    return cloudpickle.dumps(value)
