"""Finds, in the source, the text of each error whose advice names an option."""

import ast
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import fatiguedb
import fitting

OPTION = re.compile(r"--[A-Za-z][\w-]*")
ANY_OPTION = re.compile(r"--[A-Za-z{]")
# "--gate: ..." and "--rms is 0 MPa: ..." only say where the fault is.
PLACE = re.compile(r"^--\S+( \S+)?( is [^:]+)?:(?!.*Leave (it|the option) out)")
# So does an option by itself, as in parse_quantity(text, "--gate").
BARE = re.compile(r"--\S+( \{\})?")
# A function with such a parameter puts its caller's advice into an error.
ADVICE_PARAMETERS = ("advice", "fix", "more")


@dataclass(frozen=True)
class Advice:
    file: str
    text: str  # With {} for each value.


@cache
def all_advice():
    trees = {
        path.relative_to(folder.parent).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
        for folder in (Path(fatiguedb.__file__).parent, Path(fitting.__file__).parent)
        for path in sorted(folder.rglob("*.py"))
    }
    nodes = [node for tree in trees.values() for node in ast.walk(tree)]
    errors, passers = _error_classes(nodes), _advice_passers(nodes)
    return [
        Advice(file, text)
        for file, tree in trees.items()
        for text in _texts(tree, errors, passers)
        if ANY_OPTION.search(PLACE.sub("", text))
    ]


def _name(node):
    return getattr(node, "id", None) or getattr(node, "attr", None)


def _error_classes(nodes):
    classes = [node for node in nodes if isinstance(node, ast.ClassDef)]
    names = {"FatigueError", "FitError"}
    while more := {each.name for each in classes if names & {*map(_name, each.bases)}} - names:
        names |= more
    return names


def _advice_passers(nodes):
    """The place and name of each such function's parameter."""
    return {
        node.name: (place, name)
        for node in nodes
        if isinstance(node, ast.FunctionDef)
        for place, name in enumerate(a.arg for a in node.args.args if a.arg not in ("self", "cls"))
        if name in ADVICE_PARAMETERS
    }


def _texts(tree, errors, passers):
    strings = {}  # By node, so that a string counts once however it is reached.
    constants = _assigned(tree.body)
    for function in (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)):
        nodes = [*ast.walk(function)]
        variables = constants | _assigned(nodes)
        for call in (node for node in nodes if isinstance(node, ast.Call)):
            messages = []
            if _name(call.func) in errors:
                messages = call.args
            elif _name(call.func) in passers:
                place, name = passers[_name(call.func)]
                messages = call.args[place : place + 1]
                messages += [each.value for each in call.keywords if each.arg == name]
            for message in messages:
                strings |= _strings(message, variables)
    return strings.values()


def _assigned(nodes):
    """Each variable's values."""
    found = {}
    for node in nodes:
        if isinstance(node, ast.Assign | ast.AnnAssign | ast.AugAssign) and node.value:
            for target in getattr(node, "targets", None) or [node.target]:
                if isinstance(target, ast.Name):
                    found.setdefault(target.id, []).append(node.value)
    return found


def _strings(node, variables):
    """The strings that an expression may put into a message, also through variables."""
    if isinstance(node, ast.Constant):
        is_text = isinstance(node.value, str) and not BARE.fullmatch(node.value)
        return {node: node.value} if is_text else {}
    found, parts = {}, [*ast.iter_child_nodes(node)]
    if isinstance(node, ast.JoinedStr):
        text = "".join(p.value if isinstance(p, ast.Constant) else "{}" for p in parts)
        found = {} if BARE.fullmatch(text) else {node: text}
        parts = [each for each in parts if not isinstance(each, ast.Constant)]
    elif isinstance(node, ast.Name):
        parts = variables.get(node.id, [])
        variables = {name: values for name, values in variables.items() if name != node.id}
    for part in parts:
        found |= _strings(part, variables)
    return found
