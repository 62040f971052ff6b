"""A stress history whose samples are evenly spaced in time, as a PSD needs."""

import numpy as np

from fatiguedb.core.errors import FatigueError
from fatiguedb.life.loading import History, Origin
from fatiguedb.readers.files import FileLike, open_input
from fatiguedb.workflows.lives.loadings import Channel, read_channel
from fitting.arrays import Floats
from fitting.messages import Notice

# In steps. Rounded times stay within half of one.
LARGEST_JITTER = 0.6


def even_history(
    file: FileLike, channel: Channel, duration: float | None, rate: float | None
) -> tuple[History, Origin]:
    """The `duration` or the `rate` outranks the file's own time."""
    if duration and rate:
        raise FatigueError("Give --rate or --duration, not both.")
    file = open_input(file)
    signal = read_channel(file, channel, "stress", wants_times=True)
    if signal.quantity != "stress":
        raise FatigueError(
            f"{file.name} holds a {signal.quantity}, not a stress. Say what one of its units "
            "stands for, as --scale 2.5MPa."
        )
    notices, samples = [*signal.notices], len(signal.values)
    seconds = samples / rate if rate else duration or signal.seconds
    # A logger's clock may be coarser than its samples.
    is_overruled = signal.has_stamps and (rate or duration)
    if signal.times is not None and samples > 1 and not is_overruled:
        step = _even_step(signal.times, file.name)
        if seconds is None:
            seconds = step * samples
            message = f"The times of {file.name} give no unit: read as seconds. Else use --rate."
            notices.append(Notice("time-assumed", message))
    if seconds and signal.seconds and abs(seconds / signal.seconds - 1) > 0.01:
        message = f"{file.name} lasts {signal.seconds:.4g} s by its own times, not {seconds:.4g} s."
        notices.append(Notice("time-overridden", message))
    origin = Origin(
        file,
        file.name,
        file.sha256,
        {},
        signal.columns,
        tuple(notices),
        corrections=signal.corrections,
    )
    return History(signal.values, quantity="stress", duration=seconds), origin


def _even_step(times: Floats, name: str) -> float:
    step = float(times[-1] - times[0]) / (len(times) - 1)
    errors = np.abs(times - np.linspace(times[0], times[-1], len(times)))
    if not (step > 0 and errors.max() <= LARGEST_JITTER * step):
        raise FatigueError(
            f"{name}: the times do not rise evenly, least near {times[errors.argmax()]:g}, and a "
            "PSD needs that. Resample it, or use `life stress --history`."
        )
    return step
