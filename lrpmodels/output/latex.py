"""Tables as LaTeX that fits the page and compiles, whatever the names in it."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import groupby

# Widths are in characters, each taken as half an em.
_PAGE = 156
_BETWEEN_COLUMNS = 3
_NARROWEST_WRAPPED = 16

_PREAMBLE = r"""\documentclass[a4paper,landscape]{article}
\usepackage[margin=1cm,includefoot]{geometry}
\usepackage{array,booktabs,longtable}
\setlength{\LTcapwidth}{0.9\textwidth}"""
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "phi chi psi omega"
)
_SIGNS = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"},
    **{
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
        '"': r"\texttt{\char34}",
    },
    **{"±": r"$\pm$", "≤": r"$\le$", "≥": r"$\ge$", "×": r"$\times$"},
    **{sign: f"$\\{name}$" for sign, name in zip("αβγδεζηθικλμνξπρστφχψω", _GREEK.split(), strict=True)},
}
# pdflatex sets these with no further package.
_ORDINARY = re.compile("[ -~À-ÏÑ-ÖØ-Ýß-ïñ-öø-ýÿĂăĆ-ďĚěĞğİıŁ-ńŇňŐ-œŘ-ťŮ-űŸ-ž–—‘’“”°]")


def document(heading: str, tables: Sequence[str]) -> str:
    body = "\n\n".join([rf"\section*{{{escaped(heading)}}}", *tables])
    return f"{_PREAMBLE}\n\\begin{{document}}\n\\small\n{body}\n\\end{{document}}\n"


def table(lines: Sequence[Sequence[str]], is_text: Sequence[bool], caption: str) -> str:
    """`lines` start with the headers. Long texts are wrapped, and what is still too wide comes in parts."""
    natural = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    widths = _fitted(natural)
    kinds = [_column(*column) for column in zip(is_text, widths, natural, strict=True)]
    setters = [escaped if kind in ("l", "r") else _breakable for kind in kinds]
    parts: list[str] = []
    for columns in _parts(widths):
        headers, *rows = (" & ".join(setters[at](line[at]) for at in columns) + r" \\" for line in lines)
        title = escaped(f"{caption} (More columns.)" if parts else caption)
        head = [r"\toprule", headers, r"\midrule"]
        start = [
            rf"\begin{{longtable}}{{{''.join(kinds[at] for at in columns)}}}",
            rf"\caption{{{title}}} \\",
        ]
        end = [r"\bottomrule", r"\end{longtable}"]
        parts.append("\n".join([*start, *head, r"\endfirsthead", *head, r"\endhead", *rows, *end]))
    return "\n\n".join(parts)


def escaped(text: str) -> str:
    runs = groupby(filter(str.isprintable, text), lambda sign: sign in _SIGNS or bool(_ORDINARY.match(sign)))
    parts = (
        "".join(_SIGNS.get(sign, sign) for sign in signs)
        if is_known
        else _for_unicode_engines("".join(signs))
        for is_known, signs in runs
    )
    return re.sub("-(?=-)", "-{}", "".join(parts))


def _for_unicode_engines(text: str) -> str:
    """XeLaTeX and LuaLaTeX get the text. pdflatex would stop at it, and gets bare letters or a ? each."""
    bases = (unicodedata.normalize("NFKD", sign)[0] for sign in text)
    stand_in = "".join(base if base.isascii() and base.isalnum() else "?" for base in bases)
    return rf"\ifdefined\Umathchar {text}\else {stand_in}\fi{{}}"


def _breakable(cell: str) -> str:
    """A checksum or a path has no space to wrap at."""
    pieces = re.findall(r".*?\S{10}(?=\S{4})|.+", cell)
    return r"\allowbreak{}".join(map(escaped, pieces))


def _fitted(natural: Sequence[int]) -> list[int]:
    """The widest columns give way until the table fits, or until they may be no narrower."""
    for most in range(_PAGE, _NARROWEST_WRAPPED - 1, -1):
        widths = [min(width, most) for width in natural]
        if _width(widths) <= _PAGE:
            break
    return widths


def _parts(widths: Sequence[int]) -> Iterator[list[int]]:
    """The columns of each part. All parts start with the first."""
    columns = [0]
    for column in range(1, len(widths)):
        if _width([widths[at] for at in (*columns, column)]) > _PAGE:
            yield columns
            columns = [0]
        columns.append(column)
    yield columns


def _width(widths: Sequence[int]) -> int:
    return sum(widths) + _BETWEEN_COLUMNS * len(widths)


def _column(is_text: bool, width: int, natural: int) -> str:
    if width == natural:
        return "l" if is_text else "r"
    side = r"\raggedright" if is_text else r"\raggedleft"
    return rf">{{{side}\arraybackslash}}p{{{width / 2:g}em}}"
