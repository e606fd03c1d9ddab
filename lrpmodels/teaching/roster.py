"""The list of a class."""

import re
from collections.abc import Iterable
from os import PathLike

from lrpmodels.core.errors import InputError
from lrpmodels.instances.files import text_of
from lrpmodels.teaching.students import checked_name, plain_name

GivenStudents = str | PathLike[str] | Iterable[str]


def roster_of(students: GivenStudents) -> list[str]:
    """From a file with one name a line, or from the names themselves."""
    if not isinstance(students, str | PathLike):
        return _names((f"name {number}", name) for number, name in enumerate(students, 1))
    with text_of(students) as content:
        lines = enumerate(re.split(r"\r\n?|\n", content), 1)
        return _names((f"line {number}", line) for number, line in lines if line.strip())


def _names(entries: Iterable[tuple[str, str]]) -> list[str]:
    names: dict[str, str] = {}
    for place, entry in entries:
        try:
            name = checked_name(entry)
        except InputError as error:
            raise InputError(error.cause, place=place) from None
        if other := names.get(plain_name(name)):
            raise InputError(f"{name!r} would share a folder and an instance with {other!r}", place=place)
        names[plain_name(name)] = name
    if not names:
        raise InputError("there are no students' names")
    return list(names.values())
