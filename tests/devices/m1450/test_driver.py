import pytest

from ctcterm.devices.m1450 import df1
from ctcterm.devices.m1450.line import Df1Line
from ctcterm.model.errors import Refused, UsageError


def changing(frames):
    """The address and word count of each message that changes something."""
    payloads = filter(None, map(df1.payload_of, frames))
    return [(p[6], (len(p) - 8) // 2) for p in payloads if p[2] == 8 and p[6] != 0x16]


def test_readings(rig):
    r = rig("m1450", station=8)
    r.device.rpm = 1234
    assert r.read("rpm offset scale low_limit high_limit") == {
        "rpm": 1234,
        "offset": 20,
        "scale": 359,
        "low_limit": 5,
        "high_limit": 1234,
    }


@pytest.mark.parametrize("count", [0, 1, 8, 9, 70])
def test_channels_of_any_length(rig, count):
    r = rig("m1450")
    r.device.channels[20] = [(5 * n, 5 * n + 2) for n in range(count)]
    assert list(r.value("cam20").pairs) == r.device.channels[20]
    assert r.log == []


@pytest.mark.parametrize(
    ("new", "address"), [("none", 0x12), ("0-15 350-355", 0x5A), ("350-10", 0x4A)]
)
def test_a_channel_is_cleared_added_to_or_replaced(rig, new, address):
    r = rig("m1450")
    assert [a for a, _ in changing(r.sent_during(lambda: r.write(f"cam1={new}")))] == [address]
    assert str(r.value("cam1")) == new


def test_downloads_are_split_at_122_words(rig):
    r = rig("m1450")
    r.device.scale = 999
    long = " ".join(f"{3 * n}-{3 * n + 1}" for n in range(70))
    results = []
    sent = changing(
        r.sent_during(lambda: results.extend(r.write("cam11-39=1-2 5-6", f"cam40={long}")))
    )
    assert all(result.ok for result in results)
    assert len(sent) > 2 and max(words for _, words in sent) <= 122


def test_a_command_that_takes_a_minute_is_no_timeout(rig):
    r = rig("m1450")
    r.device.channels[1] = [(0, 330)]
    began = r.engine.clock.now()
    assert r.write("cam1=10-320")[0].ok
    assert r.engine.clock.now() - began > 60
    assert len(r.log) == 1


@pytest.mark.parametrize(
    ("assignment", "rpm", "hazard"),
    [("offset=0", 0, "re-zeroes"), ("cam1=1-2", 60, "turning, at 60 rpm")],
)
def test_hazards(rig, assignment, rpm, hazard):
    r = rig("m1450")
    r.device.rpm = rpm
    r.engine.clock.sleep(1)
    with pytest.raises(UsageError, match=hazard):
        r.engine.gate.commit(r.prepare(assignment))
    assert r.log == []


@pytest.mark.parametrize(
    "assignment", ["cam1=10-360", "cam1=5-5", "offset=360", "low_limit=1300", "rpm=5"]
)
def test_what_the_device_cannot_hold_is_refused_unsent(rig, assignment):
    r = rig("m1450")
    with pytest.raises(UsageError):
        r.write("offset=7", assignment)
    assert r.log == []


def test_both_limits_go_in_one_message(rig):
    r = rig("m1450")
    assert all(result.ok for result in r.write("low_limit=1300", "high_limit=1800"))
    assert r.log == [("limits", (1300, 1800))]


def test_a_channel_whose_second_download_is_refused_is_told_to_be_partly_written(rig, monkeypatch):
    r, told, tell = rig("m1450"), [], Df1Line.tell

    def once(line, query):
        told.append(query)
        if len(told) > 1:
            raise Refused("the M1450 is busy")
        return tell(line, query)

    monkeypatch.setattr(Df1Line, "tell", once)
    (result,) = r.write("cam9=" + " ".join(f"{4 * n}-{4 * n + 2}" for n in range(1, 81)))
    assert result.outcome == "unknown"
    assert "PARTLY" in result.detail


@pytest.mark.parametrize("rpm", [0, 10])
def test_an_offset_is_warned_of_while_the_shaft_turns(cli, port, rpm):
    module = port("m1450")
    module.device.rpm = rpm
    outcome = cli("write", module.target, "--device", "m1450", "offset=30")
    assert (outcome.code, module.log) == (0, [("offset", 30)])
    assert ("Warning: the machine is turning, at 10 rpm" in outcome.err) == bool(rpm)
    typed = cli("send", module.target, "--device", "m1450", "08 14 00 40 00")
    assert typed.code == 0 and "may be turning" in typed.err
