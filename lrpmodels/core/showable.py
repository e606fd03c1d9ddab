"""How a value shows itself in a notebook, without knowing the code that draws it."""

from collections.abc import Callable
from typing import ClassVar


class Showable:
    """Jupyter calls `_repr_html_`. `lrpmodels.notebook` supplies the HTML, as the core cannot draw."""

    __slots__ = ()
    _html_of: ClassVar[Callable[[object], str]]

    def _repr_html_(self) -> str:
        return Showable._html_of(self)
