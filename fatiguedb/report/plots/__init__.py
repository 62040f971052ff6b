"""Panels, each of which draws on one set of axes.

Matplotlib is slow to import, so a module here loads when it is first named, as `plots.fits`.
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

__all__ = [
    "cracks", "fits", "histories", "local_strain", "nodes", "reduction", "sets", "spectral",
    "stress",
]  # fmt: skip

if TYPE_CHECKING:
    from fatiguedb.report.plots import (
        cracks, fits, histories, local_strain, nodes, reduction, sets, spectral, stress,
    )  # fmt: skip
else:

    def __getattr__(name: str) -> ModuleType:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return import_module(f"{__name__}.{name}")
