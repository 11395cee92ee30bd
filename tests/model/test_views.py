import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctcterm.model.display import Display
from ctcterm.model.errors import UsageError
from ctcterm.model.typed import bits_for

registers = st.integers(-(2**31), 2**31 - 1)


def test_the_views_of_known_bits():
    assert Display("float").text(0x3FC00000) == "1.5"
    assert Display("float").text(-0x40800000) == "-1"
    assert Display("unsigned").text(-2) == "4294967294"


@given(registers, st.sampled_from(["unsigned", "float"]))
def test_typing_the_number_of_a_view_gives_its_bits_back(raw, view):
    number = Display(view).scaled(raw)
    if math.isfinite(number) and abs(number) < 3.4e38:
        assert bits_for(view, repr(number)) == raw


@pytest.mark.parametrize(
    ("view", "typed"),
    [
        ("unsigned", "-1"),
        ("float", "2,5"),
        ("unsigned", "1.5"),
        ("unsigned", "5e9"),
        ("float", "4e38"),
    ],
)
def test_what_does_not_fit_a_view_is_refused(view, typed):
    with pytest.raises(UsageError):
        bits_for(view, typed)
