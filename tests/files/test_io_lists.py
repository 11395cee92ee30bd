import csv
import io
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctcterm.devices.registry import family_named
from ctcterm.files.symbols import read_symbols, save_symbols
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Symbol

BOOK = family_named("ctc").book
PATH = Path("io.csv")


def read(text):
    PATH.write_text(text, "utf-8")
    return read_symbols(PATH, [BOOK])


def names(text):
    return {symbol.subject: symbol.name for symbol in read(text).symbols}


@pytest.mark.parametrize(
    "text",
    [
        "Slot,Point,Wire,Name,Address\n4,1,1101,Start,I1\n4,1,2101,Pump,O1",
        "4,1,1101,Start,I1\n4,1,0,Pump,O1",
        "Address,Wire no.,Description\nI1,1101,Start\nO1,2101,Pump",
        "I1,1101,Start\nO1,2101,Pump",
        "Address,Name,,Address,Name\nI1,Start,,O1,Pump",
        "Name;Address;Name;Address\nStart;I1;Pump;O1",
        "I1,Start,,O1,Pump",
        "I1,Start,O1,Pump",
        "Input,Function,Output,Function\n1,Start,1,Pump",
        "INPUTS,,,OUTPUTS\nI/O,Tag,,I/O,Tag\nIN01,Start,,,\n,,,OUT01,Pump",
        "Description,Input,Output\nStart,1,\nPump,,1",
        "Type,Number,Tag\nDI,1,Start\nDO,1,Pump",
        "I/O,Point,Name\nInput,1,Start\nOutput,1,Pump",
        "Press 4,Rev,R2\nDrawn 2026-01-05\n\nNo.,I/O Address,Symbol\n1,I:1,Start\n2,Output 1,Pump",
        "Inputs\nAddress,Name\nI1,Start\n\nOutputs\nName,Address\nPump,O1\nNote: O2 is spare",
        "Address,Name\n# I2,Old stop\nI1,Start\nFrom here on, see sheet 2\nI3,\nO1,Pump",
        "Address,Name\nStart,I1\nPump,O1",
        "Terminal,Tag,Old address,Address\nF1,Start,I9,I1\nF2,Pump,O9,O1",
        "Klemme;Adresse;Bezeichnung\nX1:1;I1;Start\nX2:1;O1;Pump",
        "Tag,Description,Address\n,Start,I1\nPump,Hydraulics,O1",
        "Address,Register,Name\nI1,2001,Start\nO1,1001,Pump",
        "Address Name\nI1 Start\nO1 Pump",
    ],
)
def test_a_list_reads_the_same_however_it_is_laid_out(text):
    assert names(text) == {"I1": "Start", "O1": "Pump"}


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("Slot,Point,Wire,Name\n4,1,0,Pump", "no column under this heading holds addresses"),
        ("Platz,Punkt,Leitung,Wofür\n4,1,0,Pump", "not an address"),
        ("Slot,Output,Name\n2,1,Pump", "a slot and a point do not tell"),
        ("No,Type,Name\n1,Output,Pump", "no column under this heading holds addresses"),
        ("4,1,2101,Pump", "not an address"),
        ("F1,I6", "F1 and I6 could each be the address"),
        ("Was,Now,Name,Wire\nI1,I2,Start,7", "several addresses, I1 and I2"),
        ("Address,Wire\nI1,1101", "no column under this heading holds names"),
    ],
)
def test_what_could_name_the_wrong_point_is_refused(text, reason):
    with pytest.raises(UsageError, match=reason):
        read(text)


def test_a_tag_like_an_address_is_a_name_and_is_warned_of():
    reading = read("Tag,Address\nF1,I6\nI7,I7")
    assert [(s.subject, s.name) for s in reading.symbols] == [("I6", "F1"), ("I7", "I7")]
    assert "a name is also an address: F1 (for I6)." in reading.warnings[0]
    assert names("F1,I6\nStart,I1") == {"I6": "F1", "I1": "Start"}


def test_all_that_is_left_out_is_said():
    reading = read("Slot,Tag,Address,Colour\n1,a,I1,red\nspare from here\n1,,I2\n1,b,I9999")
    assert reading.taken == ['io.csv, line 1: took "Tag" for the name, "Address" for the address']
    assert reading.warnings[:3] == [
        'io.csv, line 1: ignored "Slot", "Colour"',
        "io.csv, line 3: taken as notes",
        "io.csv, line 4: an address with no name is left out",
    ]
    assert "line 5: I9999 is out of range" in reading.warnings[3]


@pytest.mark.parametrize(
    ("heading", "closed", "usual"),
    [
        ("Contact", "N/C", "N/O"),
        ("NO/NC", "n.c.", "NO"),
        ("Type", "Normally Closed", "PNP"),
        ("Normally", "closed", "open"),
        ("N/C", "x", ""),
    ],
)
def test_contacts(heading, closed, usual):
    reading = read(f"Address,Name,{heading}\nI1,Stop,{closed}\nI2,Start,{usual}")
    assert [symbol.normally_closed for symbol in reading.symbols] == [True, False]
    assert reading.warnings == []


def test_a_contact_that_is_not_understood_is_reported():
    assert "'break' is taken as normally open" in read("I/O,Tag,Contact\nI1,a,break").warnings[0]


FIELDS = {
    "Address": ["I5", "O2"],
    "Tag": ["LS105", "R1"],
    "Description": ["Clamp closed, left", "Valve"],
    "Wire": ["1105", "F2"],
    "Terminal": ["X1:5", "I3"],
    "Contact": ["NC", ""],
    "Page": ["4", "128"],
}


@given(st.permutations(list(FIELDS)), st.sampled_from(",;\t"), st.integers(0, 2))
def test_columns_may_come_in_any_order_and_are_kept_whole(order, separator, titles):
    text = io.StringIO()
    rows = [["Press 4"]] * titles + [order, *zip(*(FIELDS[head] for head in order), strict=True)]
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
    symbols = read(text.getvalue()).symbols
    assert [(s.subject, s.name, s.in_detail, s.normally_closed) for s in symbols] == [
        ("I5", "LS105", "Clamp closed, left; wire 1105, terminal X1:5", True),
        ("O2", "R1", "Valve; wire F2, terminal I3", False),
    ]
    assert [Symbol.from_stored(symbol.as_stored(), BOOK) for symbol in symbols] == symbols
    save_symbols(PATH, symbols)
    assert read_symbols(PATH, [BOOK]).symbols == symbols


@pytest.mark.parametrize(
    "line",
    [
        "128\t1\t0\tclamp, left; up|down",
        "128 1 0 clamp, left; up|down",
        '128,1,0,"clamp, left; up|down",,',
        '"128\t1\t0\tclamp, left; up|down"',
        "Type\tResource\tState\tName\n128\t1\t0\tclamp, left; up|down",
    ],
)
def test_a_quickstep_name_is_whole(line):
    assert names(line) == {"I1": "clamp, left; up|down"}


def test_what_follows_a_quickstep_name_is_reported():
    reading = read("128;1;0;clamp, left;up\n128;2;0;IN2")
    assert [symbol.name for symbol in reading.symbols] == ["clamp, left", "IN2"]
    assert "'up' after it is ignored" in reading.warnings[0]


@pytest.mark.parametrize(
    ("text", "second"),
    [
        ("Input,Name\n1,A\n\nOUTPUTS\n1,B", "O1"),
        ("Input,Name\n1,A\nAnalog inputs (4-20 mA)\n1,B", "AI1"),
        ("Input,Name\n1,A\nOutputs,24 VDC\n5,B", "O5"),
        ("Input,Name\n1,A\n# Analog inputs\n5,B", "AI5"),
        ("Input,Name\n1,A\nANALOG\nRev,B\nOutput,Name\n1,B", "AO1"),
        ("Address,Name,Note\nI1,A,analog\nOutput,Name\n1,B", "O1"),
        ("Input,Name\n1,A\nRegisters\n10,B", "R10"),
        ("Input,Name\n1,A\nGuard switches\n2,B", "I2"),
        ("Input,Name\n1,A\nPress 4 analog outputs\nOutput,Name\n1,B", "AO1"),
        ("Digital,,Analog,\nInput,Name,Input,Name\n1,A,1,B", "AI1"),
        ("Input,Type,Name\n1,Digital,A\n1,Analog,B", "AI1"),
        ("Fuse,PLC,Description\nF1,I1,A\nF2,O3,B", "O3"),
        ("Dirección;Nombre\nI1;A\nO3;B", "O3"),
    ],
)
def test_a_title_or_a_type_says_what_bare_numbers_count(text, second):
    assert names(text) == {"I1": "A", second: "B"}


@pytest.mark.parametrize(
    ("rest", "why"),
    [
        ("Card 2\n1,B\n2,C", "start again"),
        ("Card 2\nOutput,Name\n1,B\n2,C", "start again"),
        ("Inputs from the robot\n2,B", "not clear what"),
        ("Input,Name\n0,B\n1,C", "count from 0"),
    ],
)
def test_bare_numbers_that_may_not_be_the_programs_are_left_out(rest, why):
    found = read(f"Output,Name\n1,A\n{rest}")
    assert [symbol.name for symbol in found.symbols] == ["A"]
    assert why in " ".join(found.warnings)


def test_old_and_new_addresses_are_refused_with_the_cure():
    with pytest.raises(UsageError, match="Keep one such column"):
        read("Old address,New address,Name\nI1,I5,Start")


@pytest.mark.parametrize(
    "title",
    ["Card 2 (outputs 17-32)", "Outputs 17 to 32", "O17..O32", "Slot 3", "Card 2,16 points"],
)
@pytest.mark.parametrize("layout", ["{}\nOutput,Name", "Output,Name\n{}"], ids=["above", "below"])
def test_a_lone_later_card_that_is_numbered_from_1_is_refused(title, layout):
    with pytest.raises(UsageError, match="they begin at 1"):
        read(layout.format(title.partition(",")[0] if layout[0] == "O" else title) + "\n1,A\n2,B")


@pytest.mark.parametrize(
    ("title", "first"),
    [
        ("Card 2 (outputs 17-32)", 17),
        ("Card 1", 1),
        ("Slot 3: outputs 1-16", 1),
        ("Outputs 12-24 VDC", 1),
        ("Card 2", 17),
    ],
)
def test_numbers_that_fit_their_title_are_taken(title, first):
    assert names(f"{title}\nOutput,Name\n{first},A") == {f"O{first}": "A"}
