"""The manual's examples run, and say what the manual says that they do."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from docs.write_reference import GENERATED

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: title=\"(.+?)\")?\n(.*?)^```", re.MULTILINE | re.DOTALL)


def squeezed(text):
    return " ".join(text.split())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, cli, write):
    text = page.read_text("utf-8")
    for language, title, body in BLOCK.findall(text):
        if title:
            write(body, title)
        elif language == "pycon":
            examples = doctest.DocTestParser().get_doctest(body, {}, page.name, None, 0)
            assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples).failed == 0
        elif language == "console":
            for example in body.replace("\\\n", "").split("$ fatiguedb ")[1:]:
                command, *expected = example.splitlines()
                run = cli("", *shlex.split(command))
                assert run.status < 2 or "Error:" in example, run.err
                for part in (part for line in expected for part in line.split("...")):
                    assert squeezed(part) in squeezed(run.out + run.err)
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / target).exists()


@pytest.mark.parametrize("path", GENERATED)
def test_what_is_generated_is_current(path):
    assert (ROOT / path).read_text("utf-8") == GENERATED[path](), "Run `make docs`."
