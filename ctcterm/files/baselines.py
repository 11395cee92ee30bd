"""The file around a machine's baseline. Diagnosis alone knows what is inside."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ctcterm.files.disk import MEGABYTE, read_versioned_json
from ctcterm.model.errors import UsageError

VERSION = 1
LIMIT = 32 * MEGABYTE
MOST_RECORDINGS = 10_000  # fingerprints that are kept; the oldest give way


class BaselineFile(NamedTuple):
    learned: dict[str, Any]
    recordings: Sequence[str] = ()  # the fingerprints of those that it has learned from


def load_baseline_file(path: Path) -> BaselineFile:
    document = read_versioned_json(path, "baseline", VERSION, LIMIT)
    learned, recordings = document.get("learned"), document.get("recordings", [])
    if not isinstance(learned, dict):
        raise UsageError(f"{path} is damaged at 'learned'")
    if not isinstance(recordings, list) or not all(isinstance(r, str) for r in recordings):
        raise UsageError(f"{path} is damaged at 'recordings'")
    return BaselineFile(learned, recordings)


def baseline_text(content: BaselineFile) -> str:
    document = {
        "format": "ctcterm baseline",
        "version": VERSION,
        "recordings": list(content.recordings)[-MOST_RECORDINGS:],
        "learned": content.learned,
    }
    entries = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in document.items())
    text = "{\n" + ",\n".join(entries) + "\n}\n"
    if len(text) > LIMIT:
        raise UsageError(
            f"the baseline would be over {LIMIT // MEGABYTE} MB, so it is not saved. "
            "Start afresh with `ctcterm learn --fresh`"
        )
    return text
