"""A table of nodes, and the stress at each for one unit of the load."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from fatiguedb.core.errors import FatigueError, shortened, some
from fatiguedb.core.records import FileLike, InputFile
from fatiguedb.core.units import LOADS, QUANTITIES, Unit, find_unit
from fatiguedb.readers.files import open_input
from fatiguedb.readers.grids import Row
from fatiguedb.readers.headers import BRACKETS, Field, Vocabulary, unit_in
from fatiguedb.readers.limits import LARGEST_TABLE
from fatiguedb.readers.numbers import cell_text, is_number
from fatiguedb.readers.rows import Body, skip_option
from fatiguedb.readers.table import InputTable
from fatiguedb.spec.reading import ReadOptions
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
        "integration": "int, ip, pt, int pt, intpt, integ pnt, gauss, section point, sec pt",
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
NASTRAN_PAGE = re.compile(rb"NASTRAN.{1,40} PAGE +\d")
ABAQUS_FOOTNOTES = re.compile(rb"(?m)^ +(NODE|ELEMENT) .*FOOT-")
ABAQUS_STRESS = re.compile(rb"\b(S[123]{2}|SP[123]|MISES|TRESC)\b")
# The header's second row, or a footnote's letters after the numbers that name the place.
ABAQUS_NOTE = re.compile(rb"^[ PT]*NOTE\s*$|FOOT-|(?<=\d ) *[A-Z]{1,2}(?=  )")
COORDINATE = re.compile(r"(?i)(% ?)?(coord\w*[ _.]?)?[xyz]([ _]?(coord|loc|pos)\w*)?(\W.*|_mm|_m)?")


@dataclass(frozen=True)
class NodeStresses:
    """`values` are in the `unit`, for `per` units of load that are written `per_unit`."""

    names: list[str]
    values: Floats
    unit: Unit | None
    per: float
    per_unit: str | None
    table: InputTable


class Listing(Body):
    def reason_to_skip(self, row: Row, outside: str | None) -> str | None:
        """ANSYS lists a midside node by its number alone."""
        reason = super().reason_to_skip(row, outside)
        is_bare = self.shape.is_spaced and self.shape.width > 1 and not any(row.cells[1:])
        is_node = is_bare and str(row.cells[0]).isdecimal()
        return reason or ("a node with no stress" if is_node else None)


class NodeListing(InputTable):
    body_type = Listing


def read_nodes(file: FileLike, options: ReadOptions, unit: str | None = None) -> NodeStresses:
    """`unit`, such as MPa/kN, outranks the header's."""
    original = open_input(file, LARGEST_TABLE)
    table = NodeListing(_as_table(original), NODES, options)
    table.file = original
    place = _stress_place(table)
    others = [each for each in table.places.get("node", [0]) if each != place]
    if not others:
        raise FatigueError(f"{table.name} needs two columns: the node, and its stress.")
    others.sort(key=lambda each: not re.search(r"(?i)node|nid|grid|knoten", table.headers[each]))
    points = [each for each in table.places.get("point", ()) if each != place][:1]
    table.places = {"node": others[:1], "stress": [place]} | ({"point": points} if points else {})
    table.set_unit(place, None)
    names, values = _names(table), table.numbers("stress")
    for row, name, value in zip(table.rows, names, values, strict=True):
        if not name or value is None:
            at = table.at(row, "stress" if name else "node")
            raise FatigueError(f"{at}: the value is missing. Fill it in, or remove the row.")
    names = _told_apart(table, names)
    header = table.headers[place]
    where = "--node-unit" if unit else f"{table.name}, column {shortened(header)}"
    stress_unit, per, per_unit = _units(f"({unit})" if unit else header, where)
    read = NodeStresses(names, np.array(values, dtype=float), stress_unit, per, per_unit, table)
    table.notices += _doubts(read, place)
    return read


def _names(table: InputTable) -> list[str]:
    """Empty where one is missing. With no column of nodes, the coordinates name each point."""
    names = [name or "" for name in table.texts("node")]
    if table.layout.grid.is_spaced:
        # A listing names a shell only in the row of its first face.
        for place in range(1, len(names)):
            names[place] = names[place] or names[place - 1]
    axes = [place for place, header in enumerate(table.headers) if COORDINATE.fullmatch(header)]
    if table.place("node") in axes and axes[1:]:
        points = zip(*map(table.cells_at, axes), strict=True)
        names = [f"({', '.join(map(cell_text, point))})" for point in points]
    pairs = zip(names, table.texts("point"), strict=True)
    return [f"{name} point {point}" if name and point else name for name, point in pairs]


def _told_apart(table: InputTable, names: list[str]) -> list[str]:
    """A shell's faces, or the elements round a node, each give it a row, and all are kept.

    A list that starts over once it has named every node may be another step, under another load.
    """
    counts = Counter(names)
    if len(counts) == len(names):
        return names
    rows, grid, newest = table.rows, table.layout.grid, next(reversed(counts))
    # The newest node has as many rows in a run as the first one has.
    run = len([*takewhile(names[0].__eq__, names)]) if len(counts) > 1 else 1
    again = names.index(newest) + run
    if 2 * len(set(names[again:])) > len(counts):
        raise FatigueError(
            f"{table.at(rows[again], 'node')}: {shortened(names[again])} is in row "
            f"{rows[names.index(names[again])].number} too: the list of nodes starts over. If the "
            "rows from here on are another step, leave them out with "
            f"{skip_option(grid, rows[again], rows[-1])}. If they are another part or face, also "
            f"run them alone, with {skip_option(grid, rows[0], rows[again - 1])}."
        )
    repeated = some(shortened(name) for name, count in counts.items() if count > 1)
    message = (
        f"{table.name} has several rows for node {repeated}. Each row was given its own life: "
        "check that all are for the same load."
    )
    table.notices.append(Notice("repeated-nodes", message))
    pairs = zip(names, rows, strict=True)
    return [f"{name} row {row.number}" if counts[name] > 1 else name for name, row in pairs]


def _as_table(file: InputFile) -> InputFile:
    """Without what a solver's own print format adds. Each line keeps its number."""
    if NASTRAN_PAGE.search(file.data) and not re.search(rb"(?m)^[2-9]", file.data):
        # The first column tells a printer how to feed its paper.
        return InputFile(file.name, re.sub(rb"(?m)^[01+](?= )", b" ", file.data))
    return _with_abaqus_headers(_with_calculix_headers(file))


def _with_abaqus_headers(file: InputFile) -> InputFile:
    """Abaqus's .dat file has a column of footnotes. It is blanked, and so are other results."""
    if b"FOOT-" not in file.data or not ABAQUS_FOOTNOTES.search(file.data):
        return file
    lines, is_stress = file.data.splitlines(), False
    for place, line in enumerate(lines):
        if ABAQUS_FOOTNOTES.match(line):
            is_stress = bool(ABAQUS_STRESS.search(line))
        lines[place] = ABAQUS_NOTE.sub(lambda note: b" " * len(note[0]), line) if is_stress else b""
    if not any(lines):
        raise FatigueError(f"{file.name} lists no stresses. Ask Abaqus for them: *EL PRINT, S.")
    return InputFile(file.name, b"\n".join(lines))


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


def _loads_named(table: InputTable) -> Iterator[str]:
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


def _stress_place(table: InputTable) -> int:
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
        has_unit = any(find_unit(word, "stress") == unit for word in words if unit)
        if has_unit and any(re.match(r"[x×*·]?\d", word) for word in words):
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
