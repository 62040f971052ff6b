"""A command imports only what it uses."""

import os
import subprocess
import sys

import pytest

import fatiguedb
import fitting

SLOW = {"alembic", "lmfit", "matplotlib", "numba", "numpy", "pandas", "scipy", "sqlmodel"}
SCRIPT = "import sys; from fatiguedb.cli.main import main; main(sys.argv[1:]); print(*sys.modules)"


@pytest.mark.parametrize(
    ("command", "needed"),
    [
        ("--help", {"numpy"}),
        ("show man-ten", {"sqlmodel"}),
        ("list steel", {"sqlmodel"}),
        ("count road.csv", {"numpy"}),
        ("life strain --material man-ten --strain-amplitude 0.4%", {"sqlmodel", "numpy"}),
        ("life stress --material man-ten --amplitude 250", {"sqlmodel", "numpy"}),
    ],
)
def test_slow_imports(catalogue, write, command, needed):
    write("Stress (MPa)\n0\n100\n-50\n", "road.csv")
    loaded = subprocess.check_output(
        [sys.executable, "-c", SCRIPT, *command.split()], encoding="utf-8"
    )
    assert SLOW & set(loaded.splitlines()[-1].split()) == needed


@pytest.mark.parametrize("package", [fatiguedb, fitting])
def test_every_public_name_loads(package):
    assert [getattr(package, name).__name__ for name in package.__all__] == package.__all__


def test_a_terminal_without_greek_gets_the_symbols_spelled_out(catalogue):
    command = [sys.executable, "-m", "fatiguedb", "show", "man-ten"]
    text = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert b"(sigma_f')" in text
