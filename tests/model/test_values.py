import json
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctcterm.devices.registry import family_named
from ctcterm.model import values as v
from ctcterm.model.display import Display
from ctcterm.model.errors import UsageError
from ctcterm.model.tasks import walk_tasks
from ctcterm.model.text import visible

BOOK = family_named("ctc").book


def checked(address, text):
    (address,) = BOOK.parse(address)
    return v.check_value(address, BOOK.area(address), text)


@pytest.mark.parametrize(
    ("address", "text", "value"),
    [
        ("R1", "-5", -5),
        ("R1", "0xFFFFFFFF", -1),
        ("R1", "010", 10),
        ("R1", "12.0", 12),
        ("O1", "On", 1),
        ("AO1", "10000", 10000),
    ],
)
def test_values_as_typed(address, text, value):
    assert checked(address, text) == value


@pytest.mark.parametrize(
    "assignment",
    [
        "R1=2147483648",
        "R1=1.5",
        "R1=1.000",
        "R1=",
        "R1=5\r+",
        "R1=1;R2",
        "O1=2",
        "AO1=10001",
        "D1,1=-1",
        "I1=1",
        "R1.3=1",
    ],
)
def test_values_that_do_not_fit_are_refused(assignment):
    with pytest.raises(UsageError):
        checked(*assignment.split("="))


@given(
    st.integers()
    | st.floats()
    | st.text()
    | st.floats(width=32).map(v.Single)
    | st.integers(0, 2**32).map(v.Unsigned)
)
def test_a_stored_value_keeps_its_type_in_strict_json(value):
    assert v.identical(
        v.from_stored(json.loads(json.dumps(v.to_stored(value), allow_nan=False))), value
    )


@given(st.floats(width=32, allow_nan=False))
def test_a_single_is_the_same_32_bits(number):
    assert struct.pack("<f", v.Single(number)) == struct.pack("<f", number)


@given(st.integers(-(2**31), 2**31 - 1), st.sampled_from(["decimal", "hex", "binary"]))
def test_what_a_format_shows_can_be_typed_back(number, form):
    assert checked("R1", Display(form).text(number)) == number


@given(st.lists(st.tuples(st.integers(0, 35), st.integers(0, 35)), max_size=5))
def test_merging_setpoints_keeps_every_position(pairs):
    setpoints = v.Setpoints(tuple(pairs))
    assert all(setpoints.merged(36).is_on(n) == setpoints.is_on(n) for n in range(36))


@given(st.lists(st.integers(0, 2**32 - 1), min_size=32, max_size=32))
def test_any_masks_give_a_tree(masks):
    tasks = walk_tasks({n: (n, mask) for n, mask in enumerate(masks, 1)})
    numbers = [task.number for task in tasks]
    assert numbers[0] == 1
    assert len(set(numbers)) == len(numbers)
    assert all(task.parent in numbers[:index] for index, task in enumerate(tasks) if index)


@given(st.text())
def test_visible_text_holds_no_control_characters(text):
    assert not any(ord(char) < 32 or 127 <= ord(char) < 160 for char in visible(text))
