"""An MkDocs hook that turns each formula into MathML, which a browser shows with no script or download."""

import html
import re
from collections.abc import Iterator
from typing import Any

from latex2mathml.converter import convert

# As the extension arithmatex marks them: \(inline\) or \[on a line of its own\].
_FORMULA = re.compile(r'(<(?:span|div) class="arithmatex">)\\([(\[])(.*?)\\[)\]](?=</)', re.DOTALL)


def on_page_content(page_html: str, **_: Any) -> str:
    return _FORMULA.sub(lambda it: it[1] + mathml(html.unescape(it[3]), large=it[2] == "["), page_html)


def mathml(latex: str, large: bool) -> str:
    """Browsers break no formula across lines, so a long one is several, each of whole terms."""
    markup = " ".join(convert(piece, display="block" if large else "inline") for piece in _pieces(latex))
    if unknown := re.search(r"\\[a-zA-Z]+", markup):
        raise ValueError(f"{unknown[0]} cannot be typeset, in {latex}")
    markup = re.sub(r"<mo[^>]*>&#x0007C;</mo>", "<mtext>|</mtext>", markup)  # |S| has no spaces inside
    markup = markup.replace("&#x029F5;", "∖")  # a common font has a blank for the first
    return markup.replace('display="block"', 'displaystyle="true"')


def _pieces(latex: str) -> Iterator[str]:
    start = 0
    for place in re.finditer(r" (?=\+ \\sum)", latex):
        piece = latex[start : place.start()]
        if sum(map(piece.count, "({")) == sum(map(piece.count, ")}")):
            yield "{}" * bool(start) + piece
            start = place.end()
    yield "{}" * bool(start) + latex[start:]
