import math

import pytest

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.files.recording import Recording
from ctcterm.recording.judging import Judge, rank_causes, review, teach
from ctcterm.recording.origin import names_of
from tests.clamp import clamp_run

JAMS = [(10, "I1", 30), (20, "I2", 200), (30, "I1", 40)]


@pytest.fixture
def opened(stack):
    def open_run(name, *args, **kwargs):
        recording = Recording.open(clamp_run(f"{name}.ctcrec", *args, **kwargs))
        stack.callback(recording.close)
        return recording, names_of(recording)

    return open_run


@pytest.fixture
def baseline(opened):
    baseline = Baseline()
    assert teach(*opened("good"), baseline).stops == []
    return baseline


@pytest.mark.parametrize("seed", range(1, 6))
def test_healthy_running_has_no_stop_while_it_is_being_learned(opened, seed):
    assert teach(*opened("good", seed=seed), baseline := Baseline()).stops == []
    assert baseline.is_usable


def test_each_stop_is_found_and_causes_are_ranked_by_time_lost(opened, baseline):
    before = baseline.as_document()
    seen = review(*opened("night", seed=1, jams=JAMS), baseline)
    assert [stop.diagnosis.suspects[0].address for stop in seen.stops] == ["I1", "I2", "I1"]
    assert [stop.seconds for stop in seen.stops] == pytest.approx([30, 200, 40], abs=3)
    assert [(c.words, c.stops) for c in rank_causes(seen.stops)] == [
        ("I2 slideIsOut", 1),
        ("I1 clampClosed", 2),
    ]
    assert seen.diagnosis.verdict == "normal"
    assert baseline.as_document() == before


def test_an_empty_baseline_is_learned_on_the_way_but_stays_empty(opened):
    seen = review(*opened("night", jammed_at_end="I2"), empty := Baseline())
    assert seen.diagnosis.suspects[0].address == "I2"
    assert not seen.stops[-1].ended
    assert empty.seconds == 0


def test_a_judge_agrees_with_the_whole_review_in_any_order(opened, baseline):
    recording, names = opened("night", seed=1, jams=JAMS)
    stops, judge = review(recording, names, baseline).stops, Judge(recording, names, baseline)
    for stop in (stops[2], stops[0], stops[1]):
        assert judge.at(stop.time + 20).suspects[0].label == stop.cause
        assert judge.at(stop.time + stop.seconds + 15).verdict == "normal"
        assert judge.at(stop.time - 5).verdict == "normal"


def test_a_judge_reads_only_a_stretch_and_only_once(opened, baseline, monkeypatch):
    recording, names = opened("long", 2000, jammed_at_end="I1")
    judge, batches, read = Judge(recording, names, baseline), recording.batches, []
    monkeypatch.setattr(recording, "batches", lambda *span: read.append(span) or batches(*span))
    end = recording.span[1]
    assert judge.at(end).suspects[0].address == judge.at(end).suspects[0].address == "I1"
    assert [math.ceil(until - after) for after, until in read] == [300]
