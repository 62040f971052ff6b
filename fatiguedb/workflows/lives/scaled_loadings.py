"""A loading as the stress that it causes at one place."""

from dataclasses import replace
from typing import Any

import numpy as np

from fatiguedb.core.long_signals import LongSignal
from fatiguedb.life.loading import Blocks, ConstantAmplitude, History, Loading
from fatiguedb.workflows.lives.loadings import Channel, load_blocks, load_history


def as_stress(loading: Loading, factor: float) -> Loading:
    """`factor` is the MPa for one unit of the loading, with its sign."""
    common: dict[str, Any] = {"quantity": "stress", "origin": None}
    if isinstance(loading, ConstantAmplitude):
        amplitude, mean = abs(factor) * loading.amplitude, factor * loading.mean + 0.0
        return replace(loading, amplitude=amplitude, mean=mean, **common)
    if isinstance(loading, Blocks):
        amplitudes, means = (np.asarray(e, float) for e in (loading.amplitudes, loading.means))
        return replace(loading, amplitudes=abs(factor) * amplitudes, means=factor * means, **common)
    assert isinstance(loading, History)
    signal = loading.signal
    signal = signal if isinstance(signal, LongSignal) else np.asarray(signal, float)
    return replace(loading, signal=signal * factor, gate=abs(factor) * loading.gate, **common)


def reread_as_stress(loading: Loading, factor: float) -> Loading:
    """The same, but read from its file with a --scale, so that its prediction can be repeated."""
    if (origin := loading.origin) is None:
        return as_stress(loading, factor)
    scale = f"{factor * origin.scale!r}MPa"
    channel = Channel.stored(origin.request | {"quantity": None, "peak": None, "scale": scale})
    if not isinstance(loading, History):
        return load_blocks(origin.file, channel, "stress", loading.seconds)
    read = load_history(origin.file, channel, "stress", residue=loading.residue)
    return replace(read, gate=abs(factor) * loading.gate, duration=loading.duration)
