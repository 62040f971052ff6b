"""Jobs on this machine's cores. A worker keeps to one lot, so that it reads and counts it once.

A pool from a library would give a job to any worker, and give up all jobs when one worker dies."""

import multiprocessing
import signal
import sys
from collections import Counter, deque
from collections.abc import Generator, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import Any, NamedTuple

from fatiguedb.core import progress
from fatiguedb.core.processes import end_with_parent
from fatiguedb.core.records import InputFile
from fatiguedb.workflows.batches.jobs import KILLED, Job, Lot, Outcome, load, work

TRIES = 2
# A forked worker need not import everything again. Only on Linux is that safe.
PROCESSES: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")


class Queue(NamedTuple):
    """What is left of a lot."""

    file: InputFile | None
    jobs: deque[Job]


class Worker:
    def __init__(self) -> None:
        self.pipe, its_end = PROCESSES.Pipe()
        self.process = PROCESSES.Process(target=_serve, args=(its_end,), daemon=True)
        self.process.start()
        its_end.close()
        self.queue = Queue(None, deque())

    def give(self, queue: Queue) -> None:
        """Only when it is idle, so that neither side waits for the other to read."""
        is_new_lot, is_new_file = queue is not self.queue, queue.file is not self.queue.file
        self.queue, self.job = queue, queue.jobs.popleft()
        # If it has died, reading its answer will tell.
        with suppress(OSError):
            self.pipe.send((self.job, is_new_lot, [queue.file] if is_new_file else []))

    def answer(self) -> Outcome | None:
        """None if it has died."""
        try:
            return self.pipe.recv()
        except (EOFError, OSError):
            return None

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


class Pool:
    def __init__(self, lots: Iterator[Lot], size: int) -> None:
        self.lots, self.size = lots, size
        self.busy: dict[Any, Worker] = {}
        self.idle: list[Worker] = []
        self.begun: list[Queue] = []
        self.deaths: Counter[str] = Counter()

    def hand_out(self) -> None:
        while len(self.busy) < self.size:
            own = (each for each in self.idle if each.queue.jobs)
            worker = next(own, None)
            if not (queue := worker.queue if worker else self._next_queue()):
                return
            if not self.idle:
                self.idle.append(Worker())
            worker = worker or self.idle[0]
            self.busy[worker.pipe] = worker
            self.idle.remove(worker)
            worker.give(queue)

    def collect(self) -> Iterator[Outcome]:
        for pipe in wait(self.busy):
            worker = self.busy[pipe]
            outcome = worker.answer()
            del self.busy[pipe]
            if outcome:
                self.idle.append(worker)
                yield outcome
                continue
            worker.end()
            self.deaths[worker.job.mark] += 1
            if self.deaths[worker.job.mark] < TRIES:
                self.begun.append(Queue(worker.queue.file, deque([worker.job])))
            else:
                yield Outcome(worker.job.mark, error=KILLED)

    def _next_queue(self) -> Queue | None:
        """A lot that a dead worker left; or a new one; or, at the end, the longest of the rest."""
        self.begun = [each for each in self.begun if each.jobs]
        taken = {id(worker.queue) for worker in self.busy.values()}
        if left := [each for each in self.begun if id(each) not in taken]:
            return left[0]
        if lot := next(self.lots, None):
            self.begun.append(Queue(lot.file, deque(lot.jobs)))
            return self.begun[-1]
        return max(self.begun, key=lambda each: len(each.jobs), default=None)


def in_processes(lots: Iterator[Lot], workers: int) -> Generator[Outcome, None, None]:
    pool = Pool(lots, workers)
    try:
        pool.hand_out()
        while pool.busy:
            outcomes = [*pool.collect()]
            # They work on while these are stored.
            pool.hand_out()
            yield from outcomes
    finally:
        for worker in (*pool.busy.values(), *pool.idle):
            worker.end()


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    progress.listener.set(lambda step: None)
    end_with_parent()
    file = None
    with suppress(EOFError, OSError):
        while True:
            job, is_new_lot, files = pipe.recv()
            (file,) = files or [file]
            if is_new_lot:
                loaded = load(file, job)
            pipe.send(work(loaded, job))
