"""The statements of a notebook, and which of them lead to an answer."""

import ast
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

_MUTATORS = {"add", "append", "extend", "insert", "setdefault", "update"}
_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


class Statement(NamedTuple):
    """At the top level of a cell. It `reads` global names, and `writes` them by binding or by changing."""

    cell: int
    node: ast.stmt
    reads: frozenset[str]
    writes: frozenset[str]

    @property
    def code(self) -> ast.Module:
        return ast.Module([self.node], [])


def statements_of(source: str, cell: int) -> list[Statement]:
    """Raises `SyntaxError`."""
    try:
        tree = ast.parse(source, f"<cell {cell}>")
    except SyntaxError:  # perhaps IPython's %magic or !command
        tree = ast.parse(re.sub(r"^([ \t]*)[%!].*", r"\1pass", source, flags=re.MULTILINE), f"<cell {cell}>")
    return [Statement(cell, node, frozenset(_read(node)), frozenset(_written(node))) for node in tree.body]


def leading_to(name: str, statements: Sequence[Statement]) -> set[int]:
    """The positions of the statements on which the last value of a name depends, by their text."""
    found: set[int] = set()
    waiting = [(name, len(statements))]
    while waiting:
        name, before = waiting.pop()
        writers = [at for at, it in enumerate(statements) if name in it.writes]
        # A function may use a name that is only defined after it.
        for at in reversed([at for at in writers if at < before] or writers):
            if at not in found:
                found.add(at)
                waiting += [(read, at) for read in statements[at].reads]
            if _binds(statements[at].node):
                break
    return found


def _binds(node: ast.stmt) -> bool:
    """Whether it replaces what it writes, for certain."""
    if isinstance(node, ast.Assign):
        return not any(
            isinstance(it, ast.Attribute | ast.Subscript) for to in node.targets for it in ast.walk(to)
        )
    return isinstance(node, (*_DEFINITIONS, ast.Import, ast.ImportFrom))


def _read(node: ast.AST) -> set[str]:
    if isinstance(node, ast.Name):
        return {node.id} if isinstance(node.ctx, ast.Load) else set()
    names = set().union(*map(_read, ast.iter_child_nodes(node)))
    if isinstance(node, _COMPREHENSIONS):
        return names - {name for loop in node.generators for name in _written(loop.target)}
    if isinstance(node, ast.For):
        return names - set(_written(node.target))
    if isinstance(node, ast.FunctionDef | ast.Lambda):
        return names - set(_locals(node))
    return names


def _locals(function: ast.FunctionDef | ast.Lambda) -> Iterator[str]:
    for node in ast.walk(function):
        if isinstance(node, ast.arg):
            yield node.arg
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id


def _written(node: ast.AST) -> Iterator[str]:
    match node:
        case ast.FunctionDef(name=name) | ast.AsyncFunctionDef(name=name) | ast.ClassDef(name=name):
            yield name
        case ast.alias(name=name, asname=other):
            yield other or name.partition(".")[0]
        case ast.Name(id=name, ctx=ast.Store()):
            yield name
        case ast.Subscript(value=whole, ctx=ast.Store()) | ast.Attribute(value=whole, ctx=ast.Store()):
            yield from _read(whole)
        case ast.Expr(ast.Call(ast.Attribute(value=whole, attr=method))) if method in _MUTATORS:
            yield from _read(whole)
        case _ if not isinstance(node, (ast.Lambda, *_COMPREHENSIONS)):
            for child in ast.iter_child_nodes(node):
                yield from _written(child)
