"""Each way to say how a file is read gives the same life at every door, and is stored with it."""

import shlex

import pytest

import fatiguedb as fdb
from tests.reading_options import CURVE, WAYS, workbook

LIFE = "life stress " + " ".join(f"--set {each}" for each in CURVE.split(";"))


def arguments(options):
    for name, value in options.items():
        for each in value if isinstance(value, list) else [value]:
            yield from [f"--{name.replace('_', '-')}", each][: 1 if each is True else 2]


@pytest.mark.parametrize("name", WAYS)
def test_on_the_command_line(cli, write, name):
    way = WAYS[name]
    life = cli.json(LIFE, f"--{way.source}", write(way.data, name), *arguments(way.options))
    assert life["life"]["repeats"] == pytest.approx(way.repeats)
    assert cli.json("rerun", life["id"])["agrees"]


def as_columns(ways):
    names = [*dict.fromkeys(name for way in ways.values() for name in way.options)]
    yield ["loading", *names]
    for file, way in ways.items():
        cells = (way.options.get(name, "") for name in names)
        yield [file, *(";".join(each) if isinstance(each, list) else str(each) for each in cells)]


def as_typed(ways):
    yield ["loading", "options"]
    for file, way in ways.items():
        yield [file, shlex.join(arguments(way.options))]


@pytest.mark.parametrize("rows_of", [as_columns, as_typed])
def test_in_a_table_of_jobs(catalogue, write, rows_of):
    for name, way in WAYS.items():
        write(way.data, name)
    header, *rows = rows_of(WAYS)
    rows = [["kind", "set", *header], *(["stress", CURVE, *row] for row in rows)]
    jobs = fdb.run_batch(catalogue, write("\n".join(map("\t".join, rows)), "jobs.tsv")).jobs
    assert [job.error for job in jobs] == [None] * len(WAYS)
    assert [job.life.repeats for job in jobs] == pytest.approx([w.repeats for w in WAYS.values()])
    assert all(fdb.rerun(catalogue, job.id).agrees for job in jobs)


@pytest.mark.parametrize(("wanted", "days"), [("3days", 3), ("2years", 730.5)])
def test_a_wanted_life_in_days_and_years(cli, write, wanted, days):
    file = write("Stress (MPa)\n100\n-100\n")
    life = cli.json(f"{LIFE} --duration 1day --wanted-life {wanted} --history", file)
    assert life["safety"]["in_life"] == pytest.approx(1e5 / days)
    assert cli.json("rerun", life["id"])["agrees"]


@pytest.mark.parametrize(
    ("where", "cycles"),
    [
        ({"Lot": "a"}, [1e4, 1e5]),
        ("Lot!=a", [1e6, 2e6]),
        (["Sa<400", "Sa>200"], [1e5, 1e6]),
    ],
)
def test_from_python(catalogue, write, where, cycles):
    table = (
        "Sa,Nf\n1,1\nSa (MPa),Nf,Lot,Run-out\n400,1e4,a,1\n300,1e5,a,0\n250,1e6,b,1\n200,2e6,b,0"
    )
    reading = {"where": where, "skip_rows": 2, "ignore": "Run-out"}
    fdb.import_tests(catalogue, write(table), material="new", source="Made-up", **reading)
    specimens = catalogue.material("new").series[0].specimens
    assert [(each.cycles, each.runout) for each in specimens] == [(n, False) for n in cycles]


def test_the_nodes_have_their_own_sheet_and_rows(cli, write):
    nodes = [["node", "stress (MPa/kN)"], [1, 10], [2, 20], [3, 900]]
    book = write(workbook(First=[nodes[0], [1, 1], [2, 2]], Second=nodes), "nodes.xlsx")
    lives = f"{LIFE} --amplitude 10kN --nodes {book.name}"
    assert "--node-sheet" in cli.error(lives)
    found = cli.json(f"{lives} --node-sheet Second --node-skip-rows 4-4")
    cycles = {each["node"]: each["cycles"] for each in found["nodes"]}
    assert cycles == pytest.approx({"1": 10**5, "2": 5**5})
