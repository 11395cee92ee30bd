import importlib
import json
from contextlib import closing

import pytest

from ctcterm.files.recording import Recording


@pytest.mark.parametrize("name", ["transfer_lines", "trades", "works", "factories", "mills"])
def test_a_set_writes_recordings_that_hold_the_causes(tmp_path, name):
    truth = importlib.import_module(f"benchmarks.{name}.cases").write_machine(tmp_path, 0)
    assert json.loads((tmp_path / "truth.json").read_text(encoding="utf-8")) == truth
    assert [stop["number"] for stop in truth["stops"]] == list(range(5))
    for stop in truth["stops"]:
        assert stop["causes"]
        for file in ("learn", "healthy", f"lead-up-{stop['number']}", f"arrival-{stop['number']}"):
            with closing(Recording.open(tmp_path / f"{file}.ctcrec")) as recording:
                assert set(stop["causes"]) <= set(recording.channels), file
