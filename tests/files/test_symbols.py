import contextlib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctcterm.devices.registry import family_named
from ctcterm.files.symbols import load_symbols
from ctcterm.model.errors import UsageError
from tests.support import SAMPLES


def load(text, encoding="utf-8"):
    Path("names").write_bytes(text.encode(encoding))
    symbols, warnings = load_symbols(Path("names"), [family_named("ctc").book])
    return {
        s.name: (s.kind, str(s.address or s.number), s.normally_closed) for s in symbols
    }, warnings


@pytest.mark.parametrize("gap", ["\t", " ", "    "])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_quickstep(gap, encoding):
    text = (SAMPLES / "press4.sym").read_text("utf-8").replace("\t", gap).replace("\n", "\r\n\r\n")
    assert load(text, encoding) == (
        {
            "clampOn": ("output", "O14", False),
            "guardOpen": ("input", "I2", True),
            "partsGood": ("register", "R10", False),
            "oilPressure": ("analog input", "AI2", False),
            "partOk": ("flag", "F2", False),
            "speed": ("column", "2", False),
            "WaitClamp": ("step", "10", False),
        },
        [],
    )


@pytest.mark.parametrize("padded", [True, False])
def test_quickbuilder_variables_are_read_through_their_registers(padded):
    rows = [
        ("guard", "boolean", "din", 3, 2003),
        ("count", "int", "var", 0, 120),
        ("recipe", "string", "nvar", 0, 36701),
    ]
    lines = (
        f"{n:50}{g:10}{t:10}{r:<10}{reg:<10}" if padded else f"{n} {g} {t} {r} {reg}"
        for n, g, t, r, reg in rows
    )
    assert load("\n".join(lines))[0] == {
        "guard": ("input", "I3", False),
        "count": ("register", "R120", False),
        "recipe": ("variant", "V36701", False),
    }


@pytest.mark.parametrize(
    "text",
    [
        "R10,Stück\nI2,guard,NC",
        "Name;Address;Contact\nStück;r10;\nguard;i2;nc",
        "Press 4\naddress\tname\nR10\tStück\n\nI2\tguard\tN.C.",
    ],
)
def test_a_csv_of_address_and_name(text):
    assert load(text) == ({"Stück": ("register", "R10", False), "guard": ("input", "I2", True)}, [])


def test_a_line_that_cannot_be_read_is_reported_by_number():
    symbols, (warning,) = load("128\t1\t0\ta\n\n128\tx\t0\tb\n128\t3\t0\tc\n")
    assert list(symbols) == ["a", "c"]
    assert "line 3" in warning


@given(st.text('128 40RID\t\n,;vardin"', max_size=40))
def test_any_text_gives_symbols_or_is_refused(text):
    with contextlib.suppress(UsageError):
        assert load(text)[0]


@pytest.mark.parametrize("padded", [True, False])
@pytest.mark.parametrize(
    ("kind", "resource", "register", "meant"),
    [
        ("ain", 5, 8505, ("analog input", "AI5")),  # the manual's example
        ("ain", 1, 8505, ("analog input", "AI5")),
        ("aout", 1, 8003, ("analog output", "AO3")),
        ("din", 2, 2018, ("input", "I18")),
        ("dout", 2, 1034, ("output", "O34")),
        ("dout", 0, 1034, ("output", "O34")),
        ("dout", 7, 7, ("output", "O7")),
        ("dout", 7, 0, ("output", "O7")),
        ("dout", 1010, 2010, ("output", "O1010")),
        ("dout", 7, 2003, ("register", "R2003")),
        ("ain", 1, 36105, ("variant", "V36105")),
    ],
)
def test_a_quickbuilder_point_goes_by_its_register(kind, resource, register, meant, padded):
    line = f"{'point':50}{'int':10}{kind:10}{resource:<10}{register:<10}{'scalar':10}{'M3-18A':10}2"
    assert load(line if padded else " ".join(line.split())) == ({"point": (*meant, False)}, [])
