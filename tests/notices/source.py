"""Finds, in the source, each place that makes a warning or a finding."""

import ast
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

import fatiguedb
import fitting
from fatiguedb.core.properties import STATUSES
from fatiguedb.core.records import DOUBTS
from fatiguedb.workflows.curation.tracing import REREAD
from fatiguedb.workflows.fits.growth import TEST_DOUBTS

UNAPPROVED = tuple(status for status in STATUSES if status != "approved")
# What each code that is not written in its call can be, by its file and its expression.
COMPUTED = {
    ("fatiguedb/catalogue/series.py", "*each"): tuple(DOUBTS),
    ("fatiguedb/core/audit.py", "code"): (),  # That of a Fault.
    ("fatiguedb/workflows/curation/tracing.py", "REREAD"): (REREAD,),
    ("fatiguedb/workflows/fits/growth.py", "code"): tuple(TEST_DOUBTS),
    ("fatiguedb/workflows/imports/properties.py", "*said"): (),  # That of a Finding.
}


class Place(NamedTuple):
    file: str
    line: int
    codes: tuple[str, ...]


@cache
def places():
    trees = {
        path.relative_to(folder.parent).as_posix(): ast.parse(text)
        for folder in (Path(fatiguedb.__file__).parent, Path(fitting.__file__).parent)
        for path in sorted(folder.rglob("*.py"))
        if re.search("Notice|Finding|Fault|code=", text := path.read_text("utf-8"))
    }
    nodes = {file: [*ast.walk(tree)] for file, tree in trees.items()}
    makers = _makers([n for own in nodes.values() for n in own if isinstance(n, ast.ClassDef)])
    return [
        Place(file, call.lineno, _codes(file, code, own))
        for file, own in nodes.items()
        for call in own
        if isinstance(call, ast.Call) and (code := _code_in(call, makers))
    ]


def _name(node):
    return getattr(node, "id", None) or getattr(node, "attr", None)


def _makers(classes):
    """Notice and its subclasses. A Fault becomes a Finding with the same code."""
    names = {"Notice", "Fault"}
    while more := {each.name for each in classes if names & {*map(_name, each.bases)}} - names:
        names |= more
    return names


def _code_in(call, makers):
    """None also for `Notice(**stored)`, which repeats one that was made elsewhere."""
    named = [each.value for each in call.keywords if each.arg == "code"]
    if _name(call.func) in makers:
        return next(iter([*call.args, *named]), None)
    return named[0] if named and _name(call.func) == "replace" else None


def _codes(file, code, nodes):
    text = ast.unparse(code)
    if (file, text) in COMPUTED:
        return COMPUTED[file, text]
    if isinstance(code, ast.Constant):
        return (code.value,)
    if isinstance(code, ast.IfExp):
        return _codes(file, code.body, nodes) + _codes(file, code.orelse, nodes)
    if text.endswith((".code", "['code']")):
        return ()
    if text.endswith(".status"):
        return UNAPPROVED
    values = [value for node in nodes for value in _values_of(text, node)]
    assert values, f"{file}:{code.lineno}: say in COMPUTED which codes `{text}` can be."
    return tuple(each for value in values for each in _codes(file, value, nodes))


def _values_of(name, node):
    """What `name, other = ...` or `for name, other in (...)` gives to the name."""
    if isinstance(node, ast.Assign):
        pairs = [(node.targets[0], node.value)]
    elif isinstance(node, ast.For):
        pairs = [(node.target, each) for each in getattr(node.iter, "elts", ())]
    else:
        return
    for target, value in pairs:
        parts = zip(
            getattr(target, "elts", [target]), getattr(value, "elts", [value]), strict=False
        )
        yield from (given for part, given in parts if _name(part) == name)
