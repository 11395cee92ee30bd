import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctcterm.devices.registry import family_named
from ctcterm.model.display import Display
from ctcterm.model.errors import UsageError
from ctcterm.model.typed import typed_value


def scaled(scale, unit="", offset=0.0):
    return Display("scaled", scale, offset, unit)


BAR = scaled(0.01, "bar")


def typed(display, text, address="R10", family="ctc"):
    book = family_named(family).book
    address = book.parse_one(address)
    return typed_value(address, book.area(address), display, text)


@pytest.mark.parametrize(
    ("display", "text", "raw"),
    [
        *((BAR, text, 1200) for text in ("12.00 bar", "12bar", " 12\xa0BAR ", "1.2e1 bar", "1200")),
        (BAR, "12", 12),
        (BAR, "12.0 raw", 12),
        (BAR, "0.29 bar", 29),
        (BAR, "-.07 bar", -7),
        (scaled(0.01), "12.5 scaled", 1250),
        (scaled(0.1, "deg C", -40), "21.5 deg  C", 615),
        (scaled(-0.5, "mm", 100), "90 mm", 20),
        (scaled(0.1, "%"), "50%", 500),
        (scaled(0.1, "e"), "12e", 120),
        (scaled(0.1, "e"), "1e1e", 100),
        (scaled(0.1, "x"), "0x", 0),
        (scaled(0.1, "x"), "0x10", 16),
        (scaled(0.1, "F"), "0x1F", 31),
        (scaled(0.1, "1/min"), "12 1/min", 120),
        (scaled(0.1, "\u00b5m"), "2 \u03bcm", 20),
        (scaled(1, "rpm"), "12.0", 12),
        (Display(), "12.0", 12),
        (Display("float"), "1.5 float", 0x3FC00000),
        (Display("float"), "5", 5),
        (Display("unsigned"), "4294967294", -2),
        (Display("unsigned"), "-2", -2),
    ],
)
def test_a_unit_means_scaled_and_a_bare_number_raw(display, text, raw):
    assert typed(display, text) == raw


@pytest.mark.parametrize(
    ("display", "text", "cure"),
    [
        (BAR, "12.00", "'12.00 bar', or 12 for the raw count, which is 0.12 bar"),
        (BAR, "12.5", "'12.5 bar'"),
        (BAR, "12.005 bar", "12.00 bar and 12.01 bar"),
        (scaled(-2, "mm"), "3 mm", "2 mm and 4 mm"),
        (BAR, "12 psi", "'bar'"),
        (BAR, "12 mbar", "'bar'"),
        (scaled(0.1, "MPa"), "12 mPa", "'MPa'"),
        (BAR, "12,5 bar", "a point for decimals"),
        (BAR, "1e9 bar", "-21474836.48 bar to 21474836.47 bar"),
        (BAR, "1e300 bar", "out of range"),
        (scaled(0.01), "12.00", "'12.00 scaled'"),
        (scaled(0.1, "x10"), "0x10", "a space before x10"),
        (scaled(0.1, "1/min"), "121/min", "'1/min'"),
        (Display(), "12 bar", "no scale"),
        (Display("float"), "2.0", "'2.0 float'"),
    ],
)
def test_what_might_be_another_value_is_refused_with_the_cure(display, text, cure):
    with pytest.raises(UsageError) as refusal:
        typed(display, text)
    assert cure in str(refusal.value)


def test_what_holds_fractions_takes_them_and_a_string_stays_one():
    assert typed(BAR, "12.005 bar", "FV8", "deltamax") == 1200.5
    assert typed(BAR, "12.5", "FV8", "deltamax") == 12.5
    assert typed(BAR, "12 bar", "V36001") == "1200"
    assert typed(Display(), "12  bar", "V36001") == "12  bar"
    with pytest.raises(UsageError, match="no unit"):
        typed(BAR, "12.00", "V36001")


@given(
    st.integers(-(10**6), 10**6),
    st.sampled_from([0.01, -0.1, 3, 1 / 3, 100 / 4095, 2.5e-8]),
    st.sampled_from([0, -40, 0.5]),
    st.sampled_from(["", "bar", "e", "%", "1/min", "m³"]),
)
def test_what_is_shown_can_be_typed(raw, scale, offset, unit):
    display = scaled(scale, unit, offset)
    assert typed(display, display.shown(raw)) == raw


@given(st.text("0123456789.,e-+x bar", max_size=12), st.sampled_from([BAR, Display("float")]))
def test_any_text_gives_a_count_or_a_refusal(text, display):
    with contextlib.suppress(UsageError):
        assert isinstance(typed(display, text), int)


def test_rounding_neither_passes_a_limit_nor_shows_a_negative_zero():
    assert Display("scaled", 0.1, high=0.3).breach(3) == ""
    assert scaled(-0.1, "bar", 0.3).text(3) == "0.0 bar"
