"""Every code of a warning or a finding is declared, and is raised through a user's door."""

import json
import re
import shlex
from collections import Counter
from fnmatch import fnmatch
from html import unescape

import pytest

from fatiguedb.spec.notices import NOTICES
from tests.notices import commands, cracks, readers
from tests.notices.source import places
from tests.servers import serving
from tests.web.test_forms import fitted

# Each module has CASES, and the FILES that they name.
MODULES = [commands, cracks, readers]
DECLARED = [code for meanings in NOTICES.values() for code in meanings]
CRACK_FILES = ("*/lives/crack*.py", "*/lives/total.py", "*/fits/growth*.py", "*/growth_fits.py")


def cases_of(modules):
    return [pytest.param(m.FILES, case, id=case.code) for m in modules for case in m.CASES]


def notices_in(found):
    """The code and message of each, wherever it is in a document."""
    if isinstance(found, dict) and {"code", "message"} <= found.keys():
        return [(found["code"], found["message"])]
    inside = found.values() if isinstance(found, dict) else found if isinstance(found, list) else ()
    return [notice for each in inside for notice in notices_in(each)]


def codes_on(page):
    return re.findall(r'<p class="warning">.*?<code>(.+?)</code>', unescape(page))


@pytest.fixture
def run(cli, write):
    written = set()

    def run(files, words):
        for name in (files.keys() & words) - written:
            write(files[name]() if callable(files[name]) else files[name], name)
            written.add(name)
        done = cli("", *words)
        # With the status 1 a check says no, and gives its warnings.
        assert done.status < 2, f"{shlex.join(words)}\n{done.err}"
        return done.out

    return run


@pytest.mark.parametrize(("files", "case"), cases_of(MODULES))
def test_a_code_is_raised(files, case, run):
    for command in case.given:
        run(files, [*shlex.split(command), "--json"])
    if case.in_text:
        raised = re.findall(r"\[([a-z-]+)\]: (.*)", run(files, shlex.split(case.command)))
    else:
        raised = notices_in(json.loads(run(files, [*shlex.split(case.command), "--json"])))
    assert any(code == case.code and case.says in message for code, message in raised), raised
    assert {code for code, _ in raised} <= {*DECLARED}
    if case.near:
        *_, out = (run(files, [*words, "--json"]) for words in case.near.steps(case.command))
        assert case.code not in dict(notices_in(json.loads(out)))


# Too few for a fit, so that no page takes the time to draw one.
TESTS = "Sa,Nf,Lot\n60,1e4,a\n50,1.1e5,b\n"


def first_fit(client):
    return fitted(client, pasted=TESTS, method="basquin").again(unit_1="ksi", leave_1="bent")


def stored_by_the_first_release(client):
    """Its input is now read otherwise."""
    return client.get("/predictions/P5")


PAGES = {
    "columns-reset": lambda client: first_fit(client).again(pasted=TESTS.replace("Sa", "Stress")),
    "none-left-out": lambda client: first_fit(client).again(where="Lot=a"),
    "not-used": lambda client: fitted(client, pasted=TESTS, method="basquin", width="5mm"),
    "not-redrawn": stored_by_the_first_release,
}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    path = tmp_path_factory.mktemp("pages") / "catalogue.sqlite"
    path.write_bytes(commands.FILES["first-release.sqlite"]())
    with serving(path) as client:
        yield client


@pytest.mark.parametrize("code", PAGES)
def test_a_code_is_raised_on_a_page(code, client):
    assert code in codes_on(PAGES[code](client).text)


def test_a_data_sheet_warns_of_sets_that_are_not_approved_or_measured(cli, tmp_path):
    cli.json(commands.ESTIMATE)
    cli("export a --out a.html")
    assert {"draft", "estimated"} <= {*codes_on((tmp_path / "a.html").read_text("utf-8"))}


def test_the_table_declares_the_codes_of_the_source_once_each():
    assert sorted(DECLARED) == sorted({code for place in places() for code in place.codes})


def test_every_code_has_a_case():
    tried = {case.code for module in MODULES for case in module.CASES}
    assert {*DECLARED} == tried | {*PAGES}


def test_every_place_that_warns_of_a_crack_has_a_case_with_a_near_miss():
    own = [each for each in places() if any(fnmatch(each.file, name) for name in CRACK_FILES)]
    # One place gives again whichever doubts a stored fit has.
    needed = Counter(each.codes[0] for each in own if len(each.codes) == 1)
    tried = Counter(code for code, _ in {(c.code, c.says) for c in cracks.CASES if c.near})
    assert needed
    assert needed - tried == {}
