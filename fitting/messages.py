"""How a calculation says that something is wrong.

No message gives an amplitude: it may be a stress or a force, and be shown in any unit.
"""

from dataclasses import dataclass


class FitError(ValueError):
    """The data cannot support the result. The message names the cause and the fix."""


@dataclass(frozen=True)
class Notice:
    """A warning: a stable code, and a message that says what to do."""

    code: str
    message: str
    property: str | None = None
