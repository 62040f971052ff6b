"""Options for reading a file, saved as JSON for the next file like it."""

import json
from pathlib import Path
from typing import Any

from fatiguedb.core.errors import FatigueError
from fatiguedb.spec.option import Topic, option, options, output

# By the names that a saved mapping has for them, which are those of `ReadOptions`.
PAIRS = {"columns": "map", "units": "column_unit"}
TEXTS = ("sheet", "decimal", "encoding", "skip_rows")
UNSAVED = ("where", "hidden_rows", "runout_at")


@options(Topic.READING)
class Mappings:
    # fmt: off
    mapping: str | None = option(None, "Take these options from a saved mapping.", metavar="FILE")
    save_mapping: Path | None = output("Save them as JSON, for the next file like this.", "",
        suffixes=(".json",), topic=Topic.READING)
    # fmt: on


def with_mapping(given: dict[str, Any]) -> dict[str, Any]:
    """The given options, over those of the saved mapping."""
    if "mapping" not in given:
        return given
    saved = _read(given["mapping"])
    merged = {name: saved[name] for name in TEXTS if saved.get(name)} | given
    merged |= {flag: saved.get(name, {}) | given.get(flag, {}) for name, flag in PAIRS.items()}
    return merged | {"ignore": [*saved.get("ignore", ()), *given.get("ignore", ())]}


def mapping_json(given: dict[str, Any]) -> bytes:
    saved = {name: given.get(flag, {}) for name, flag in PAIRS.items()}
    saved |= {"ignore": given.get("ignore", []), **{name: given.get(name) for name in TEXTS}}
    return json.dumps(saved, indent=2).encode()


def _read(path: str) -> dict[str, Any]:
    from fatiguedb.readers.files import open_input

    try:
        saved = json.loads(open_input(path, 2**20).data)
        texts = [*(saved.get(name) or "" for name in TEXTS), *saved.get("ignore", ())]
        texts += [each for name in PAIRS for each in saved.get(name, {}).values()]
        is_known = set(saved) <= {*PAIRS, *TEXTS, *UNSAVED, "ignore"}
        if is_known and all(isinstance(each, str) for each in texts):
            return saved
    except (json.JSONDecodeError, UnicodeError, AttributeError, TypeError, RecursionError):
        pass
    raise FatigueError(f"--mapping: {path} is not a mapping. Write one with --save-mapping.")
