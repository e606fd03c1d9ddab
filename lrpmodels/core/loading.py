"""The time that the modules which are imported late take to load. Nothing can cut it short."""

import sys

_SECONDS = {"numba": 0.6, "pyomo.environ": 1.2}
_KERNEL_SECONDS = 0.3  # for any other module: one of ours, with compiled kernels


def seconds_to_load(*modules: str) -> float:
    """Those that are loaded already take none."""
    return sum(_SECONDS.get(module, _KERNEL_SECONDS) for module in modules if module not in sys.modules)
