import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctcterm.devices.registry import family_named
from ctcterm.model.display import Display
from ctcterm.model.errors import UsageError
from ctcterm.recording.triggers import parse_trigger, reread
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


def shown_as(display):
    names = family_named("ctc").names()
    names.displays = {names.resolve_one("R10"): display}
    return names


BAR, DEPTH = Display("scaled", 0.01, unit="bar"), Display("scaled", -0.1, 50, "mm")


@pytest.mark.parametrize(
    ("display", "text", "quiet", "firing"),
    [
        (BAR, "R10 > 12.00 bar", 1200, 1201),
        (BAR, "R10>=0.07bar", 6, 7),
        (BAR, "R10 > 12.005 bar", 1200, 1201),
        (BAR, "R10 = 0.29 bar", 28, 29),
        (BAR, "R10 > 12", 12, 13),
        (DEPTH, "R10 > 40 mm", 100, 99),
        (DEPTH, "R10 <= 40 mm", 99, 100),
        (DEPTH, "R10 > 100", 100, 101),
        (DEPTH, "R10 rises", 100, 99),
        (Display("float"), "R10 < -1.5 float", -0x40800000, -0x40000000),
        (Display("float"), "R10 = 0.1 float", 0, 0x3DCCCCCD),
        (Display("unsigned"), "R10 > 3000000000", 5, -2),
    ],
)
def test_a_limit_with_a_unit_is_in_what_is_shown(display, text, quiet, firing):
    fires = parse_trigger(text, shown_as(display)).fires
    assert (fires(None, quiet), fires(quiet, firing), fires(firing, quiet)) == (False, True, False)


@pytest.mark.parametrize("text", ["R10 > 12.00", "R10 > 12 psi", "R10 = 1.005 bar", "R11 > 1 bar"])
def test_a_limit_that_may_mean_something_else_is_refused(text):
    with pytest.raises(UsageError, match=r"bar|scale"):
        parse_trigger(text, shown_as(BAR))


def test_a_trigger_follows_a_new_scale_and_outlives_its_unit():
    trigger = parse_trigger("R10 > 12 bar", shown_as(BAR))
    assert reread(trigger, shown_as(BAR._replace(high=5)))[1] == ""
    coarser, news = reread(trigger, shown_as(BAR._replace(scale=0.1)))
    assert (coarser.fires(120, 121), news.endswith("R10 > 120 raw")) == (True, True)
    assert reread(trigger, shown_as(Display("hex")))[0].text == "R10 > 1200 raw"
