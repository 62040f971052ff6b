"""Things that are named by text, so that their modules load only when they are needed."""

from pkgutil import resolve_name
from typing import Any


def look_up(name: str) -> Any:
    """What a name such as `life.miner:life_of` stands for, in `fatiguedb` or in `fitting`.

    >>> look_up("core.properties:ROLES")[0], look_up("fitting.sn:fit_sn").__name__
    ('reader', 'fit_sn')
    """
    return resolve_name(name if name.startswith("fitting.") else f"fatiguedb.{name}")
