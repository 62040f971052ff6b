"""The server's lives take the conditions, and its pages say what they chose and assumed."""

from html import unescape

from tests.conftest import ROOT
from tests.helpers import codes, shown

ASKED = {"material": "hot-bar", "range": "600", "stress_ratio": "-1", "temperature": "410F"}


def test_the_api_and_the_form_give_a_life_between_two_temperatures(api):
    table = (ROOT / "tests" / "campaigns" / "two_temps.csv").read_bytes()
    api.post("/api/v1/import/properties", files={"file": ("two.csv", table)}).raise_for_status()
    life = api.post("/api/v1/life/stress", json=ASKED).json()
    assert life["life"]["cycles"] == shown("300,836")
    assert "ratio-unknown" in codes(life["assumptions"])
    form = api.get("/life?kind=stress").text
    assert all(f'name="{name}"' in form for name in (*ASKED, "environment", "tested_kt"))
    page = api.post("/life", data=ASKED | {"kind": "stress"}, follow_redirects=True)
    for text in map(unescape, (page.text, api.get(f"{page.url.path}/trace").text)):
        assert "300,836" in text
        assert "not-redrawn" not in text
        assert "R = -1 (fully reversed)" in text
        assert "one of the two on each side of 210 °C" in text
