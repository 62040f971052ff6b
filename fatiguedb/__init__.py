"""Fit, check and catalogue fatigue constants, and predict lives that say where they came from.

Stresses are in MPa and strains are absolute, unless a value has its unit, as "30ksi". Start with
`open_catalogue`, `fit`, `stress_life` and `strain_life`: `help` of each lists its options.
"""

import os
from importlib.util import find_spec
from typing import Any

from fatiguedb.core.lookup import look_up
from fatiguedb.core.version import VERSION

__version__ = VERSION
# The other public names are the functions of the operations. Each loads on first use.
_MODULES = {
    "Blocks": "life.loading",
    "ConstantAmplitude": "life.loading",
    "FatigueError": "core.errors",
    "History": "life.loading",
    "PSD": "life.spectral.psd",
    "RainflowCounter": "life.counting.rainflow",
    "compare_counting": "life.counting.methods",
    "count_cycles": "life.counting.methods",
    "cycle_matrix": "life.counting.matrices",
}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return look_up(f"{_MODULES[name]}:{name}")
    if name == "__all__":
        return __dir__()
    # Python looks for a subpackage here, before it imports one.
    is_other = name.startswith("_") or find_spec(f"{__name__}.{name}")
    if is_other or name not in __dir__():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    # Kept, so that a loop of calls does not search for it each time.
    function = globals()[name] = look_up("python:public_function")(name)
    return function


def __dir__() -> list[str]:
    return sorted([*_MODULES, "open_catalogue", *look_up("python:functions")()])


def _require_own_fitting() -> None:
    """A user's own `fitting` is found before this project's. It is looked at, and not run."""
    found = find_spec("fitting")
    folders = [*(found.submodule_search_locations or ())] if found else []
    if found and not any(os.path.exists(os.path.join(each, "sn_forms.py")) for each in folders):
        raise ImportError(
            f"{(folders or [found.origin])[0]} hides fatiguedb's own package `fitting`. Rename "
            "it, or work in another folder."
        )


_require_own_fitting()
