"""Crack growth cycle by cycle, against py-fatigue; and the cost of very long lives."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np

import fatiguedb as fdb
from benchmarks.timing import Ratio, peak_bytes, seconds, time_ratios
from fatiguedb import crack_life
from fatiguedb.life.crack_geometry import Geometry
from fatiguedb.life.crack_growth import CrackModel, CycleRates

# It pins Numba, so it cannot share our environment.
PEER = "py-fatigue==2.1.1"
ENVIRONMENT = Path(__file__).parent.parent / ".venv" / "peers" / "py-fatigue"
STEEL = {"paris_C": 1e-11, "paris_m": 3.1, "K_Ic": 60}
INITIAL_LENGTH, CYCLES, ROUNDS = 1e-3, 2_000_000, 5


def peer_python() -> Path:
    python = ENVIRONMENT / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    if not (installed := ENVIRONMENT / PEER).exists():
        subprocess.run([sys.executable, "-m", "venv", ENVIRONMENT], check=True)
        quietly = ("--quiet", "--disable-pip-version-check")
        subprocess.run([python, "-m", "pip", "install", *quietly, PEER], check=True)
        installed.touch()
    return python


@contextmanager
def peer() -> Iterator[Callable[[np.ndarray], tuple[float, float]]]:
    """From ranges to the peer's own seconds and cycles. It stays alive, so it compiles once."""
    script = Path(__file__).with_name("py_fatigue_peer.py")
    command = [peer_python(), "-P", script, *map(str, (*STEEL.values(), INITIAL_LENGTH))]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, text=True, **pipes) as run,
    ):

        def grow(ranges):
            np.save(file := Path(folder, "ranges.npy"), ranges)
            print(file, file=run.stdin, flush=True)
            answer = next(line for line in run.stdout if line.startswith("result"))
            return tuple(map(float, answer.split()[1:]))

        yield grow


def life(steel, loading, **options):
    return crack_life(steel, loading, a0=INITIAL_LENGTH, Y=1, **options).life


def grown(cycles):
    """What the peer's function does: from counted cycles to the curve, with no checks or report."""
    rates = CycleRates.of(cycles, peak := cycles.range.max(), "paris", STEEL)
    model = CrackModel(Geometry(factors=(1,)), rates, peak, is_ordered=True)
    return model.grow(INITIAL_LENGTH, (STEEL["K_Ic"] / peak) ** 2 / np.pi, "step")[0].cycles[-1]


def blocks(ranges):
    return fdb.Blocks(ranges / 2, np.ones_like(ranges), ranges / 2)


def measure() -> Iterator[Ratio]:
    ranges = np.random.default_rng(0).uniform(20, 112, CYCLES)
    block, distinct = blocks(ranges[:10_000]), blocks(ranges).cycles()
    cases = {
        # The peer has no repeats, so it is given them written out.
        "a block, whole life": (
            lambda: life(STEEL, block, solver="step").cycles,
            np.resize(ranges[:10_000], CYCLES),
        ),
        "2e6 distinct": (partial(grown, distinct), ranges),
    }
    with peer() as theirs:
        for title, (ours, written_out) in cases.items():
            np.testing.assert_allclose(ours(), theirs(written_out)[1], rtol=1e-3)
            speeds = [theirs(written_out)[0] / seconds(ours) for _ in range(ROUNDS)]
            yield Ratio(f"Crack growth, speed over py-fatigue: {title}", speeds, at_least=5)

    def slowed(factor, loading, **options):
        return partial(life, STEEL | {"paris_C": 1e-11 / factor}, loading, **options)

    short, long = (slowed(each, fdb.ConstantAmplitude(200, 200)) for each in (1, 1.5e5))
    assert short().cycles < 1e5 < 1e9 < long().cycles
    yield Ratio("Crack growth, time for 1e9 cycles over 1e4", time_ratios(long, short), at_most=2)
    once, often = (
        slowed(each, fdb.Blocks([200, 100], [1, 5], 200), solver="step") for each in (1e-4, 2.5e3)
    )
    assert once().repeats < 2 < 1e7 < often().repeats
    memory = peak_bytes(often) / peak_bytes(once)
    yield Ratio("Crack growth, memory for stepping 1e7 repeats over one", [memory], at_most=1.05)
