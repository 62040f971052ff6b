"""What a worker does with a job. It touches no catalogue and no file."""

from collections.abc import Collection, Generator, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from fatiguedb.core import version
from fatiguedb.core.errors import FatigueError
from fatiguedb.core.records import InputFile
from fatiguedb.life.loading import History, Loading
from fatiguedb.life.loops import path_of
from fatiguedb.spec.lives import LIFE_KINDS, LifeOptions
from fatiguedb.spec.option import build
from fatiguedb.workflows.lives.constants import MaterialLike
from fatiguedb.workflows.lives.predict import applied_loading, usual_quantity
from fatiguedb.workflows.lives.predictions import work_out
from fitting.messages import FitError

KILLED = "Its worker died each time, perhaps for lack of memory. Try it alone, or on fewer workers."


@dataclass(frozen=True)
class LifeRequest:
    """A row's kind of life, and its checked options by public name."""

    kind: str
    given: Mapping[str, Any]

    def options(self, **more: Any) -> LifeOptions:
        return build(LIFE_KINDS[self.kind].options, {**self.given, **more})

    def loading_key(self, material: MaterialLike) -> str:
        """Alike for requests that make the same loading of the same file."""
        life = self.options()
        return repr((life.loads, usual_quantity(life, material)))


@dataclass(frozen=True)
class Job:
    """`source` is the option that its lot's file is for. The request does not hold that file."""

    mark: str
    request: LifeRequest
    material: MaterialLike
    source: str | None


@dataclass(frozen=True)
class Lot:
    """Jobs that have one loading. Lots of one file follow each other."""

    file: InputFile | None
    jobs: list[Job]


@dataclass(frozen=True)
class Loaded:
    """A lot's loading, or why there is none."""

    loading: Loading | str

    def __sizeof__(self) -> int:
        """A cluster weighs this against the cost of moving it."""
        if isinstance(self.loading, str) or not self.loading.origin:
            return object.__sizeof__(self)
        signal = getattr(self.loading, "signal", None)
        return len(self.loading.origin.file.data) + 2 * getattr(signal, "nbytes", 0)


@dataclass(frozen=True)
class Outcome:
    """What to store, or an error. `file` is an input that the job made for itself."""

    mark: str
    request: dict[str, Any] = field(default_factory=dict)
    result: dict[str, Any] = field(default_factory=dict)
    file: InputFile | None = None
    error: str | None = None
    version: str = field(default_factory=lambda: version.VERSION)


def load(file: InputFile | None, job: Job) -> Loaded:
    try:
        life = job.request.options(**{job.source: file} if job.source else {})
        loading = applied_loading(life, job.material)
    except Exception as error:
        return Loaded(explained(error))
    return Loaded(replace(loading, memo={}) if isinstance(loading, History) else loading)


def load_and_count(file: InputFile | None, job: Job, kinds: Collection[str]) -> Loaded:
    """For these kinds of life, so that the count goes wherever the loading does."""
    loaded = load(file, job)
    if isinstance(history := loaded.loading, History):
        # Each job will meet an error again, and report it.
        with suppress(FatigueError):
            if any(kind != "strain" for kind in kinds):
                history.cycles()
            if "strain" in kinds or "total" in kinds:
                history.once(path_of)
    return loaded


def work(loaded: Loaded, job: Job) -> Outcome:
    if isinstance(loaded.loading, str):
        return Outcome(job.mark, error=loaded.loading)
    try:
        life = job.request.options()
        prediction = work_out(life.kind, job.material, loaded.loading, life.settings)
        file = None if job.source else prediction.applied.input_file()
        return Outcome(job.mark, prediction.request, prediction.to_dict(), file)
    except Exception as error:
        return Outcome(job.mark, error=explained(error))


def explained(error: Exception) -> str:
    """Even a fault of ours spoils only its own row."""
    if isinstance(error, FatigueError | FitError):
        return str(error)
    if isinstance(error, MemoryError):
        return "It does not fit in memory. Use fewer workers, or a smaller file."
    return f"It met a fault in fatiguedb ({type(error).__name__}: {error}). Please report it."


def in_this_process(lots: Iterable[Lot]) -> Generator[Outcome, None, None]:
    for lot in lots:
        loaded = load(lot.file, lot.jobs[0])
        yield from (work(loaded, job) for job in lot.jobs)
