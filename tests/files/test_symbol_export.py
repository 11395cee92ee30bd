from pathlib import Path

import pytest

from ctcterm.devices.registry import family_named
from ctcterm.files.symbols import load_symbols, save_symbols, typed_symbol
from tests.support import SAMPLES

BOOK = family_named("ctc").book
AWKWARD = ["=A1", "'=x", "-24 V", 'a "b", c; d|e', "nc", "address", "name", "Öl", "x var 1 2", '5"']


def read_back(symbols):
    save_symbols(Path("names.csv"), symbols)
    return load_symbols(Path("names.csv"), [BOOK])


@pytest.mark.parametrize(
    "place", ["I5", "D2,7", "V36101[2][3]", "S1.position", "step 4", "column 3"]
)
def test_any_name_and_description_come_back(place):
    symbols = [
        typed_symbol(place, name, BOOK)._replace(description=description)
        for name, description in zip(AWKWARD, [*AWKWARD[1:], ""], strict=True)
    ]
    assert read_back(symbols) == (symbols, [])


def test_a_quickstep_file_keeps_all_that_ctcterm_shows():
    symbols, _ = load_symbols(SAMPLES / "press4.sym", [BOOK])
    shown = [symbol for symbol in symbols if symbol.address or symbol.kind in ("step", "column")]
    assert read_back(symbols) == (shown, [])
