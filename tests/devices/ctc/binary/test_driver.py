"""The driver against every reading of each open point."""

from dataclasses import fields

import pytest

from ctcterm.devices.ctc.binary.planner import plan_points
from ctcterm.devices.ctc.faults import FAULTS
from ctcterm.model.errors import Refused
from ctcterm.sim.controller import Quirks

POSITIONS = [
    f"{quirk.name}={choice}"
    for quirk in fields(Quirks)
    for choice in quirk.metadata["choices"][1:]
    if quirk.name not in ("binary", "table_edges")
]


def codes(frames):
    return [frame[2] for frame in frames if frame[:1] == b"\x01"]


@pytest.mark.parametrize("model", ["2200", "2800iE", "2800iEA", "5200", "5300"])
@pytest.mark.parametrize("position", ["", *POSITIONS])
def test_values_are_right_in_every_position_of_every_switch(rig, model, position):
    r = rig(f"{model}?{position}")
    numbers = [*range(1, 61), 200, 300, 400, *range(600, 616), *range(990, 1001)]
    truth = {f"R{n}": 10 * n for n in numbers}
    truth |= {
        f"{area}{n}": r.device.points[area][n - 1]
        for area, last in (("I", 16), ("F", 32), ("AI", 3), ("AO", 2))
        for n in range(1, last + 1)
    }
    truth |= {
        f"D{row},{column}": 100 * row + column for row in (1, 20) for column in range(1, 9)
    } | {"D7,3": 703}
    for _ in range(2):
        assert r.read(" ".join(truth)) == truth
    assert [task.step for task in r.value("tasks").tasks] == [2, 10, 20]
    assert r.engine.describe().model == model
    assert r.log == []
    results = r.write("R5=-7", "O9=1", "F32=1", "AO1-2=70", "D20,6-8=65535", "D1,1=0")
    assert all(result.ok for result in results)
    assert r.log == [(str(result.change.address), result.change.new) for result in results]


@pytest.mark.parametrize("argument", ["number", "less-1"])
def test_command_77_is_used_only_once_it_is_settled(rig, argument):
    r = rig(f"2800iE?block_argument={argument}")
    r.device.registers |= dict.fromkeys(range(1, 1001), 0)
    assert codes(r.sent_during(lambda: r.read("R600-615")))[-17:].count(9) >= 15
    r.device.registers[607] = 5
    r.read("R600-615")
    assert codes(r.sent_during(lambda: r.read("R600-615"))) == [77]
    assert [address for address, value in r.read("R600-615").items() if value] == ["R607"]


@pytest.mark.parametrize("bases", ["row_base=0&column_base=1", "row_base=0&column_base=0", ""])
@pytest.mark.parametrize("size", ["rows=1&columns=1", "rows=3&columns=32"])
def test_table_numbering_is_settled_at_any_size(rig, bases, size):
    r = rig(f"2800?{bases}&{size}")
    last = f"D{len(r.device.table)},{len(r.device.table[0])}"
    assert r.value(last) == r.device.table[-1][-1]
    assert list(r.read(f"D1,1-{len(r.device.table[0])}").values()) == r.device.table[0]
    assert "no such cell" in r.read("D4,1")["D4,1"]


def test_an_unsettled_table_is_read_in_ascii_and_written_only_when_told(rig):
    r = rig("2800?table_edges=lenient&row_base=0&column_base=0")
    assert r.value("D2,7") == 207
    with pytest.raises(Refused, match="--table-base"):
        r.write("D2,7=1")
    told = rig("2800?table_edges=lenient&row_base=0&column_base=0", table_base="0")
    told.write("D2,7=1")
    assert (r.log, told.log) == ([], [("D2,7", 1)])


def test_a_table_that_is_resized_is_followed(rig):
    r = rig("2800")
    assert r.value("D20,8") == 2008
    assert r.write("D.size=30x4")[0].ok
    assert r.read("D30,4 D20,8") == {
        "D30,4": 0,
        "D20,8": "no such cell: the table has 30 rows and 4 columns",
    }


@pytest.mark.parametrize("model", ["2800", "2200"])
def test_reset_leaves_the_controller_stopped(rig, model):
    r = rig(model)
    assert r.write("run=reset")[0].ok
    assert r.device.stopped and r.device.fresh_reset
    assert not any("start" in action for _, action in r.log)


@pytest.mark.parametrize(
    ("model", "output"), [("2800iE", 128), ("2800iEA", 129), ("2800iEA", 256), ("5200", 150)]
)
def test_writing_an_output_leaves_all_others_alone(rig, model, output):
    r = rig(model)
    r.device.points["O"] = [1] * len(r.device.points["O"])
    r.write(f"O{output}=0", f"O{output}=1")
    assert r.log == [(f"O{output}", 0), (f"O{output}", 1)]


def test_points_that_are_not_there_are_errors_and_not_off(rig):
    assert rig("2800?points=24").read("I24-25 S3.error") == {
        "I24": 0,
        "I25": "no such input: the controller has 24",
        "S3.error": "no such servo: the controller has 2",
    }


def test_servo_inputs_are_as_reported_and_active_at_0(rig):
    r = rig("2800")
    r.device.servos[1] = [-5, 3, 0b11011101]
    assert list(r.read("S2.position S2.error S2.home S2.start S2.forward_limit").values()) == [
        -5,
        3,
        0,
        1,
        0,
    ]
    assert (
        r.engine.names.activity(r.engine.names.resolve_one("S2.home"), 0)
        == "active (0 means active)"
    )


@pytest.mark.parametrize("model", ["2800", "5200"])
def test_a_refused_register_spoils_no_neighbour(rig, model):
    r = rig(model)
    del r.device.registers[25]
    values = r.read("R1-50 R200 R300 R60000")
    assert values.pop("R25") == values.pop("R60000") == "no such register"
    assert all(value == 10 * int(address[1:]) for address, value in values.items())


def test_scattered_registers_and_32_flags_each_take_one_exchange_on_a_5200(rig):
    r = rig("5200")
    for text, command in ((" ".join(f"R{37 * n + 1}" for n in range(20)), 87), ("F1-32", 9)):
        r.read(text)
        assert codes(r.sent_during(lambda text=text: r.read(text))) == [command]


def test_neighbouring_analog_outputs_go_out_in_command_85(rig):
    r = rig("5200")
    assert 85 in codes(r.sent_during(lambda: r.write("AO2-4=9")))
    assert r.log == [("AO2", 9), ("AO3", 9), ("AO4", 9)]


def test_tasks_in_other_banks_and_masks_that_loop(rig):
    r = rig("5200")
    r.device.tasks |= {
        1: (2, 1 << 19 | 1 << 5),
        20: (7, 1 << 31 | 1),
        6: (8, 1 << 31),
        32: (9, 1 << 19),
    }
    r.device.fault, r.device.stopped = (58, 8, 6, -4), True
    assert r.value("tasks").as_json() == {
        "stopped": True,
        "fault": {"code": 58, "name": "SPI timeout", "step": 8, "data": -4, "task": 6},
        "tasks": [
            {"task": t, "step": s, "parent": p}
            for t, s, p in ((1, 2, None), (6, 8, 1), (32, 9, 6), (20, 7, 1))
        ],
    }
    assert r.value("status").fault.code == 58
    assert list(FAULTS) == list(range(1, 59))


@pytest.mark.parametrize(
    ("lost", "words"), [(b"-\r", "was not sent"), (b"*\r", "may not be reset")]
)
def test_a_2200_that_has_only_stopped_is_not_reported_as_reset(rig, lost, words):
    r = rig("2200")
    receive = r.bench.wire.port.receive
    r.bench.wire.port.receive = lambda data, now: receive(data, now) * (data != lost)
    (result,) = r.write("run=reset")
    assert (result.outcome, r.device.stopped) == ("unknown", True)
    assert words in result.detail


def test_block_writes_can_be_turned_off(rig):
    r = rig("2800", writes="single")
    sent = r.sent_during(lambda: r.write("D1,1=1", "D1,2=2"))
    assert [frame[2] for frame in sent if frame[2] in (55, 59)] == [55, 55]


def test_settling_what_a_long_scan_needs_makes_no_plan_twice(rig, monkeypatch):
    planned = []

    def noting(addresses, means, cost):
        planned.append(means)
        return plan_points(addresses, means, cost)

    r = rig("5200")
    monkeypatch.setattr("ctcterm.devices.ctc.binary.points.plan_points", noting)
    scattered = " ".join(f"R{number}" for number in range(1, 1000, 20))
    assert not r.scan(f"{scattered} F1-32").errors
    assert len(planned) > 2
    assert all(planned.count(means) == 1 for means in planned)
