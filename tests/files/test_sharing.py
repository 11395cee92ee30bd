from hypothesis import given
from hypothesis import strategies as st

from ctcterm.commissioning.checkout import Checkout
from ctcterm.files.sharing import merged
from ctcterm.model.address import Address

LISTS = st.lists(st.integers(0, 9), unique=True)


@given(LISTS, LISTS, LISTS)
def test_what_either_side_adds_or_removes_stands(base, ours, theirs):
    result = set(merged({"a": base}, {"a": ours}, {"a": theirs})["a"])
    assert result == (set(ours + theirs) - set(base)) | (set(ours) & set(theirs))


def test_keys_are_merged_one_by_one():
    base = {"kept": 1, "dropped": 1, "both": 1}
    ours, theirs = {"kept": 1, "both": 2, "new": 1}, base | {"kept": 5, "both": 3}
    assert merged(base, ours, theirs) == {"kept": 5, "both": 2, "new": 1}


def test_two_programs_on_one_sheet_keep_each_others_ticks_and_notes(tmp_path):
    points = one, two = Address("I", (1,)), Address("I", (2,))
    first, second, last = (Checkout(tmp_path / "sheet.json", "COM3", points, ()) for _ in range(3))
    first.resume()
    second.resume()
    first.points[one].note, second.points[one].seen_on, second.points[two].note = "a", True, "b"
    for sheet in (first, second, first):
        sheet.save()
    last.resume()
    assert (last.points[one].note, last.points[one].seen_on, last.points[two].note) == (
        "a",
        True,
        "b",
    )
