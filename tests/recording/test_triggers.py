import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctcterm.devices.registry import family_named
from ctcterm.model.errors import UsageError
from ctcterm.recording.triggers import parse_trigger
from ctcterm.sim.press import SYMBOLS

NAMES = family_named("ctc").names(SYMBOLS)


@pytest.mark.parametrize(
    ("text", "values", "fired"),
    [
        ("oilPressure > 3500", [3500, 3501, 4000, 0, 3600], [3501, 3600]),
        ("R1<=-2.5", [-3, -2, -4], [-3, -4]),
        ("I5 rises", [1, 0, 1], [1]),
        ("clampClosed FALLS", [0, 1, 0], [0]),
        ("R10 changes", [5, 6, 7], [6, 7]),
        ("O2 = on", [0, 1], [1]),
    ],
)
def test_a_condition_fires_as_it_becomes_true(text, values, fired):
    fires = parse_trigger(text, NAMES).fires
    assert [
        new for old, new in zip([None, *values], values, strict=False) if fires(old, new)
    ] == fired


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("step WaitClamp > 10s", (None, 12, 10)),
        ("task 3 > 500ms", (3, None, 0.5)),
        ("task 3 in step 12 for 2 min", (3, 12, 120)),
    ],
)
def test_overstays(text, meaning):
    assert parse_trigger(text, NAMES)[-3:] == meaning


@pytest.mark.parametrize(
    "text", ["__import__('os').getcwd() > 1", "R1 > 1 + 1", "R1 > R2", "R1 > nan", "R1-5 > 1", ""]
)
def test_nothing_is_evaluated(text):
    with pytest.raises(UsageError):
        parse_trigger(text, NAMES)


@given(
    st.lists(
        st.sampled_from(["task", "step", "3", ">", "=", "s", "R1", "rises", "for", "²", " ", "1.5"])
    ).map("".join)
)
def test_any_text_is_a_trigger_or_refused(text):
    with contextlib.suppress(UsageError):
        assert parse_trigger(text, NAMES).kind in ("value", "overstay")
