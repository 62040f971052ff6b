"""Jobs on a Dask cluster. All that a worker needs is sent to it."""

import logging
import time
import warnings
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pkgutil import resolve_name
from queue import Empty, SimpleQueue
from typing import Any

from fatiguedb.core.errors import FatigueError, shortened
from fatiguedb.core.progress import announce
from fatiguedb.core.version import VERSION
from fatiguedb.workflows.batches.jobs import KILLED, Lot, Outcome, load_and_count, work
from fatiguedb.workflows.loadings import SharedFile

SECONDS_TO_CONNECT = 5.0
SECONDS_WITHOUT_WORKERS = 30.0
# Enough to keep every thread busy, and few enough that the cluster holds few files at a time.
JOBS_AHEAD_PER_THREAD = 8
CARRY_ON = "The lives so far are stored: run the batch again to carry on."
INSTALL = f"Install fatiguedb {VERSION} on the scheduler and on every worker."


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of a scheduler whose workers all have this version."""
    try:
        from distributed import Client
    except ImportError:
        raise FatigueError("--scheduler needs Dask. Run: pip install '.[cluster]'") from None
    if not address.strip():
        raise FatigueError("--scheduler: give its address, as tcp://HOST:8786.")
    announce("Connecting to the scheduler")
    with _quiet():
        try:
            client = Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)  # type: ignore[no-untyped-call]
        except Exception as error:
            raise FatigueError(
                f"--scheduler: cannot reach {shortened(address, 80)} ({_cause(error)}). Start one "
                "with `dask scheduler`, and give the address that it prints."
            ) from None
        with client:
            _require_this_version(client)
            yield client


def _require_this_version(client: Any) -> None:
    """By a function of the standard library: they may have none of ours."""
    name = "fatiguedb.workflows.batches.jobs:version.VERSION"
    try:
        found = client.run_on_scheduler(resolve_name, name)
    except Exception as error:
        found = error
    _require_version(found, "the scheduler")
    for worker, found in client.run(resolve_name, name, on_error="return").items():
        # One that has just died is no reason to stop.
        if not isinstance(found, OSError):
            _require_version(found, f"the worker at {worker}")


def on_cluster(lots: Iterator[Lot], client: Any) -> Generator[Outcome, None, None]:
    """Dask keeps each lot's loading, and does again whatever a dead worker held."""
    answers: SimpleQueue[tuple[str, Any]] = SimpleQueue()
    submit = partial(client.submit, pure=False)
    running: dict[str, Any] = {}
    file, sent, threads = None, None, _threads(client)
    while True:
        while len(running) < JOBS_AHEAD_PER_THREAD * max(threads, 1) and (lot := next(lots, None)):
            if lot.file is not file:
                # As a task, not scattered: the scheduler can then send it again.
                file = lot.file
                sent = file and submit(SharedFile, file.name, file.data, file.packed)
            kinds = {job.request.kind for job in lot.jobs}
            loaded = submit(load_and_count, sent, lot.jobs[0], [*kinds])
            for job in lot.jobs:
                running[job.mark] = submit(work, loaded, job)
                running[job.mark].add_done_callback(partial(_fetch, answers, job.mark))
        if not running:
            return
        mark, answer = _next_answer(answers, client)
        del running[mark]
        yield _outcome(mark, answer, client)
        if len(running) <= threads:
            threads = _threads(client)


def _fetch(answers: SimpleQueue[tuple[str, Any]], mark: str, future: Any) -> None:
    """In the client's own thread: this waits for ever if the last worker died with the answer."""
    try:
        answers.put((mark, future.result()))
    except BaseException as error:
        answers.put((mark, error))


def _next_answer(answers: SimpleQueue[tuple[str, Any]], client: Any) -> tuple[str, Any]:
    last_seen = time.monotonic()
    while time.monotonic() - last_seen < SECONDS_WITHOUT_WORKERS:
        with suppress(Empty):
            return answers.get(timeout=0.5)
        if _threads(client):
            last_seen = time.monotonic()
        else:
            announce("Waiting for a worker")
    raise FatigueError(
        f"--scheduler: the cluster has had no worker for {SECONDS_WITHOUT_WORKERS:g} s. Start one "
        f"with `dask worker ADDRESS`. {CARRY_ON}"
    )


def _outcome(mark: str, answer: Any, client: Any) -> Outcome:
    from distributed import KilledWorker

    if isinstance(answer, KilledWorker):
        return Outcome(mark, error=KILLED)
    if isinstance(answer, BaseException):
        _threads(client)
        raise FatigueError(
            f"--scheduler: the cluster could not run a job ({_cause(answer)}). {INSTALL} {CARRY_ON}"
        )
    _require_version(answer.version, "a worker that joined")
    return answer


def _threads(client: Any) -> int:
    with suppress(Exception):
        if client.status == "running":
            return sum(client.nthreads().values())
    raise FatigueError(f"--scheduler: the connection was lost. {CARRY_ON}")


def _require_version(found: str | BaseException, who: str) -> None:
    if isinstance(found, BaseException):
        raise FatigueError(f"--scheduler: {who} cannot load fatiguedb ({_cause(found)}). {INSTALL}")
    if found != VERSION:
        raise FatigueError(f"--scheduler: {who} has fatiguedb {found}. {INSTALL}")


def _cause(error: BaseException) -> str:
    return str(error).strip().partition("\n")[0][:120] or type(error).__name__


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs tracebacks of what we explain in a line."""
    names = [name for name in logging.root.manager.loggerDict if name.startswith("distributed")]
    levels = {logger: logger.level for logger in map(logging.getLogger, names)}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)
