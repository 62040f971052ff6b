"""Messages are written for the command line. A page points to its own way of doing the same."""

import re

from fatiguedb.spec.lives import LIFE_KINDS
from fatiguedb.web.problems import Problem

ON_A_PAGE = {
    r"`fatiguedb list` shows": "The Catalogue page shows",
    r"See `fatiguedb impact (\S+)`": r"The page of \1 shows the impact",
    r"(To try another set, use|Use) --versus\.": "A draft's page shows what it would change.",
    r"`check` says": "A finding on its page says",
    r"`revise`": "revise",
    r"Repair or revise it, or add": "Revise it, run `fatiguedb repair`, or tick",
    r"--save needs --material KEY": "To save, fill in --material",
    **{
        f"`life {name}( --history)?`": f"the Life page's “{kind.title}”"
        for name, kind in LIFE_KINDS.items()
    },
}


def worded(message: str) -> str:
    """
    >>> worded("It is doubtful there: compare `life strain`.")
    "It is doubtful there: compare the Life page's “Local strain”."
    """
    for pattern, replacement in ON_A_PAGE.items():
        message = re.sub(pattern, replacement, message)
    return message


def is_named(option: str, problem: Problem | None) -> bool:
    """
    >>> [is_named(each, Problem(422, "Give --mean-stress.")) for each in ("mean", "mean_stress")]
    [False, True]
    """
    pattern = rf"--{option.replace('_', '-')}(?![\w-])|^{option}[:.]"
    return bool(problem and re.search(pattern, problem.message))
