"""What Jupyter shows of an instance and of each answer. The code is loaded when it is first needed."""

from lrpmodels.core.showable import Showable


def show_in_notebooks() -> None:
    Showable._html_of = _html_of


def _html_of(value: object) -> str:
    from lrpmodels.notebook.views import html_of

    return html_of(value)
