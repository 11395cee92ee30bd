"""The baseline as a document: kept, damaged and merged."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ctcterm.diagnosis.baseline import Baseline, merge_documents
from ctcterm.diagnosis.tallies import Answer
from ctcterm.diagnosis.watcher import Watcher
from ctcterm.model.events import Event
from tests.diagnosis.press import NAMES, POINTS, START, Press, Watch, learned, named

VERDICTS = ("normal", "abnormal", "unknown")
NUMBERS = st.sampled_from([0, 1, 5, 10**9, 10**299, 0.0, -1.0, 0.001, 1e299, -1e299])
JUNK = st.recursive(
    st.none() | st.booleans() | st.integers() | st.just(10**400) | st.floats() | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=6,
)
CHANNELS = [
    *POINTS,
    "R10",
    "S1.position",
    "task1",
    "task2",
    "task2.parent",
    "run",
    "fault",
    "",
    "I",
]
VALUES = st.sampled_from([0, 1, 3, 5, None, "running", "stopped", "fault", "{}", "[]"])
CHANGES = st.tuples(
    st.sampled_from([0, 0.25, 5, 60, -3]),
    st.sampled_from(CHANNELS),
    VALUES | st.integers(-(2**31), 2**31) | st.floats(),
)


def taught(document, seed, seconds):
    baseline = Baseline.from_document(document)
    watch = Watch(Press(seed, noisy=True), baseline, learning="told")
    watch.run(seconds)
    watch.watcher.finish()
    return baseline.as_document()


def places(value):
    """Each dict or list in a document, with each of its keys."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


def jam(baseline):
    press = Press(2)
    watch = Watch(press, baseline)
    watch.run(12)
    press.forced["I2"] = 0
    watch.run(20)
    return watch.watcher


def ask_everything(watcher):
    """The verdict, once all else has been asked for too."""
    json.dumps(watcher.diagnosis.as_json())
    watcher.summary()
    watcher.focus()
    watcher.slowed()
    watcher.usual(3)
    watcher.that_was_normal()
    watcher.finish()
    return watcher.diagnosis.verdict


@settings(max_examples=10)
@given(st.integers(0, 1000), st.integers(0, 90))
def test_a_document_comes_back_from_json_as_it_was(seed, seconds):
    document = taught(Baseline().as_document(), seed, seconds)
    stored = json.dumps(document, allow_nan=False)
    assert Baseline.from_document(json.loads(stored)).as_document() == document


@given(JUNK)
def test_junk_is_refused(junk):
    with pytest.raises(ValueError, match="baseline"):
        Baseline.from_document(junk)


@settings(max_examples=60)
@given(st.integers(0, 10**6), JUNK)
def test_junk_within_a_document_is_refused_or_can_be_stored_again(index, junk):
    document = learned().as_document()
    found = list(places(document))
    holder, key = found[index % len(found)]
    holder[key] = junk
    try:
        again = Baseline.from_document(document).as_document()
    except ValueError:
        return
    assert (
        Baseline.from_document(json.loads(json.dumps(again, allow_nan=False))).seconds
        == (again["seconds"])
    )


@settings(max_examples=20)
@given(st.randoms(use_true_random=True), st.lists(NUMBERS, min_size=1, max_size=4))
def test_a_watcher_copes_with_any_numbers_that_were_accepted(random, numbers):
    document = learned().as_document()
    leaves = [(at, key) for at, key in places(document) if isinstance(at[key], int | float)]
    for holder, key in random.sample(leaves, len(leaves) // 10):
        number = random.choice(numbers)
        holder[key] = abs(int(number)) if isinstance(holder[key], int) else float(number)
    assert ask_everything(jam(Baseline.from_document(document))) in VERDICTS


@settings(max_examples=60)
@given(st.lists(CHANGES, max_size=40), st.sampled_from(["off", "watchful", "told"]), st.booleans())
def test_a_watcher_copes_with_any_events(changes, learning, has_baseline):
    watcher, now = Watcher(learned() if has_baseline else Baseline(), NAMES, learning), START
    for seconds, channel, value in changes:
        now += seconds
        watcher.take([Event(now, channel, value)], now, {})
    assert ask_everything(watcher) in VERDICTS
    document = watcher.baseline.as_document()
    assert Baseline.from_document(document).as_document() == document


def test_a_lesson_that_is_broken_off_in_a_stroke_that_began_unlearned_can_be_stored():
    changes = [
        (0, "run", "running"),
        (0, "O1", 0),
        (0, "I1", 1),
        (5, "run", "stopped"),
        (8, "O1", 1),
    ]
    changes += [(8.1, "run", "running"), (8.9, "I1", 0), (10, "run", "stopped")]
    baseline = Baseline(answers={"I1=1": {"O1=1": Answer()}})
    watcher = Watcher(baseline, NAMES, "told")
    watcher.take([Event(START + time, *change) for time, *change in changes], START + 12, {})
    assert baseline.as_document()["answers"]["I1=1"]["O1=1"]["asked"] == 0


def test_a_stored_count_of_strokes_that_is_below_zero_is_read_as_none():
    document = learned().as_document()
    document["answers"]["I2=1"]["O1=1"]["asked"] = -1
    assert Baseline.from_document(document).answers["I2=1"]["O1=1"].asked == 0


@settings(max_examples=6)
@given(st.integers(0, 1000), st.integers(30, 90), st.booleans())
def test_a_merge_keeps_what_both_sides_counted(seed, seconds, from_nothing):
    base = (Baseline() if from_nothing else learned()).as_document()
    ours, theirs = taught(base, seed, seconds), taught(base, seed + 1, 60)
    merged = merge_documents(base, ours, theirs)
    assert merged["seconds"] == pytest.approx(ours["seconds"] + theirs["seconds"] - base["seconds"])
    for step, habit in merged["steps"].items():
        before, *sides = (
            side["steps"][step]["spans"]["count"] if step in side["steps"] else 0
            for side in (base, ours, theirs)
        )
        assert habit["spans"]["count"] == sum(sides) - before
    assert set(merged["steps"]) == {*ours["steps"], *theirs["steps"]}
    assert merge_documents(base, base, theirs) == theirs
    assert merge_documents(base, ours, base) == ours
    assert named(jam(Baseline.from_document(merged)).diagnosis) == ["I2"]


def test_a_long_run_leaves_it_hardly_larger():
    early = learned(noisy=True).as_document()
    late = taught(early, 3, 3600)
    assert late["seconds"] > 10 * early["seconds"]
    assert len(list(places(late))) < 1.3 * len(list(places(early)))


def test_a_step_number_of_5000_digits_is_refused():
    document = learned().as_document()
    document["steps"]["9" * 5000] = document["steps"]["3"]
    with pytest.raises(ValueError, match="misplaced"):
        Baseline.from_document(document)


KEYS = st.sampled_from(["", "=", "I2=1", "O1=0", "AI1", "I2", "step 3", "3", "²"])


@settings(max_examples=15, derandomize=True, deadline=None, database=None)
@given(st.randoms(use_true_random=True), KEYS)
def test_a_watcher_copes_with_any_keys_that_were_accepted(random, name):
    document = learned().as_document()
    for holder, key in list(places(document)):
        is_field = isinstance(key, int) or (key.isidentifier() and key.islower())
        if not is_field and random.random() < 0.1:
            holder[name] = holder[key]
    try:
        baseline = Baseline.from_document(document)
    except ValueError:
        return
    assert ask_everything(jam(baseline)) in VERDICTS
