import json
from pathlib import Path

import pytest

from ctcterm.commissioning.checkout import Checkout
from ctcterm.devices.registry import family_named
from ctcterm.engine.source import LinkState
from ctcterm.model.address import Address
from ctcterm.model.changes import Change, Result
from tests.support import SAMPLES

I1, I2, I3 = INPUTS = [Address("I", (n,)) for n in (1, 2, 3)]
O1 = Address("O", (1,))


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


def running(*edges):
    sheet = Checkout(Path("sheet.json"), "COM3", INPUTS, [O1])
    sheet.on_readings(0.0, dict.fromkeys(sheet.points, 0))
    play(sheet, *edges)
    return sheet


def play(sheet, *edges):
    for time, address in edges:
        sheet.on_readings(time, {address: 1 - sheet.points[address].level})


def ticked(sheet):
    return [address for address, point in sheet.points.items() if point.checked]


def test_what_the_program_cycles_is_seen_but_not_ticked():
    sheet = running((5, O1), (6, I1), (8, O1), (9, I1), (20, I2))
    assert ticked(sheet) == [I2]
    assert sheet.points[O1].seen_on and sheet.points[I1].seen_on


def test_nor_is_an_input_that_moves_just_before_the_cycle_is_first_seen():
    assert ticked(running((0.5, I1), (1, O1))) == []


def test_a_flashing_lamp_keeps_no_input_from_being_ticked():
    assert ticked(running(*((n / 2, O1) for n in range(1, 20)), (9.7, I1))) == [I1]


def test_two_levels_with_no_edge_between_them_tick_nothing():
    sheet = running()
    sheet.on_link(1, LinkState("up"))
    sheet.on_readings(60, {I1: 1})
    assert sheet.points[I1].seen_on and ticked(sheet) == []


@pytest.mark.parametrize(("outcome", "expected"), [("done", [I1, O1]), ("differs", [])])
def test_a_pulse_that_reads_back_ticks_the_output_and_what_answers_it(outcome, expected):
    sheet = running()
    sheet.after_write([Result(Change(O1, 0, 1), outcome)])
    play(sheet, (10, O1), (10.5, I1))
    assert O1 not in ticked(sheet)
    sheet.after_write([Result(Change(O1, 1, 0), outcome)])
    assert ticked(sheet) == expected


def test_an_input_of_the_cycle_does_not_displace_the_one_that_was_tripped():
    sheet = running((5, O1), (6, I1), (7, I2), (8, O1), (9, I1))
    assert sheet.latest[1:3] == (I2, 1)
    play(sheet, (9.5, I2))
    assert (sheet.latest[1:3], sheet.trips) == ((I2, 0), 2)


def test_ticks_are_resumed_as_they_were():
    sheet = running((5, O1), (6, I1), (8, O1), (20, I2))
    sheet.tick_by_hand(O1, checked=True)
    sheet.save()
    (again := running()).resume()
    assert ticked(again) == [I2, O1]


def test_a_sheet_that_states_no_ticks_keeps_those_that_it_was_shown_with():
    entry = {"seen_on": True, "seen_off": True, "changes": 2, "chatters": False, "note": ""}
    document = json.loads((SAMPLES / "checkout-v1.json").read_text("utf-8"))
    document["points"]["O1"] = entry | {"companions": None}
    Path("sheet.json").write_text(json.dumps(document), "utf-8")
    sheet = Checkout(Path("sheet.json"), "COM3", INPUTS, [O1])
    sheet.resume()
    assert sheet.points[O1].checked
