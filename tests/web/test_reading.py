"""The API and the forms read files with the options and formats of the command line."""

import base64
import gzip
import hashlib

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from fatiguedb.web.limits import LARGEST_BODY, LARGEST_TABLE
from tests.reading_options import CURVE, WAYS, written


@pytest.mark.parametrize("name", WAYS)
def test_as_json(api, name):
    way = WAYS[name]
    file = {"name": name, "base64": base64.b64encode(way.data).decode()}
    answer = api.post("/api/v1/life/stress", json={"set": CURVE, way.source: file, **way.options})
    assert answer.status_code == 200, answer.text
    assert answer.json()["life"]["repeats"] == pytest.approx(way.repeats)
    assert answer.json()["loading"]["origin"]["sha256"] == hashlib.sha256(way.data).hexdigest()


@pytest.mark.parametrize("name", WAYS)
def test_in_the_form(api, name):
    way, form = WAYS[name], api.get("/life?kind=stress").text
    typed = {n: "; ".join(v) if isinstance(v, list) else v for n, v in way.options.items()}
    assert all(f'name="{each}"' in form for each in typed)
    sent = {"kind": "stress", "set": CURVE, **typed}
    answer = api.post("/life", data=sent, files={way.source: (name, way.data)})
    assert answer.status_code == 303, answer.text
    stored = api.get(f"/api/v1{answer.headers['location']}").json()
    assert stored["life"]["repeats"] == pytest.approx(way.repeats)


def test_conditions_as_a_repeated_field_and_a_wanted_life_in_years(api):
    way = WAYS["between.csv"]
    sent = {"set": CURVE, "duration": "1day", "wanted_life": "2years", **way.options}
    life = api.post("/api/v1/life/stress", data=sent, files={"blocks": way.data}).json()
    assert life["safety"]["in_life"] == pytest.approx(way.repeats / 730.5)


def test_a_bad_condition_is_named_plainly(api):
    answer = api.post("/api/v1/count", json={"file": {"text": "1\n2\n"}, "where": [{}]})
    assert answer.status_code == 422
    assert "where.list.0: Input should be a valid string." in answer.text


def zeros():
    return np.zeros(LARGEST_BODY // 8 + 1000)


@pytest.mark.parametrize(
    ("route", "name", "packed"),
    [
        ("/api/v1/count", "a.csv.gz", lambda: gzip.compress(b"1\n2\n" * (LARGEST_BODY // 3), 1)),
        ("/api/v1/count", "a.npz", lambda: written(lambda to: np.savez_compressed(to, x=zeros()))),
        (
            "/api/v1/count",
            "a.mat",
            lambda: written(lambda to: savemat(to, {"x": zeros()}, do_compression=True)),
        ),
        ("/api/v1/count", "a.parquet", lambda: pd.DataFrame({"x": zeros()}).to_parquet()),
        ("/api/v1/fit/sn", "a.csv.gz", lambda: gzip.compress(b"1,2\n" * (LARGEST_TABLE // 3))),
        ("/fit", "a.csv.gz", lambda: gzip.compress(b"1,2\n" * (LARGEST_TABLE // 3))),
    ],
)
def test_the_limit_holds_once_unpacked(api, route, name, packed):
    answer = api.post(route, files={"file": (name, packed())})
    assert (answer.status_code, f"{name} unpacks to over" in answer.text) == (413, True)


def test_the_pages_of_a_curve_of_moments(api):
    tests = "Torque amplitude (Nm),Cycles\n800,6250\n800,1562.5\n200,6.4e6\n200,1.6e6\n"
    sent = {"file": {"text": tests}, "save": True, "material": "axle", "source": "Made-up"}
    assert api.post("/api/v1/fit/sn", json=sent).status_code == 200
    life = api.post("/life", data={"kind": "load", "material": "axle", "amplitude": "400Nm"})
    for path in ("/materials/axle", "/sets/axle/load-life/1", life.headers["location"]):
        page = api.get(path).text
        assert ("4,000 N·m" in page, "<img" in page, " kN" in page) == (True, True, False), path
