"""The words in which a case of advice is written.

In a way of following advice, all that is outside braces must stand in the message, and the braces
hold what the user supplies. So "Use --set E=VALUE" is followed by `add("--set E={200GPa}")`, and
"Give it as --E 208GPa" by `add("--E 208GPa")`.
"""

import re
import shlex
from dataclasses import dataclass, field, replace

OWN = re.compile(r"\{[^}]*\}")


@dataclass(frozen=True)
class Way:
    dropped: str = ""
    added: str = ""
    commands: tuple[str, ...] = ()
    tries_again: bool = True
    expected: dict = field(default_factory=dict)
    status: int = 0
    fault: str = ""

    def gives(self, path, value):
        """Also check the last command's JSON at a path such as `life.cycles` or `sets.0.id`."""
        return replace(self, expected=self.expected | {path: value})

    def adding(self, options):
        """After `drop`, for "use this in place of that"."""
        return replace(self, added=options)

    def exits(self, status):
        """For a check whose work is to say no."""
        return replace(self, status=status)

    def fails(self, fault):
        """The advice is known not to work. Once it does, the test fails until this is removed."""
        return replace(self, fault=fault)

    def quotes(self):
        """What the message must say."""
        texts = (self.dropped, self.added, *self.commands)
        pieces = (piece for text in texts for piece in OWN.split(text))
        return [each.strip() for p in pieces for each in re.split(" (?=--)", p) if each.strip()]

    def steps(self, failed):
        """The commands to run after the one that failed, each as its words."""
        words = shlex.split(failed)
        for option in _words(self.dropped):
            start = words.index(option)
            values = (i for i in range(start + 1, len(words)) if words[i].startswith("--"))
            del words[start : next(values, None)]
        again = [words + _words(self.added)] if self.tries_again else []
        return [*map(_words, self.commands), *again]


def _words(text):
    return shlex.split(re.sub("[{}]", "", text))


def add(options):
    """Try again with these. An option that takes one value keeps its last."""
    return Way(added=options)


def drop(options):
    """Try again without these options and their values."""
    return Way(dropped=options)


def swap(old, new):
    """Both. The message need not name the old options."""
    return Way(dropped=f"{{{old}}}", added=new)


def first(*commands):
    """Run these, and try again."""
    return Way(commands=commands)


def run(*commands):
    """Run these instead."""
    return Way(commands=commands, tries_again=False)


class Case:
    """A command that fails, and each way of following its message.

    `says` is a piece of the message that is in no other message's source, with {} for a value.
    A tuple claims several. `given` are commands to run first. `patch` replaces attributes, by their
    dotted names, as to make a limit small. `$name` in a command is the value of that fixture.
    """

    def __init__(self, says, command, *ways, given=(), patch=None):
        assert ways, f"{says}: no way to follow the advice"
        self.says = (says,) if isinstance(says, str) else says
        self.command, self.ways, self.given, self.patch = command, ways, given, patch or {}
