"""The entry point."""

import gc
import os
import sys
from collections.abc import Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from fatiguedb.cli.commands import add_command, example_text
from fatiguedb.core.errors import FatigueError, Refused
from fatiguedb.core.version import VERSION
from fatiguedb.report.streams import printable, tolerate_plain_terminals
from fatiguedb.spec.operation import operations
from fitting.messages import FitError

GROUPS = {
    "material": "Add a material, or describe one and give it aliases.",
    "life": "Predict a life, with the source of each property.",
    "fit": "Fit curves to test results. Exits 1 if no fit is valid.",
    "import": "Add a table of properties or of tests to the catalogue.",
    "token": "Make and revoke the tokens that let others use the server.",
}


class Program(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """List the commands by their subjects."""
        subjects: dict[str, dict[str, str]] = {}
        for operation in operations().values():
            if command := self.commands.get(name := operation.name.split()[0]):
                summary = (command.help or "").partition(". ")[0].removesuffix(".")
                subjects.setdefault(operation.subject, {})[name] = f"{summary}."
        for title, summaries in subjects.items():
            with formatter.section(title):
                formatter.write_dl([*summaries.items()])


def build(*words: str) -> typer.Typer:
    """The program. If its first `words` name a command, only that one is built."""
    app = _group("fatiguedb", _options.__doc__)
    app.info.cls, app.info.epilog = Program, example_text("demo")
    app.callback()(_options)
    known, groups = operations(words[0] if words else None), {}
    for operation in [known[name]] if (name := " ".join(words[:2])) in known else known.values():
        if "command" in operation.lacks:
            continue
        first, *more = operation.name.split()
        if more and first not in groups:
            groups[first] = _group(first, GROUPS[first])
            app.add_typer(groups[first])
        # The program's own help lists a group, but not the commands in it.
        if not (more and words[:1] in (("--help",), ("-h",))):
            add_command(groups[first] if more else app, operation)
    return app


def _group(name: str, help: str | None) -> typer.Typer:
    return typer.Typer(
        name=name,
        help=help,
        rich_markup_mode=None,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"fatiguedb {VERSION}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Fit, check and catalogue the fatigue constants of metals, and predict lives that say
    where each number came from."""


def main(arguments: Sequence[str]) -> int:
    """Exit status: 0 done, 1 a check said no, 2 bad input."""
    arguments = [*arguments] or ["--help"]
    app = build(*arguments[:2])
    try:
        return app(arguments, prog_name="fatiguedb", standalone_mode=False) or 0
    except (FatigueError, FitError) as error:
        print(f"Error: {printable(str(error))}", file=sys.stderr)
        return 1 if isinstance(error, Refused) else 2
    except typer.TyperException as error:
        command = getattr(getattr(error, "ctx", None), "command_path", "fatiguedb")
        message = printable(getattr(error, "format_message", error.__str__)())
        print(f"Error: {message}\nSee: {command} --help", file=sys.stderr)
        return 2
    except (typer.Abort, KeyboardInterrupt):
        return 130


def run() -> None:
    # Importing makes many objects and little garbage: collecting it costs a fifth of the start-up.
    gc.set_threshold(500_000)
    tolerate_plain_terminals()
    try:
        status = main(sys.argv[1:])
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 0
    except MemoryError:
        print(
            "Error: this does not fit in memory. Use a smaller file or fewer points.",
            file=sys.stderr,
        )
        status = 2
    gc.freeze()
    sys.exit(status)
