"""What programs may rely on. `python -m tests.public_surface` records what is new.

It never drops a name: what a release offered stays.
"""

import inspect
import re
from collections import defaultdict
from dataclasses import fields, is_dataclass
from pathlib import Path

from typer.main import get_command

import fatiguedb
import fitting
from docs.write_reference import commands
from fatiguedb.cli.main import build
from fatiguedb.spec.lives import LIFE_KINDS
from fatiguedb.web.openapi import openapi_document
from tests.golden.record import recorded_routes
from tests.story import told

RECORD = Path(__file__).with_suffix(".txt")


def surface():
    """The names that each function, class, command, route and JSON object has."""
    found = defaultdict(set)
    for owner, names in (*_python(), *_commands(), *_routes(), *_json()):
        found[owner] |= set(names)
    return found


def _python():
    for package in (fatiguedb, fitting):
        yield f"python {package.__name__}", package.__all__
        for name in package.__all__:
            public, owner = getattr(package, name), f"python {package.__name__}.{name}"
            if not (inspect.isclass(public) and issubclass(public, Exception)):
                yield owner, _parameters(public)
    for kind, each in LIFE_KINDS.items():
        yield f"python options of {kind} lives", [field.name for field in fields(each.settings)]


def _parameters(public):
    """With its place, where one may be given by position."""
    for place, each in enumerate(inspect.signature(public).parameters.values()):
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD):
            yield f"{each.name}@{place}"
        elif each.kind is each.KEYWORD_ONLY and not (is_dataclass(public) and each.name in OWN):
            yield each.name


# Fields that the workflows fill in.
OWN = ("origin", "doubts", "memo")


def _commands():
    for name, command in commands(get_command(build())):
        words = (word for each in command.params for word in (*each.opts, *each.secondary_opts))
        yield f"command {name}", [word for word in words if word.startswith("-")]


def _routes():
    for route, each in recorded_routes(openapi_document()).items():
        if route != "GET /health":
            yield f"route {route.replace('/api/v1', '')}", each["options"]


def _json():
    known = [name for name, _ in commands(get_command(build()))]
    for line, printed in told().items():
        words = line.split()
        name = " ".join(words[:2]) if " ".join(words[:2]) in known else words[0]
        yield from _keys(printed, f"json {name} $")


def _keys(plain, owner):
    if isinstance(plain, list):
        for each in plain:
            yield from _keys(each, f"{owner}[]")
    elif isinstance(plain, dict) and not owner.endswith(".tally"):
        yield owner, [re.sub(r"\s", "_", key) for key in plain]
        for key, each in plain.items():
            yield from _keys(each, f"{owner}.{key}")


def recorded():
    lines = (line.rpartition(":") for line in RECORD.read_text("utf-8").splitlines())
    return {owner: set(names.split()) for owner, _, names in lines}


def lacking(wanted, offered):
    return {
        owner: sorted(names - offered.get(owner, set()))
        for owner, names in wanted.items()
        if owner not in offered or names - offered[owner]
    }


if __name__ == "__main__":
    both = surface()
    for owner, names in recorded().items():
        both[owner] |= names
    text = "".join(" ".join([f"{owner}:", *sorted(both[owner])]) + "\n" for owner in sorted(both))
    RECORD.write_text(text, "utf-8")
