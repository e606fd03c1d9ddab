"""Instances to text and to files, in the layout that is asked for or that the file's ending names."""

from pathlib import Path

from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.instance import Instance
from lrpmodels.instances.arguments import GivenInstance, instance_of
from lrpmodels.instances.files import PathLike, naming, write_atomically
from lrpmodels.instances.layouts import native, prodhon

_WRITERS = {"json": native.to_text, "prodhon": prodhon.to_text}
_LAYOUT_BY_EXTENSION = {"": "json", ".json": "json", ".dat": "prodhon", ".xlsx": "xlsx"}


def instance_to_text(instance: Instance, layout: str = "json") -> str:
    """Return the text of an instance file, in the layout "json" or "prodhon".

    JSON holds everything. Prodhon's layout raises `InputError` for an instance that it would change.
    """
    _require_instance(instance)
    if layout == "xlsx":
        raise InputError("a workbook is no text, so it needs a file to be written to")
    if layout not in _WRITERS:
        raise InputError(
            f"the layout {layout!r} cannot be written; {suggestion(layout, [*_WRITERS, 'xlsx'])}"
        )
    return _WRITERS[layout](instance)


def write_instance(instance: Instance, path: PathLike, *, layout: str | None = None) -> None:
    """Write an instance to a file, whole or not at all.

    `layout` is "json", "xlsx" (a workbook that also serves as a template) or "prodhon". Unless it is given,
    the ending of `path` chooses: .json, .xlsx or .dat.
    """
    _require_instance(instance)
    with naming(path):
        layout = _layout_of(Path(path)) if layout is None else layout
        content = _to_workbook(instance) if layout == "xlsx" else instance_to_text(instance, layout)
    write_atomically(path, content)


def convert(instance: GivenInstance, path: PathLike, *, layout: str | None = None) -> Instance:
    """Write an instance in another layout, and return it.

    - `instance`: an `Instance`, the path of a file, or the name of a bundled example.
    - `path`: the file to write.
    - `layout`: "json", "xlsx" or "prodhon". Unless it is given, the ending chooses: .json, .xlsx or .dat.
    """
    instance = instance_of(instance)
    write_instance(instance, path, layout=layout)
    return instance


def _require_instance(given: object) -> None:
    if not isinstance(given, Instance):
        raise InputError(f"only an Instance can be written, not {type(given).__name__}; see read_instance")


def _to_workbook(instance: Instance) -> bytes:
    from lrpmodels.instances.tables.template import to_workbook

    return to_workbook(instance)


def _layout_of(path: Path) -> str:
    if (layout := _LAYOUT_BY_EXTENSION.get(path.suffix.lower())) is None:
        choices = "end the name in .json, .xlsx or .dat, or choose the layout json, xlsx or prodhon"
        raise InputError(f"the extension {path.suffix} names no layout that can be written; {choices}")
    return layout
