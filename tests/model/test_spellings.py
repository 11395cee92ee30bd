from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ctcterm
from ctcterm.devices.registry import family_named
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Symbol

CTC = family_named("ctc")
SPELLINGS = {
    ("ctc", "I5"): "Input 5|IN05|I:5|DI5|I-5|i\u20135|Input\u00a05|Input #5|Input No. 5|IN_5|I05",
    ("ctc", "O3"): "Output 3|OUT03|DO3|O: 3|Digital Output 3|address:O3",
    ("ctc", "R10"): "R 10|Reg 10|Reg. 10|Register 10",
    ("ctc", "R1-10"): "R1..10|R1..R10|R1\u201310|R 1 - 10|Reg 1 to Reg 10|R1\u202610|R-1-R-10",
    ("ctc", "R10.3"): "Reg 10.3",
    ("ctc", "F4"): "Flag 4",
    ("ctc", "AI2"): "Analog In 2|AIN2|analog_input_2",
    ("ctc", "AO1"): "Analog Out 1|AOUT1",
    ("ctc", "D2,7"): "D 2, 7",
    ("ctc", "S1-2.position"): "Servo 1..2.position",
    ("ctc", "V36201[2][5]"): "Variant 36201[2][5]",
    ("deltamax", "F0"): "Flag 0|F:0",
    ("deltamax", "IV0-8"): "IV 0..8|integer variable 0 to 8",
    ("m1450", "cam5"): "Cam 5|Channel 5|CH05",
    ("m1450", "low_limit"): "Low limit",
}


def named(**places):
    return CTC.names(Symbol(name, "", CTC.book.parse_one(at)) for name, at in places.items())


def words(addresses):
    return " ".join(map(str, addresses))


@pytest.mark.parametrize(("family", "strict"), SPELLINGS)
def test_loose_spellings_mean_the_strict_one(family, strict):
    book = family_named(family).book
    for loose in SPELLINGS[family, strict].split("|"):
        assert book.spelled(loose) == book.spelled(strict) == strict
        assert book.parse(loose) == book.parse(strict)


@pytest.mark.parametrize(
    ("hint", "texts"),
    [
        ("slot and a point", "I:1/5|I0.5|Input 1.5|I-1-5|O:2/3|%IX0.5|Q0.1"),
        ("other makes", "X10|Y3|Q1|N7:0|F8:0"),
        ("input or an output", "IO5|I/O 5"),
        ("Write one like", "R 1 0|Input 1..Output 5|Input|5|R+5|Input 5a|R10,11"),
    ],
)
def test_what_could_mean_two_things_is_refused_with_a_hint(hint, texts):
    for text in texts.split("|"):
        assert CTC.book.spelled(text) is None
        with pytest.raises(UsageError, match=hint):
            CTC.book.parse(text)
        with pytest.raises(UsageError, match=hint):
            CTC.names().resolve_line(text)


@given(
    st.from_regex(r"(R|in|Out|D|AIN)[ :.-]{0,2}[0-9]{1,3}[ ,./-]{0,2}[0-9]{0,2}", fullmatch=True)
)
def test_a_spelling_is_strict_and_stays_as_it_is(text):
    if strict := CTC.book.spelled(text):
        assert CTC.book.looks_like(strict)
        assert CTC.book.spelled(strict) == strict


def test_a_line_holds_loose_addresses_side_by_side():
    typed = "R 10, Input 5 Analog In 2; R1 to 3 O1"
    assert words(CTC.names().resolve_line(typed)) == "R10 I5 AI2 R1 R2 R3 O1"
    assert words(named(to="F1").resolve_line("R1 to R3")) == "R1 F1 R3"


def test_a_name_outranks_a_loose_spelling_and_a_near_miss_is_refused():
    names = named(IN5="R7", **{"Output 3": "O9"})
    assert words(names.resolve_line("in5 IN5.2 Output 3 I5 Input 5")) == "R7 R7.2 O9 I5"
    assert words(names.resolve("Output\u00a03", to_change=True)) == "O9"
    for slip in ("IN05", "Output3", "IN5..7"):
        with pytest.raises(UsageError, match="ambiguous"):
            names.resolve(slip)


def test_a_name_that_is_its_own_address_is_no_trouble():
    assert words(named(O3="O3", OUT3="O3").resolve_all(["O3", "Out 3"], to_change=True)) == "O3"


def test_shell_words_are_joined(cli, serve):
    target, _ = serve("2800")
    assert cli("write", target, "Output", "3=1", "R", "10=7", "Analog", "Out", "1=5").code == 0
    read = cli("read", target, "O3", "R", "10", "AO1", "O1").out
    assert read.split() == ["O3", "1", "R10", "7", "AO1", "5", "O1", "0"]
    assert "O4" in cli("pulse", target, "Output", "4", "--seconds", "0.05").out


def test_a_change_to_an_address_that_is_also_a_name_is_refused(cli, serve):
    target, bench = serve("2800")
    Path("io.csv").write_text("Name,Address\nR1,O3\nO4,O5\nRun,O6\n", "utf-8")
    assert cli("snapshot", "save", target, "s.json").code == 0
    before = list(bench.controllers[0].log)
    for command, *rest in (
        ("write", "R1=1"),
        ("write", "R", "1=1"),
        ("write", "run=1", "--force"),
        ("pulse", "o4"),
        ("snapshot", "restore", "s.json", "R1", "--yes"),
    ):
        lead = (command, rest.pop(0)) if command == "snapshot" else (command,)
        outcome = cli(*lead, target, *rest, "--symbols", "io.csv")
        assert outcome.code == 2
        assert "is ambiguous" in outcome.err
    with (
        ctcterm.connect(target, symbols="io.csv") as device,
        pytest.raises(UsageError, match=r"Write O3 for .* or address:R1 for"),
    ):
        device.write("R1", 1)
    assert list(bench.controllers[0].log) == before
    assert cli("write", target, "address:R1=41", "--symbols", "io.csv").code == 0
    assert cli("read", target, "R1", "--symbols", "io.csv").out.split() == ["R1", "41"]
