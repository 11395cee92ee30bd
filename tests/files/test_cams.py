import contextlib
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
        "Cam,Off,On\n1,45,0\n1,10,350\n2",
        "Line 2,Rev,3\nCam No.,Name,Stop angle,Start angle\n1,Glue,45,0\n1,Glue,10,350\n2,Spare",
        "Ch,On 1,On 2,Off 2,Off 1\n1,0,350,10,45\n2",
        "Cam,On,Off,On,Off\nCam 1,0°,45°,350°,10°\n2,,,,",
        "Cam,On,Off,,Cam,Off,On\n1,0,45,,2,,\n1,350,10",
        "Cam,On,Off,Dwell,Wire\n1,0,45,45,7\n# set in May\n1,350,10,20,7\n2\nChecked by hand",
        "1,0,45,glue\n1,350,10,glue again\n2",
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
        ("Cam,On,Dwell\n1,100,30", "a dwell is not an off position"),
        ("Cam,On,Off,Dwell\n1,100,120,30", "the dwell is not off minus on"),
        ("Cam,On,Off,Lead\n1,0,5,3", 'not clear what "Lead" does'),
        ("Cam,On,Off,Enabled\n1,0,5,no", 'not clear what "Enabled" does'),
        ("Cam,On,Off (ms)\n1,0,5", "not clear what"),
        ("Cam,On,Off\n1,0,5,7,9", "not clear what column 4 does"),
        ("Vacka,Vyp,Zap\n1,45,10", "not clear which columns"),
        ("Cam,Output,On,Off\n1,2,0,5", "Channel|as many columns"),
        ("Cam,On,Off\n1,0,5\nProduct B\n1,7,9", "line 4, column 1: channel 1 is in an earlier"),
        ("Cam,On,Off\n1,0,5\n,7,9", "line 3, column 1: the cell is empty"),
        ("Cam,On,Off\n#N/A,0,5\n2,7,9", "line 2, column 1: '#N/A'"),
        ("1,0,5,,2,7,9", "side by side"),
    ],
)
def test_a_bad_cell_is_named(text, reason):
    with pytest.raises(UsageError, match=reason):
        load(text)


def test_it_says_which_columns_it_took_and_takes_degrees_only_on_such_a_scale():
    PATH.write_text("Cam,Off (deg),On (deg),Colour\n1,45,10,red", "utf-8")
    assert load_cams(PATH, range(1, 41), 359)[1] == [
        'cams.csv, line 1: took "Cam" for the channel, "Off (deg)" for off, "On (deg)" for on',
        'cams.csv, line 1: ignored "Colour"',
    ]
    with pytest.raises(UsageError, match="in degrees, and the cam switch counts to 999"):
        load_cams(PATH, range(1, 41), 999)


@given(st.lists(st.sampled_from(["Cam", "On", "Off", "Dwell", "x", "1", "20", ",", ",", "\n"])))
def test_any_text_is_a_program_or_refused(words):
    with contextlib.suppress(UsageError):
        assert load("".join(words) or " ")


PAIRS = st.tuples(st.integers(0, 359), st.integers(0, 359)).filter(lambda pair: pair[0] != pair[1])


@given(
    st.dictionaries(
        st.integers(1, 40), st.lists(PAIRS, max_size=4, unique=True).map(tuple), min_size=1
    )
)
def test_what_is_saved_is_loaded(program):
    save_cams(PATH, {channel: Setpoints(pairs) for channel, pairs in program.items()})
    assert load() == program


@pytest.mark.parametrize(
    "heading",
    [
        "No.,On,Off,On,Off",
        "#,On,Off,On,Off",
        "Station,Set,Reset,Set,Reset",
        "Machine:,Press 4,Drawn:,AB\nCam,On,Off,On,Off",
        "Came,Début,Fin,Début,Fin",
        "Leva,Inizio,Fine,Inizio,Fine",
        ",Setpoint 1,,Setpoint 2\nCam,On,Off,On,Off\n,deg,deg,deg,deg",
    ],
)
def test_other_words_head_the_same_columns(heading):
    assert load(f"{heading}\n3,10,45,100,145") == {3: ((10, 45), (100, 145))}


@pytest.mark.parametrize(
    ("text", "why"),
    [
        (",Old,,New\nCam,On,Off,On,Off\n1,10,45,100,145", "several programs"),
        (",Product A,,Product B\nCam,On,Off,On,Off\n1,10,45,100,145", "several programs"),
        ("Cam,Off/On\n1,45,10", "not clear which columns"),
        ("Cam,On,Off\n,ms,ms\n1,10,45", "in counts"),
        ("Cam,On,Off\n,deg,deg\n1,10,45", "in degrees"),
    ],
)
def test_the_rows_around_a_heading_count_too(text, why):
    PATH.write_text(text, "utf-8")
    with pytest.raises(UsageError, match=why):
        load_cams(PATH, range(1, 41), 999)
