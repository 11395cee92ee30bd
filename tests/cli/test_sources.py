from types import SimpleNamespace

import pytest

from ctcterm.cli import sources
from ctcterm.diagnosis.findings import Diagnosis, Suspect

SUSPECT = Suspect("I5", "", 0, 1, "Waiting for I5 (off)", "", "", ["I5"])


@pytest.mark.parametrize(
    ("diagnosis", "seconds"),
    [(Diagnosis("abnormal", "", [SUSPECT]), 5.0), (Diagnosis("abnormal", ""), 10.0)],
    ids=["a suspect, once slow values have been read too", "no suspect"],
)
def test_how_long_a_stopped_machine_is_looked_at(monkeypatch, diagnosis, seconds):
    clock = [0.0]

    def ticks(_session, longest):
        while clock[0] < longest:
            clock[0] += 0.5
            yield

    monkeypatch.setattr(sources, "ticks", ticks)
    monkeypatch.setattr(sources, "time", SimpleNamespace(perf_counter=lambda: clock[0]))
    sources.look_until_clear(None, SimpleNamespace(diagnosis=lambda: diagnosis), 10.0)
    assert clock[0] == seconds
