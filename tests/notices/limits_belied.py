"""The warning of a fatigue limit that a failure belies."""

from tests.notices.forms import FINITE
from tests.notices.kit import Case

FILES = {"belied.csv": f"{FINITE}240,>1e7\n235,>1e7\n230,>1e7\n225,9e5\n220,>1e7\n"}
CASES = [Case("infinite-where-broken", "fit sn belied.csv --method woehler", "900,000 cycles")]
