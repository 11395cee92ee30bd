import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctcterm.files.snapshots import Snapshot, load_snapshot, save_snapshot
from ctcterm.model.address import Address
from ctcterm.model.errors import UsageError
from ctcterm.model.values import Single, Size, identical
from tests.support import SAMPLES

PATH = Path("snapshot.json")
SAMPLE = SAMPLES / "snapshot-v1.json"


def test_version_1_opens_whole():
    snapshot = load_snapshot(SAMPLE)
    values = {str(address): value for address, value in snapshot.values.items()}
    assert values == {
        "R10": 1200, "O5": 1, "D.size": Size((2, 2)), "D1,1": 1, "D1,2": 2, "D2,1": 3, "D2,2": 4,
        "V36102": 3.5, "V36103": "Recipe A", "V36104": 1.5, "status": "running",
    }  # fmt: skip
    assert isinstance(values["V36104"], Single)
    assert snapshot.unread == {Address("R", (11,)): "no answer"}
    assert sorted(snapshot.names.values()) == ["partsGood", "speed"]
    assert {str(address) for address in snapshot.moving} == {"O5", "status"}


VALUES = (
    st.integers(-(2**31), 2**31 - 1)
    | st.floats()
    | st.text(max_size=8)
    | st.floats(width=32).map(Single)
)
CELLS = st.tuples(st.just(36201), st.integers(0, 3), st.integers(0, 3)) | st.tuples(
    st.integers(36101, 36104)
)


@given(st.dictionaries(CELLS.map(lambda at: Address("V", at)), VALUES))
def test_what_is_saved_is_loaded_with_its_type_as_strict_json(values):
    save_snapshot(PATH, Snapshot("ctc", "5300", "COM3", "now", values))
    loaded = load_snapshot(PATH).values
    assert loaded.keys() == values.keys()
    assert all(identical(loaded[address], value) for address, value in values.items())
    json.loads(PATH.read_text("utf-8"), parse_constant=pytest.fail)


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ('"version": 1', '"version": 2', "newer ctcterm"),
        ('"R10"', '"Q10"', "damaged at Q10"),
        ("1200", "null", "damaged at R10"),
        ("1200", "12 00", r"line \d+: not valid JSON"),
        ("ctcterm snapshot", "other", "not a ctcterm snapshot"),
    ],
)
def test_damage_is_named(old, new, reason):
    PATH.write_text(SAMPLE.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(UsageError, match=reason):
        load_snapshot(PATH)
