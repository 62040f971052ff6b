import pytest

from tests.notices.kit import codes_on
from tests.notices.pages import PAGES


@pytest.mark.parametrize("code", PAGES)
def test_a_code_is_raised_on_a_page(code, api):
    assert code in codes_on(PAGES[code](api).text)
