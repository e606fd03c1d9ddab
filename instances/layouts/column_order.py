"""The order of a table's columns, where a comment such as `# id demand x y` names it."""

import re

from lrpmodels.core.errors import InputError
from lrpmodels.core.notices import notice
from lrpmodels.instances.files import line_at
from lrpmodels.instances.layouts.rows import quoted

# The words that tell each column. The first column that fits is taken, so "x_coord" is x and "depot_id" id.
_WORDS = {
    "x": "x|xcoord",
    "y": "y|ycoord",
    "max_routes": "routes|vehicles",
    "unit_cost": "unit|variable",
    "opening_cost": "opening|fixed|cost",
    "capacity": "capacity|cap",
    "demand": "demand",
    "id": "id|index|number|no|node|depot|customer",
}


def order_of(text: str, usual: str) -> str:
    """The columns as the comments name them, or else the `usual` ones. A doubtful order is refused."""
    columns, found = usual.split(), None
    for comment in re.finditer(r"#(.*)", text) if "#" in text else ():
        names = [_column(word) for word in re.findall(r"\w+", re.sub(r"\([^()]*\)|^.*:", "", comment[1]))]
        if len(names) == len(columns) - 1 and "id" not in names:
            names.insert(0, "id")
        if len(names) != len(columns) or not {"x", "y"} <= set(names) or names.count(None) > len(names) - 3:
            continue
        if all(
            name in (None, column) or column == "unused" for name, column in zip(names, columns, strict=True)
        ):
            order = usual
        elif set(names) == set(columns):
            order = " ".join(map(str, names))
        else:
            order = None
        if order is None or found not in (None, order):
            cause = f"the comment {quoted(comment[1].strip())} names other columns than '{found or usual}'"
            raise InputError(
                f"{cause}; mend the columns or the comment", place=line_at(text, comment.start())
            )
        found = order
    if found not in (None, usual):
        notice(f"the columns are read as a comment names them, '{found}', and not as '{usual}'")
    return found or usual


def _column(word: str) -> str | None:
    pieces = word.lower().split("_")
    return next((name for name, words in _WORDS.items() if set(words.split("|")) & set(pieces)), None)
