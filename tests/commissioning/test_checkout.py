from pathlib import Path

import pytest

from ctcterm.commissioning.checkout import Checkout
from ctcterm.devices.registry import family_named
from ctcterm.model.address import Address
from tests.support import SAMPLES

I1, I2, I3 = INPUTS = [Address("I", (n,)) for n in (1, 2, 3)]


def walked(*samples, apart=2.0):
    sheet = Checkout(Path("sheet.json"), "COM3", INPUTS, [])
    for index, levels in enumerate(samples):
        sheet.on_readings(index * apart, dict(zip(INPUTS, map(int, levels), strict=True)))
    return sheet


def test_a_point_is_ticked_once_seen_on_and_off():
    sheet = walked("001", "101")
    assert [point.checked for point in sheet.points.values()] == [True, False, False]
    assert sheet.latest[1:3] == (I1, 1)


@pytest.mark.parametrize(("apart", "warnings"), [(0.05, ["chatters"]), (2.0, [])])
def test_chatter(apart, warnings):
    assert walked(*["000", "100"] * 4, apart=apart).warnings(I1) == warnings


def test_two_points_are_twins_until_one_moves_alone():
    together = ["000", "110"] * 3
    assert walked(*together).warnings(I1) == ["always moves with I2"]
    assert walked(*together, "100").warnings(I1) == []


def test_version_1_resumes_whole_and_is_saved_the_same():
    sheet = walked()
    sheet.path = SAMPLES / "checkout-v1.json"
    sheet.resume()
    assert (sheet.tally(), sheet.points[I3].note) == (
        "Checked 2/3 inputs, 0/0 outputs",
        "not wired yet",
    )
    assert sheet.warnings(I2) == ["chatters", "always moves with I1"]
    sheet.path = Path("again.json")
    sheet.save()
    assert sheet.path.read_bytes() == (SAMPLES / "checkout-v1.json").read_bytes()


@pytest.mark.parametrize(("name", "note"), [("a.csv", "'=<b>"), ("a.html", "=&lt;b&gt;")])
def test_a_note_is_exported_as_text(name, note):
    sheet = walked("000")
    sheet.points[I1].note = "=<b>"
    sheet.export(Path(name), family_named("ctc").names())
    assert note in Path(name).read_text("utf-8")
