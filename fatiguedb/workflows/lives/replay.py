"""Work a stored prediction out again, with the sets that it had or with one exchanged."""

import io
import math
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

import numpy as np

from fatiguedb.catalogue.handle import Catalogue, Material
from fatiguedb.catalogue.predictions import StoredPrediction, about_input, kept_input
from fatiguedb.core.errors import FatigueError
from fatiguedb.core.records import FileLike, InputFile, PropertySet
from fatiguedb.core.service import Service
from fatiguedb.core.units import UNITS
from fatiguedb.life.loading import Blocks, ConstantAmplitude, History, Loading
from fatiguedb.readers.binary import open_history
from fatiguedb.readers.files import open_input
from fatiguedb.readers.tdms import TIME_IN_ITS_UNIT
from fatiguedb.spec.lives import LIFE_KINDS
from fatiguedb.spec.loadings import Channel, Spectrum
from fatiguedb.spec.option import restored
from fatiguedb.workflows.lives.choosing import Pick
from fatiguedb.workflows.lives.constants import KeptFit, MaterialLike
from fatiguedb.workflows.lives.predictions import Prediction, work_out
from fatiguedb.workflows.lives.selection import Demand
from fatiguedb.workflows.loadings import load_history, reread_blocks

Plain = dict[str, Any]


def replay(
    catalogue: Catalogue,
    stored: StoredPrediction,
    file: InputFile | None,
    exchange: Mapping[str, PropertySet] | None = None,
) -> Prediction:
    """Nothing is stored. `exchange` gives the set to use in place of one with that ID."""
    request = stored.request
    material = _material(catalogue, request, exchange or {})
    loading = stored_loading(stored, file)
    kind = LIFE_KINDS[stored.kind]
    stated = {n: v for n, v in request["options"].items() if n not in request.get("unstated", ())}
    demand = _demand(request, exchange or {})
    return work_out(kind, material, loading, restored(kind.settings, stated), demand)


def _demand(request: Plain, exchange: Mapping[str, PropertySet]) -> Demand:
    """A prediction of the first release has no picks: its sets in use were its choice."""
    picks = {
        name: Pick(
            **pick | {"sets": [exchange[s].id if s in exchange else s for s in pick["sets"]]}
        )
        for name, pick in request.get("picks", {}).items()
    }
    return Demand(Service(**request.get("service", {})), picks=picks, is_replay=True)


def input_of(
    catalogue: Catalogue, stored: StoredPrediction, supplied: FileLike | None = None
) -> InputFile | None:
    """The kept input, or the one `supplied`, which must have the same bytes."""
    with catalogue.reading() as session:
        about = about_input(session, stored)
        kept = kept_input(session, about) if about else None
    if supplied is not None:
        loading = stored.request["loading"]
        # What was read in pieces is read so again.
        is_history = loading["type"] == "History" and loading["origin"]
        file = open_history(supplied) if is_history else open_input(supplied)
        if about is None or file.sha256 != about.sha256:
            had = f"{about.name} with SHA-256 {about.sha256}" if about else "no file"
            raise FatigueError(
                f"--input: {file.name} is not the input of {stored.id}: it had {had}."
            )
        return replace(file, name=about.name)
    if about and not kept:
        raise FatigueError(
            f"{about.name} was too large to keep with {stored.id}. Give it to `rerun` as --input."
        )
    return kept


def _material(
    catalogue: Catalogue, request: Plain, exchange: Mapping[str, PropertySet]
) -> MaterialLike:
    if request["fit"]:
        return KeptFit(request["fit"], request["entered"])
    if not request["materials"]:
        return request["entered"]

    def as_it_was(material: Material) -> Material:
        sets = {s.id: replace(s, in_use=s.id in request["in_use"]) for s in material.sets}
        pinned = material.pinned
        for old, new in exchange.items():
            if old in sets:
                sets[new.id] = replace(new, in_use=sets.pop(old).in_use)
                pinned = new.id if pinned == old else pinned
        return replace(material, sets=tuple(sets.values()), pinned=pinned)

    now = catalogue.material(*request["materials"]).detached()
    first, *borrowed = map(as_it_was, (now, *now.borrowed))
    return replace(first, borrowed=tuple(borrowed), entered=request["entered"])


def stored_loading(stored: StoredPrediction, file: InputFile | None) -> Loading:
    """As its file reads now."""
    plain = stored.request["loading"]
    if file is None:
        return ConstantAmplitude(**_settings(ConstantAmplitude, plain))
    if LIFE_KINDS[stored.kind].loads is Spectrum:
        from fatiguedb.workflows.spectra import spectrum_from_stored

        return spectrum_from_stored(plain, file)
    is_history, quantity = plain["type"] == "History", plain["quantity"]
    settings = _settings(History if is_history else Blocks, plain)
    if not plain["origin"]:
        array = np.load(io.BytesIO(file.data))
        return History(array, **settings) if is_history else Blocks(*array, **settings)
    request = plain["origin"]["request"]
    read: Loading = (
        load_history(file, restored(Channel, request), quantity)
        if is_history
        else reread_blocks(file, request, quantity)
    )
    if _had_bare_time_step(plain, read):
        del settings["duration"]
    # The stored quantity is only for a file that does not state its own.
    del settings["quantity"]
    return replace(read, **settings)


def new_corrections(plain: Plain, loading: Loading) -> list[str]:
    """The rules that the file is read by now, and was not when this loading was stored."""
    before = (plain.get("origin") or {}).get("corrections", ())
    return [
        each
        for each in (loading.origin.corrections if loading.origin else ())
        if each not in before
    ]


def _had_bare_time_step(plain: Plain, read: Loading) -> bool:
    """A stored duration is the user's or the file's. This one was the file's, in the wrong unit."""
    if TIME_IN_ITS_UNIT not in new_corrections(plain, read) or not plain["duration"]:
        return False
    durations = (unit.to_internal(plain["duration"]) for unit in UNITS["time"])
    return any(math.isclose(each, read.seconds or 0) for each in durations)


def _settings(kind: type[Loading], plain: Plain) -> Plain:
    return {f.name: plain[f.name] for f in fields(kind) if f.name in plain and f.name != "origin"}
