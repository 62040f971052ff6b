"""A table of nodes, and the stress at each for one unit of the load."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fatiguedb.core.errors import FatigueError, shortened, some
from fatiguedb.core.records import InputFile
from fatiguedb.core.units import LOADS, QUANTITIES, Unit, find_unit
from fatiguedb.readers.files import FileLike, open_input
from fatiguedb.readers.headers import BRACKETS, Field, Vocabulary, unit_in
from fatiguedb.readers.limits import LARGEST_TABLE
from fatiguedb.readers.numbers import cell_text, is_number
from fatiguedb.readers.options import ReadOptions
from fatiguedb.readers.rows import skip_option
from fatiguedb.readers.table import Table
from fitting.arrays import Floats
from fitting.messages import Notice

NODES = Vocabulary(
    {
        "node": Field(None),
        "point": Field(None, "integration, integration node"),
        "stress": Field("number"),
    },
    {
        "": "per, unit, load, force, elastic, local, signed, the, at",
        "node": (
            "id, nid, label, name, no, number, element, elem, point, location, place, grid, knoten"
        ),
        "stress": "sigma, s, factor, scale, coefficient, spannung",
        "integration": "int, ip, int pt, intpt, integ pnt, gauss, section point, sec pt",
    },
)
# `/kN`, `per 10 kN` or `at 1 kip`; but not the slash of N/mm², nor `per unit load`.
PER = re.compile(
    r"(?i)(?:/|\bper\b|(?:\b(?:at|for|under)\b|@)(?=\s*\d))\s*(?!\s|mm[²2^]|m[²2^]|in[²2^]|unit\b|load\b)"
    r"(?P<number>\d+(?:\.\d+)?)?\s*(?P<unit>[^\s/\d][^\s/]*)"
)
STRESS = re.compile(r"(?i)stress|sigma|σ|[mk]pa|[kp]si")
COMPONENT = re.compile(r"(?i)\bs[_.]?([xyz]{1,2}|[123]{1,2}|eqv)\b|mises|tresca|principal|factor")
UNSIGNED = re.compile(r"(?i)mises|seqv|tresca|equivalent|intensity|magnitude|unsigned")
CALCULIX_BLOCK = re.compile(rb"(?m)^ ?(?P<result>[a-z ]+) \((?P<columns>[^()]+)\) ?for set ")
COORDINATE = re.compile(r"(?i)(coord\w*[ _.]?)?[xyz]([ _]?(coord|loc|pos)\w*)?(\W.*|_mm|_m)?")


@dataclass(frozen=True)
class NodeStresses:
    """`values` are in the `unit`, for `per` units of load that are written `per_unit`."""

    names: list[str]
    values: Floats
    unit: Unit | None
    per: float
    per_unit: str | None
    table: Table


def read_nodes(file: FileLike, options: ReadOptions, unit: str | None = None) -> NodeStresses:
    """`unit`, such as MPa/kN, outranks the header's."""
    original = open_input(file, LARGEST_TABLE)
    table = Table(_with_calculix_headers(original), NODES, options)
    table.file = original
    place = _stress_place(table)
    others = [each for each in table.places.get("node", [0]) if each != place]
    if not others:
        raise FatigueError(f"{table.name} needs two columns: the node, and its stress.")
    others.sort(key=lambda each: not re.search(r"(?i)node|nid|grid|knoten", table.headers[each]))
    points = [each for each in table.places.get("point", ()) if each != place][:1]
    table.places = {"node": others[:1], "stress": [place]} | ({"point": points} if points else {})
    table.set_unit(place, None)
    names = [
        f"{name} point {point}" if name and point else name
        for name, point in zip(table.texts("node"), table.texts("point"), strict=True)
    ]
    values, rows = table.numbers("stress"), dict[str, int]()
    for row, name, value in zip(table.rows, names, values, strict=True):
        if name is None or value is None:
            at = table.at(row, "node" if name is None else "stress")
            raise FatigueError(f"{at}: the value is missing. Fill it in, or remove the row.")
        if rows.setdefault(name, row.number) != row.number:
            raise FatigueError(
                f"{table.at(row, 'node')}: {shortened(name)} is in row {rows[name]} too. Give "
                "each node one row. If the rows from here on are another step or part, leave them "
                f"out with {skip_option(table.layout.grid, row, table.rows[-1])}."
            )
    header = table.headers[place]
    where = "--node-unit" if unit else f"{table.name}, column {shortened(header)}"
    stress_unit, per, per_unit = _units(f"({unit})" if unit else header, where)
    read = NodeStresses([*rows], np.array(values, dtype=float), stress_unit, per, per_unit, table)
    table.notices += _doubts(read, place)
    return read


def _with_calculix_headers(file: InputFile) -> InputFile:
    """CalculiX names each block's columns inside a sentence. Other results are blanked."""
    if not CALCULIX_BLOCK.search(file.data[:4096]):
        return file
    lines, is_stress = file.data.splitlines(), False
    for place, line in enumerate(lines):
        if match := CALCULIX_BLOCK.match(line):
            is_stress = match["result"] == b"stresses"
            line = b"  ".join(name.strip() for name in match["columns"].split(b","))
        elif re.match(rb"\s*[a-zA-Z]", line):
            is_stress = False
        lines[place] = line if is_stress else b""
    if not any(lines):
        raise FatigueError(f"{file.name} lists no stresses. Ask CalculiX for them: *EL PRINT, S.")
    return InputFile(file.name, b"\n".join(lines))


def _doubts(read: NodeStresses, place: int) -> Iterator[Notice]:
    """What the table itself says against taking its numbers as signed stresses for one unit."""
    table, header = read.table, read.table.headers[place]
    column, words = f"Column {shortened(header)}", header.replace("_", " ")
    if UNSIGNED.search(words) and not re.search(r"(?i)(?<!un)signed", words):
        message = "has no sign, so tension and compression may be exchanged. Use a signed stress."
        yield Notice("unsigned-stress", f"{column} {message}")
    if re.search(r"(?i)\b(range|amplitude|mean)\b|Δ", words):
        message = "was taken as the plain stress under the load, and not as a part of a cycle."
        yield Notice("column-assumed", f"{column} {message} Check that it is.")
    is_named = read.unit or NODES.read(header) or STRESS.search(words) or COMPONENT.search(words)
    if header and not is_named and "stress" not in table.options.columns:
        message = "was taken as the stress. If it is, name it with --node-column."
        yield Notice("column-assumed", f"{column} {message}")
    if not read.per_unit and (load := next(_loads_named(table), None)):
        message = "which was not applied. If the stresses are for it, say so, as --node-unit"
        yield Notice("load-not-read", f"{table.name} names a load, {load}, {message} MPa/10kN.")


def _loads_named(table: Table) -> Iterator[str]:
    """In the title, in a header, or as a column of their own."""
    titles = (" ".join(map(cell_text, row.cells)) for row in table.layout.title_rows)
    for text in (*titles, *table.headers):
        for match in re.finditer(r"(?:\d[\d.,]*|/|\bper\b)\s*([^\W\d_]+)", text):
            if any(find_unit(match[1], each) for each in LOADS):
                yield shortened(match[0].strip("/"))
    for header in table.headers:
        has_unit = any(unit_in(header, each) for each in LOADS)
        if has_unit and re.search(r"(?i)load|force|moment|torque", header):
            yield shortened(header)


def _stress_place(table: Table) -> int:
    """The column that the user names, or else the only one of numbers that could be it."""
    if "stress" in table.options.columns:
        return table.places["stress"][0]
    taken = table.places.get("node", [0][: 0 not in table.places.get("stress", ())])
    places = [
        place
        for place, header in enumerate(table.headers)
        if place not in (*taken, *table.places.get("point", ()))
        and not COORDINATE.fullmatch(header)
        and any(map(is_number, table.cells_at(place)))
    ]
    named = [p for p in places if STRESS.search(table.headers[p])]
    if len(found := named or places) == 1:
        return found[0]
    if not found:
        raise FatigueError(f"{table.name} needs two columns: the node, and its stress.")
    listed = some(f"{p + 1} {shortened(table.headers[p], 30)}".removesuffix(" ''") for p in found)
    raise FatigueError(
        f"{table.name} has several columns that could be the stress ({listed}). Choose one with "
        "--node-column."
    )


def _units(header: str, where: str) -> tuple[Unit | None, float, str | None]:
    """
    >>> unit, *per = _units("Stress per 10 kN (N/mm²)", "")
    >>> unit.name, per
    ('MPa', [10.0, 'kN'])
    """
    text = re.sub(r"[_()\[\]{}<>,]", " ", header)
    per = next(reversed([*PER.finditer(text)]), None)
    words = re.split(r"\s+|/(?=unit|load)", PER.sub(" ", text))
    unit = next((u for word in words if (u := find_unit(word, "stress")) and u.name), None)
    strange = [
        each
        for each in BRACKETS.findall(header)
        if not (find_unit(each[1:-1], "number") or re.search(r"(?i)avg|unit", each))
    ]
    for inside in BRACKETS.findall(header):
        words = re.split(r"[\s()\[\]{}<>]+", PER.sub(" ", inside[1:-1]))
        if any(find_unit(w, "stress") == unit for w in words if unit) and any(
            re.match(r"[x×*·]?\d", w) for w in words
        ):
            raise FatigueError(
                f"{where}: the number in {shortened(inside)} is not understood. Give the unit as "
                "--node-unit ksi/kip, or MPa/2.5kN."
            )
    is_per_known = per and any(find_unit(per["unit"], quantity) for quantity in QUANTITIES)
    if strange and not unit and not (is_per_known and not PER.sub("", strange[-1][1:-1]).strip()):
        raise FatigueError(
            f"{where}: {shortened(strange[-1][1:-1])} is no unit of stress. Give one as "
            "--node-unit MPa/kN."
        )
    return (unit, float(per["number"] or 1) or 1, per["unit"]) if per else (unit, 1.0, None)
