"""The course: its lessons as notebooks, the checks of their exercises, and the grading of submissions."""

from lrpmodels.front.course.grading import grade
from lrpmodels.front.course.writing import course

__all__ = ["course", "grade"]
