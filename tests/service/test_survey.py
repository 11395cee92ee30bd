import pytest

from ctcterm.model.errors import NoAnswer
from ctcterm.model.options import Options
from ctcterm.service.survey import survey
from ctcterm.session.link_opener import Opener
from ctcterm.sim.link import VirtualClock


@pytest.mark.parametrize(
    ("target", "found"),
    [
        ("2200?baud=1200", "2200, binary at 1200 baud"),
        ("2800?baud=38400", "2800iEA, binary at 38400 baud"),
        ("2800?baud=9600&ring=5", "ASCII at 9600 baud, a ring of 5"),
        ("5200?baud=19200&protocol=modbus-rtu", "modbus-rtu at 19200 baud"),
        ("5200?baud=9600&protocol=modbus-ascii", "modbus-ascii at 9600 baud"),
        ("5200?baud=19200&framing=8O1", "5200, binary at 19200 baud 8O1"),
        ("5200?baud=9600&framing=7E2", "ASCII at 9600 baud 7E1"),
        ("5200?baud=38400&framing=8E1&protocol=modbus-rtu", "modbus-rtu at 38400 baud 8E1"),
        ("deltamax?baud=19200", "DeltaMax"),
        ("m1450?baud=4800", "at 4800 baud"),
    ],
)
def test_everything_is_found_by_reads_alone(target, found):
    opener = Opener(Options(f"sim://{target}"), VirtualClock())
    opener.options = Options(opener.options.target)
    steps = []
    assert found.lower() in str(survey(opener, lambda *step: steps.append(step))).lower()
    assert steps
    assert not any(device.log for device in opener.bench.controllers or [opener.bench.wire.port])


def test_a_remembered_machines_settings_are_tried_first(cli):
    target = "sim://5200?baud=115200&framing=8O1&protocol=modbus-rtu&unit=77"
    way = ("--baud", 115200, "--framing", "8O1", "--protocol", "modbus-rtu", "--unit", 77)
    assert cli("machines", "add", "oven", target, *way).code == 0
    steps = []
    found = survey(
        Opener(Options(target), VirtualClock()),
        lambda text, *_: steps.append(text),
    )
    assert "--baud 115200 --unit 77 --framing 8O1" in found.flags()
    assert steps[0] == "CTC controller at 115200 baud 8O1, as last time"


def test_silence_points_to_the_doctor():
    with pytest.raises(NoAnswer, match="ctcterm doctor"):
        survey(
            Opener(Options("sim://2800?faults=1&kinds=lost"), VirtualClock()), lambda *step: None
        )


def test_an_m1450_that_is_silent_to_other_stations_is_found_when_it_is_named():
    opener = Opener(Options("sim://m1450?station=20"), VirtualClock())
    port = opener.bench.wire.port
    receive = port.receive
    port.receive = lambda data, now: receive(data, now) if data[2:3] in (b"", b"\x14") else []
    assert survey(opener, lambda *step: None).options.station == 20
