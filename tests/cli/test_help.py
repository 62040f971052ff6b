import shlex

from typer.main import get_command

from docs.write_reference import commands
from fatiguedb.cli.main import build


def test_each_example_is_of_its_command_and_parses():
    for name, command in commands(get_command(build())):
        example = command.epilog.splitlines()[-1].strip()
        assert example.startswith(f"fatiguedb {name}")
        command.make_context(name, shlex.split(example.removeprefix(f"fatiguedb {name}")))


def test_each_group_shows_an_example(cli):
    groups = {name.rpartition(" ")[0] for name, _ in commands(get_command(build()))}
    for group in groups:
        assert f"Example:\n    fatiguedb {group}" in cli(f"{group} --help").out
