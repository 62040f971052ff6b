import shutil

import pytest

import fatiguedb as fdb
from fatiguedb.core.properties import ROLES
from fatiguedb.spec.running import AddToken
from fatiguedb.workflows.tokens import add_token
from tests.helpers import SAE_1137
from tests.servers import serving


@pytest.fixture(scope="session")
def api(starter_file, tmp_path_factory):
    """A server for one user. Tests share it, so each stores under keys of its own."""
    with serving(shutil.copy(starter_file, tmp_path_factory.mktemp("open"))) as client:
        yield client


@pytest.fixture(scope="session")
def team(postgres, postgres_starter):
    """A server on PostgreSQL, with a token for each role."""
    url = postgres.url(postgres.create(postgres_starter))
    catalogue = fdb.open_catalogue(url)
    tokens = {
        role: add_token(catalogue, AddToken(name=f"the {role}", role=role)).token for role in ROLES
    }
    with serving(url) as client:
        client.tokens, client.catalogue = tokens, catalogue
        client.bearer = {role: {"Authorization": f"Bearer {tokens[role]}"} for role in ROLES}
        yield client


@pytest.fixture(scope="session")
def specimens():
    return SAE_1137.read_text("utf-8")
