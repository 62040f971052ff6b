"""The machine's cores, and worker processes that end with their parent."""

import os
from multiprocessing import parent_process
from threading import Thread


def usable_cores() -> int:
    """A container or a scheduler may allow fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def end_with_parent() -> None:
    """This process ends when its parent does: also in the middle of work, and however it ended."""
    Thread(target=_wait_and_end, daemon=True).start()


def _wait_and_end() -> None:
    if parent := parent_process():
        parent.join()
        os._exit(1)
