"""How to reach each code that only a page shows. They run in tests/web/, on its server."""

from unittest.mock import patch

import pandas as pd

import fatiguedb as fdb
from tests.web.test_forms import fitted

# Too few for a fit, so that no page takes the time to draw one.
TESTS = "Sa,Nf,Lot\n60,1e4,a\n50,1.1e5,b\n"


def corrected(client):
    return fitted(client, pasted=TESTS).again(unit_1="ksi", leave_1="bent")


def life_of_a_history_too_large_to_keep(client):
    catalogue = fdb.open_catalogue(client.location)
    history, curve = pd.DataFrame({"stress (MPa)": [100, -100, 100]}), {"sn_A": 900, "sn_B": -0.1}
    with patch("fatiguedb.catalogue.predictions.LARGEST_KEPT_INPUT", 0):
        life = fdb.stress_life(history=history, values=curve, catalogue=catalogue)
    catalogue.close()
    return client.get(f"/predictions/{life.id}")


PAGES = {
    "columns-reset": lambda client: corrected(client).again(pasted=TESTS.replace("Sa", "Stress")),
    "none-left-out": lambda client: corrected(client).again(pasted=TESTS.replace("1e4", "2e4")),
    "not-redrawn": life_of_a_history_too_large_to_keep,
    "not-used": lambda client: fitted(client, pasted=TESTS, width="5mm"),
}
