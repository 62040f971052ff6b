"""Import a material that `export --format json` wrote."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fatiguedb.catalogue.handle import Catalogue
from fatiguedb.catalogue.identity import key_of
from fatiguedb.catalogue.materials import add_aliases, add_material, find_material
from fatiguedb.catalogue.transfer import (
    FORMAT,
    FORMAT_VERSION,
    MaterialFile,
    SetRecord,
    Unpacked,
    unpack,
)
from fatiguedb.core.errors import FatigueError, some
from fatiguedb.core.families import family_of
from fatiguedb.core.properties import KINDS, ORIGINS, STATUSES
from fatiguedb.core.records import InputFile
from fatiguedb.core.units import QUANTITIES
from fatiguedb.readers.files import decode
from fatiguedb.workflows.curation.checking import check_entry
from fatiguedb.workflows.curation.peers import Entry, Peers
from fatiguedb.workflows.imports.results import Imported
from fatiguedb.workflows.imports.rows import with_verdict
from fitting.messages import Notice

AGAIN = "Write it again with `export --format json`."


def import_export(
    catalogue: Catalogue,
    file: InputFile,
    material: str | None = None,
    dry_run: bool = False,
    keep_approvals: bool = False,
) -> Imported:
    """`material` stores it under another key. Approved sets become drafts, unless told."""
    whole = _read(file)
    key = material or whole.key
    with catalogue.writing(dry_run) as session:
        known = find_material(session, key)
        owner = known or add_material(session, key, whole.name)
        for name in ("family", "condition", "description"):
            setattr(owner, name, getattr(owner, name) or getattr(whole, name))
        add_aliases(session, owner, whole.aliases if key_of(key) == whole.key else ())
        unpacked = unpack(session, owner, whole, keep_approvals)
        added = {each.id: each.status for each in unpacked if each.is_new}
        family = family_of(owner.family, owner.name, owner.condition)
        entries = [Entry.of(each, family) for each in catalogue.load(session, owner.key).sets]
        peers = Peers(entries)
        peers.add_lookalikes(session, (each.set for each in entries if each.id in added))
    findings: list[Notice] = [
        replace(finding, message=f"{each.id}: {finding.message}")
        for each in entries
        if each.id in added
        for finding in check_entry(each, peers).findings
    ]
    return Imported(
        file=file.name,
        what="sets",
        added=len(added),
        unchanged=len(whole.sets) - len(added),
        ids=tuple(added),
        statuses=tuple(added.values()),
        new_materials=() if known else (owner.key,),
        dry_run=dry_run,
        columns=(),
        findings=(*_about_statuses(unpacked, keep_approvals), *findings),
    )


def _about_statuses(unpacked: Sequence[Unpacked], keep_approvals: bool) -> Iterator[Notice]:
    differing = [each for each in unpacked if each.status != each.record.status]
    if drafted := [each.id for each in differing if each.is_new]:
        message = f"Approved there, and drafts here: {some(drafted)}. See --keep-approvals."
        yield Notice("status-ignored", message)
    fix = "Use `approve` or `withdraw`." if keep_approvals else "See --keep-approvals."
    for each in (each for each in differing if not each.is_new):
        message = f"{each.id} is {each.record.status} there, and stays {each.status} here. {fix}"
        yield Notice("status-differs", message)


def _read(file: InputFile) -> MaterialFile:
    from pydantic import TypeAdapter, ValidationError

    try:
        plain = json.loads(decode(file)[0], parse_float=_finite, parse_constant=_finite)
    except (ValueError, RecursionError) as error:
        raise FatigueError(f"{file.name} is not valid JSON: {error}. {AGAIN}") from None
    if plain.get("format") != FORMAT:
        raise FatigueError(f"{file.name} is JSON, but not an exported material. {AGAIN}")
    if plain.get("format_version") not in range(1, FORMAT_VERSION + 1):
        raise FatigueError(f"{file.name} is from a newer fatiguedb. Upgrade to read it.")
    try:
        whole = TypeAdapter(MaterialFile).validate_python(plain)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise FatigueError(f"{file.name}, at {place}: {first['msg']}. {AGAIN}") from None
    for fault in _faults(whole):
        raise FatigueError(f"{file.name}: {fault}. {AGAIN}")
    # A verdict is worked out here, never taken on trust.
    return replace(whole, sets=tuple(_rechecked(each) for each in whole.sets))


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"{text} is no finite number")
    return number


def _rechecked(record: SetRecord) -> SetRecord:
    checked = with_verdict(replace(record, verdict=None, spread=None))
    return replace(record, verdict=checked.verdict, spread=checked.spread)


def _faults(whole: MaterialFile) -> Iterator[str]:
    sizes = {each.id: len(each.specimens) for each in whole.series}
    kinds: dict[str | None, str] = {}
    for series in whole.series:
        for each in series.specimens:
            amplitudes = [getattr(each, f"{quantity}_amplitude") for quantity in QUANTITIES]
            if each.cycles <= 0 or next((a for a in amplitudes if a is not None), 0) <= 0:
                yield f"a specimen of {series.id} needs cycles and an amplitude above zero"
    sources = {s.id: s.source for s in whole.series} | {s.id: s.source for s in whole.sets}
    for id, source in sources.items():
        if not (source.citation or source.sha256):
            yield f"{id} has no source"
    for one in whole.sets:
        statuses = {one.status, *(event.action for event in one.events)}
        if one.origin not in ORIGINS or statuses - set(STATUSES):
            yield f"{one.id} has an unknown origin or status"
        if not one.values or set(one.values) - set(KINDS.get(one.kind, ())):
            yield f"{one.id} does not hold the properties of a {one.kind} set"
        if one.parent and kinds.get(one.parent) != one.kind:
            yield f"{one.id} was made from {one.parent}, which does not come before it"
        size = sizes.get(one.series, 0)
        if (one.series and not size) or not all(0 < number <= size for number in one.left_out):
            yield f"{one.id} names specimens that the file lacks"
        kinds[one.id] = one.kind
