"""From a prediction back to its sets, fits, specimens, files and citations."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from types import SimpleNamespace
from typing import Any

from sqlmodel import Session

from fatiguedb.catalogue.events import history_of
from fatiguedb.catalogue.handle import Catalogue
from fatiguedb.catalogue.predictions import StoredInput, about_input, load_prediction
from fatiguedb.catalogue.sets import left_out_of, source_of_set
from fatiguedb.core.lineage import foundations
from fatiguedb.core.records import Event, PropertySet, Series, Source
from fatiguedb.core.results import Result
from fatiguedb.spec.lives import ShowPrediction, TracePrediction
from fitting.messages import Notice


@dataclass(frozen=True, kw_only=True)
class TracedSet(PropertySet):
    """A set that is not `used` is one that a used set was made from.

    `left_out` gives the reason for each specimen, by its number in `tests`, that a fit left out.
    """

    used: bool
    cited: Source
    tests: Series | None
    left_out: dict[int, str]
    history: tuple[Event, ...]


@dataclass(frozen=True, kw_only=True)
class Trace(Result):
    """`prediction` is the result as it was stored. The sets have today's status."""

    id: str
    kind: str
    author: str
    created: datetime
    version: str
    prediction: dict[str, Any]
    input: StoredInput | None
    sets: tuple[TracedSet, ...]
    warnings: tuple[Notice, ...]
    _view = "report.views.lineage:trace_view"

    def _rows(self) -> object:
        return self.prediction["provenance"]

    def _facts(self) -> dict[str, Any]:
        then = (Notice(**each) for each in self.prediction["warnings"])
        stored = SimpleNamespace(name="when it was stored", warnings=[*then])
        return super()._facts() | self.prediction["life"] | {"prediction": [stored]}


def stored_result(catalogue: Catalogue, options: ShowPrediction) -> dict[str, Any]:
    with catalogue.reading() as session:
        return load_prediction(session, options.id).result


def trace(catalogue: Catalogue, options: TracePrediction) -> Trace:
    """All that a prediction rests on."""
    with catalogue.reading() as session:
        stored = load_prediction(session, options.id)
        used = stored.request["sets"]
        lines = (each for id in used for each in _line(catalogue, session, id))
        sets = [each for each in lines if each.used or each.id not in used]
        file = about_input(session, stored)
    return Trace(
        id=stored.id,
        kind=stored.kind,
        author=stored.author,
        created=stored.created,
        version=stored.version,
        prediction=stored.result,
        input=file,
        sets=tuple(sets),
        warnings=tuple(_about_status(sets)),
    )


def out_of_use(used: PropertySet) -> list[Notice]:
    message = f"{used.id} is now {used.status}. See `fatiguedb impact {used.id}`."
    return [Notice(used.status, message)] if used.status in ("superseded", "withdrawn") else []


def _about_status(sets: Sequence[TracedSet]) -> Iterator[Notice]:
    """That a set superseded its own parent is no news."""
    parents = {each.parent for each in sets}
    for each in sets:
        if each.used or each.status == "withdrawn" or each.id not in parents:
            yield from out_of_use(each)


def _line(catalogue: Catalogue, session: Session, id: str) -> list[TracedSet]:
    material, used = catalogue.load_set(session, id)
    return [
        TracedSet(
            **vars(each),
            used=each is used,
            cited=source_of_set(session, each.id),
            tests=next((series for series in material.series if series.id == each.series), None),
            left_out=left_out_of(session, each.id),
            history=history_of(session, [each]),
        )
        for each in (used, *foundations(used, material.sets))
    ]
