from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctcterm.files.cams import load_cams, save_cams
from ctcterm.model.errors import UsageError
from ctcterm.model.values import Setpoints

PATH = Path("cams.csv")


def load(text=None):
    if text:
        PATH.write_text(text, "utf-8")
    return {
        channel: setpoints.pairs
        for channel, setpoints in load_cams(PATH, range(1, 41), 359)[0].items()
    }


@pytest.mark.parametrize(
    "text",
    [
        "1,0,45\n1,350,10\n2,,\n",
        "Cams of line 2\n\nCHANNEL;ON;OFF\n1;0,0;45,0\n1;350;10\n2;;\n;;\n",
        "off\tchannel\ton\n45\t1\t0\n10\t1\t350\n\t2\t\n",
        "1,0,45,350,10\n2\n",
    ],
)
def test_a_program_reads_the_same_however_it_was_saved(text):
    assert load(text) == {1: ((0, 45), (350, 10)), 2: ()}


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("41,0,5", "column 1: a channel is from 1 to 40"),
        ("1,0,5\n1,0,360", "line 2, column 3"),
        ("1,5,5", "same position"),
        ("1,5", "column 3: the cell is empty"),
    ],
)
def test_a_bad_cell_is_named(text, reason):
    with pytest.raises(UsageError, match=reason):
        load(text)


PAIRS = st.tuples(st.integers(0, 359), st.integers(0, 359)).filter(lambda pair: pair[0] != pair[1])


@given(
    st.dictionaries(
        st.integers(1, 40), st.lists(PAIRS, max_size=4, unique=True).map(tuple), min_size=1
    )
)
def test_what_is_saved_is_loaded(program):
    save_cams(PATH, {channel: Setpoints(pairs) for channel, pairs in program.items()})
    assert load() == program
