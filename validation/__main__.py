"""Write docs/validation.md from real runs: all of it, or the topics that are named."""

import os
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import fatiguedb as fdb
from validation.markdown import by_heading

TOPICS = (
    "variable_amplitude",
    "coverage",
    "limits",
    "held_out",
    "lots",
    "groups",
    "estimates",
    "spectral",
    "crack_growth",
)
TITLE = "# Validation\n\nWritten by `make validation`, from real runs.\n"
ROOT = Path(__file__).parent.parent
reference = Path(os.environ.get("FATIGUEDB_REFERENCE_DATA", ROOT.parent / "shared" / "data"))
if not reference.is_dir():
    sys.exit(f"No reference data at {reference}: set FATIGUEDB_REFERENCE_DATA.")

page, images = ROOT / "docs" / "validation.md", ROOT / "docs" / "images"
written = by_heading(page.read_text("utf-8")) if sys.argv[1:] else {}
with tempfile.TemporaryDirectory() as folder:
    catalogue = fdb.open_catalogue(Path(folder, "catalogue.sqlite"))
    for topic in sys.argv[1:] or TOPICS:
        text = import_module(f"validation.{topic}").sections(catalogue, reference, images)
        written |= by_heading(text)
page.write_text("\n".join([TITLE, *written.values()]), "utf-8")
