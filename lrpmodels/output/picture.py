"""A figure that a notebook shows. Importing this loads matplotlib."""

from matplotlib.figure import Figure

from lrpmodels.output.plots import picture_bytes


class Picture(Figure):
    """A plain Figure shows only in a notebook that has already used pyplot."""

    def _repr_png_(self) -> bytes:
        return picture_bytes(self, "png", dpi=80)
