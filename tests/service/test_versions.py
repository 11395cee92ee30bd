import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctcterm.model.errors import Cancelled, NoAnswer
from ctcterm.model.options import Options
from ctcterm.model.versions import Slot, Versions
from ctcterm.service.admin import Login
from ctcterm.service.versions import ask_versions, parse_versions
from ctcterm.session.link_opener import Opener
from ctcterm.sim import shell
from ctcterm.sim.link import VirtualClock

# The manual's layout, with what its scan did to it: a misread letter, uneven columns, versions
# on lines of their own, and slots that lost their numbers.
SCANNED = """\
*Local 5200 Serial Number = 00071904
  DNS Name: line3 DHCP active: YES
 Group Name: Plant.Presses
  IP Address = 192.0.2.31 MAC Address = 0200000118E0
  Total: DIN = 8 DOUT = 8 AIN = 4 AOUT = 0 MOTION = 0
 Base Firmware Revisions:
   Ouickstep SH2 Application
                                     V05.01.02
   Quickstep SH2 Monitor
                                      V16.01 @
  Slot Firmware Revisions:
    01. M1-31A-Analog 4 in
                                       V01.12
      Ain1: data-31000 offset-32001 spanpos-32002 spanneg-32003
      Aout2: data-00000 offset-32004 spanpos-31005 spanneg-31006
    02. Empty
                                        V00.00
    03. M1-20A-Digital 8 Output V00.00
      Dout: 0x41
   10. No Expansion Connected
                                       V00.00
                                       V09.99

    No Expansion Connected
    No Expansion Connected

                                       V00.00
   13. No Expansion Connected
                                       V00.00
No Thermocouples.tbl file found."""


def test_the_manuals_layout():
    found = parse_versions(SCANNED, 0)
    assert (found.model, found.text) == ("5200", SCANNED)
    assert found.rows() == [
        ("Serial number", "00071904"),
        ("MAC address", "0200000118E0"),
        ("Ouickstep SH2 Application", "V05.01.02"),
        ("Quickstep SH2 Monitor", "V16.01"),
        ("Slot 1", "M1-31A-Analog 4 in, V01.12"),
        ("Slot 3", "M1-20A-Digital 8 Output"),
        ("Empty slots", "2, 10, 13"),
        ("Other text", "V09.99"),
        ("Other text", "No Expansion Connected"),
        ("Other text", "No Expansion Connected"),
        ("Other text", "V00.00"),
        ("Other text", "No Thermocouples.tbl file found."),
    ]


@pytest.mark.parametrize(
    "line",
    [
        "*Local 5200 Serial Number = 0007?904",
        "Remote 5200 Serial Number = 00000007",
        "ERROR: unknown command",
        "01. A module under no heading V01.00",
    ],
)
def test_what_does_not_fit_is_kept_and_not_guessed_at(line):
    found = parse_versions(line, 0)
    assert (found.is_understood, found.unparsed) == (False, [line])


NAMES = st.lists(st.sampled_from(["M1-30A-Analog", "2 I/O", "10V in", "Empty"]), min_size=1).map(
    " ".join
)
NUMBERS = st.integers(0, 9999).map(lambda n: f"V{n // 100:02}.{n % 100:02}")
GAPS = st.sampled_from([" ", "\t", " " * 20, "\n" + " " * 30, " \r\n "])


@given(st.dictionaries(st.integers(1, 99), st.tuples(NAMES, NUMBERS, GAPS, st.booleans())))
def test_any_rack_is_read_back_however_it_is_spaced(rack):
    text = "Slot Firmware Revisions:\n" + "".join(
        f" {n:02}. {name}{gap}{version}\n" + "   Din: 0x0F\n" * has_reading
        for n, (name, version, gap, has_reading) in rack.items()
    )
    found = parse_versions(text, 0)
    assert found.slots == [Slot(n, *rack[n][:2]) for n in sorted(rack)]
    assert not found.unparsed


@given(st.lists(st.sampled_from(SCANNED.split("\n")) | st.text(max_size=30), max_size=30))
def test_any_text_can_be_stored_shown_and_compared(lines):
    found = parse_versions("\n".join(lines), 0)
    stored = Versions.from_stored(json.loads(json.dumps(found.as_stored())))
    assert stored == found
    assert found.rows()
    assert not stored.changes_since(found)
    assert found.serial_number in ("", "00071904")


def ask(opener, report=lambda *_: None):
    return ask_versions(opener, Login("admin", "admin"), 0, report)


def spoil(monkeypatch, *serials):
    whole, told = shell.versions_text, iter(serials)
    monkeypatch.setattr(shell, "versions_text", lambda c: whole(c).replace("4711", next(told), 1))
    return Opener(Options("sim://5300?serial=4711"), VirtualClock())


def test_a_digit_that_the_line_has_changed_is_outvoted(monkeypatch):
    assert ask(spoil(monkeypatch, "4713", "4711", "4711")).serial_number == "00004711"


def test_answers_that_never_agree_are_not_shown(monkeypatch):
    with pytest.raises(NoAnswer, match="no two of 4"):
        ask(spoil(monkeypatch, "4712", "4713", "4714", "4715"))


def test_cancelling_hands_the_port_back():
    def cancel(_, done, total):
        if done:
            raise Cancelled

    opener = Opener(Options("sim://5200"), VirtualClock())
    with pytest.raises(Cancelled):
        ask(opener, cancel)
    assert opener.bench.wire.port.shell is None


def test_an_error_is_no_project():
    found = ask(Opener(Options("sim://5200"), VirtualClock()))
    assert not found.project
    assert found.unparsed[0].startswith("get project: ERROR")


def test_simulated_machines_have_serial_numbers_of_their_own():
    targets = ("5200", "5300", "5300?recipe=1", "5300?points=32")
    openers = (Opener(Options(f"sim://{target}"), VirtualClock()) for target in targets)
    assert len({ask(opener).serial_number for opener in openers}) == len(targets)
