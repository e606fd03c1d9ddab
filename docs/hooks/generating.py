"""An MkDocs hook that fills in what is generated from the code.

A paragraph that begins with `<!-- generate: NAME ARGUMENTS -->` is replaced as a whole. The rest of that
paragraph is for those who read the Markdown.
"""

import re
from collections.abc import Callable
from typing import Any

import api_reference
import model_equations

_GENERATORS: dict[str, Callable[..., str]] = {
    "api": api_reference.reference,
    "model": model_equations.model,
    "strong": model_equations.strong,
    "extensions": model_equations.extensions,
    "set-partitioning": model_equations.partitioning,
}
_PLACE = re.compile(r"^<!-- generate: (\S+)(.*) -->\n(?:.+\n)*", re.MULTILINE)


def on_page_markdown(markdown: str, **_: Any) -> str:
    return _PLACE.sub(lambda place: _GENERATORS[place[1]](*place[2].split()) + "\n", markdown)
