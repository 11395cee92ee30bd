"""Single mishaps, written out byte for byte."""

from hypothesis import given, settings
from hypothesis import strategies as st

from ctcterm.devices.ctc.binary.frames import checksum, request_frame
from ctcterm.devices.deltamax import packets
from ctcterm.devices.m1450 import df1
from ctcterm.model.sample import Failure
from ctcterm.sim.modbus import crc16
from tests.tapped import Listened, scripted


def ask(number):
    return request_frame(bytes((9, number, 0)))


def sealed(*data):
    return bytes((len(data) + 2, *data, checksum(bytes(data)), 255))


def says(value):
    return sealed(10, *value.to_bytes(4, "little", signed=True))


def rtu(text):
    return (data := bytes.fromhex(text)) + crc16(data, 0xFFFF)


def hear(*steps, ports=1):
    return Listened(ports, baud=19200).hear(scripted(*steps))


def talk(*frames, start=1.0, step=0.01):
    return [(start + n * step, 0, frame) for n, frame in enumerate(frames)]


OPENING = talk(ask(1), says(100), ask(2), says(200), start=0.7)
OPENED = [("R1", 100), ("R2", 200)]


def test_replies_that_run_one_behind_give_no_value_however_long_that_lasts():
    behind = [frame for n in range(4, 40) for frame in (ask(n), says(100 * (n - 1)))]
    listened = hear(*OPENING, (1.0, 0, ask(3)), *talk(*behind, start=1.6))
    assert listened.values == OPENED
    assert listened.monitor.health.in_doubt == 36


def test_a_reply_of_another_shape_ends_the_doubt():
    flag = request_frame(b"\x11\x00"), sealed(18, 255)
    steps = talk(ask(4), says(400), *flag, ask(5), says(500), start=1.6)
    assert hear(*OPENING, (1.0, 0, ask(3)), *steps).values == [*OPENED, ("F1", 1), ("R5", 500)]


def test_pauses_end_the_doubt_after_a_lost_reply():
    later = [step for n in range(4, 10) for step in talk(ask(n), says(100 * n), start=n / 2)]
    listened = hear(*OPENING, (1.0, 0, ask(3)), *later)
    assert listened.values == [*OPENED, ("R7", 700), ("R8", 800), ("R9", 900)]
    assert list(listened.monitor.problems()) == ["no_replies"]


def test_a_damaged_request_does_not_lend_its_reply_to_the_one_before():
    broken = ask(4)[:-2] + b"\x00\xff"
    listened = hear(*OPENING, (1.0, 0, ask(3)), *talk(broken, says(400), start=1.1))
    assert listened.values == OPENED
    assert list(listened.monitor.problems()) == ["damaged"]


def test_a_request_that_the_tap_missed_wholly_lends_nothing_either():
    assert hear(*OPENING, (1.0, 0, ask(3)), (1.6, 0, says(400))).values == OPENED


def test_the_tail_of_a_line_at_the_start_is_not_taken_for_a_whole_one():
    assert ("I2", 1) not in hear(*talk(b"I2\r", b"1\r", b"R1\r", b"77\r", start=0.001)).values


def test_the_tail_of_a_request_at_the_start_still_awaits_its_reply():
    steps = talk(b"11\r", b"R12\r", b"110\r", start=0.001)
    assert ("R12", 110) not in hear(*steps, *talk(b"R10\r", b"100\r")).values


def test_noise_inside_a_number_does_not_leave_its_tail_as_the_value():
    listened = hear(*talk(b"R1\r", b"1234\r", b"R2\r", b"5678\r", b"R1\r", b"12\xb334\r"))
    assert listened.values == [("R1", 1234), ("R2", 5678)]


def test_replies_that_always_overtake_their_requests_are_not_shifted():
    steps = [
        step
        for n in range(1, 9)
        for step in ((0.5 + n * 0.3, 1, says(100 * n)), (0.51 + n * 0.3, 0, ask(n)))
    ]
    assert hear(*steps, ports=2).values == [(f"R{n}", 100 * n) for n in range(1, 9)]


def test_a_reply_sent_twice_is_not_the_next_one():
    assert hear(*OPENING, *talk(ask(3), says(200), says(300))).values == OPENED
    backlog = (says(300), says(300), says(400), says(500))
    steps = ((1.0, 0, ask(3)), (1.2, 0, ask(4)), *talk(ask(5), *backlog, start=1.4))
    assert hear(*OPENING, *steps).values == OPENED


def test_an_echo_that_overtakes_its_request_shifts_nothing():
    steps = [(1.0, 1, ask(1)), (1.0, 1, says(100)), (1.001, 0, ask(1))]
    for n in (2, 3, 4):
        steps += [(1 + n * 0.12, 1, says(100 * n)), (1.001 + n * 0.12, 0, ask(n))]
    assert set(hear(*steps, ports=2).values) <= {(f"R{n}", 100 * n) for n in range(1, 5)}


def test_a_late_reply_to_a_request_from_before_the_start_is_not_taken():
    assert not hear(
        (0.002, 0, b"\r"), (0.6, 0, b"R11\r"), (0.7, 0, b"100\r"), (2, 0, b"?\r")
    ).values
    assert not hear((0.6, 0, ask(2)), (1.2, 0, says(100))).values


def test_a_frame_inside_the_data_of_a_slow_reply_is_data():
    inner = int.from_bytes(sealed(0x64), "little", signed=True)
    bytewise = [(1.1 + n * 0.016, 0, bytes((byte,))) for n, byte in enumerate(says(inner))]
    assert hear(*OPENING, (1.09, 0, ask(3)), *bytewise).values == [*OPENED, ("R3", inner)]


def test_two_masters_are_named():
    steps = [s for n in range(2, 8) for s in talk(ask(1), ask(2), says(100), says(200), start=n)]
    listened = hear(*steps)
    assert list(listened.monitor.problems()) == ["two_masters"]
    assert set(listened.values) <= set(OPENED)


def test_slow_and_refused_requests_are_named():
    refused = talk(rtu("02 03 27 10 00 02"), rtu("02 83 02"))
    listened = hear(
        *refused, *talk(rtu("02 03 00 12 00 02"), rtu("02 03 04 00 00 00 07"), start=2, step=0.4)
    )
    problems = listened.monitor.problems()
    assert "no such register (to unit 2: read R5001)" in problems["error_replies"]
    assert "the slowest 0.40 s" in problems["slow_replies"]
    assert listened.values[0] == ("R5001", Failure("no such register"))


def test_a_unit_that_never_answers_is_named_and_spoils_no_other():
    dead, alive = rtu("07 03 00 12 00 02"), (rtu("02 03 00 12 00 02"), rtu("02 03 04 00 00 00 07"))
    listened = hear(*[s for n in (1, 2, 3) for s in ((n, 0, dead), *talk(*alive, start=n + 0.5))])
    assert listened.values == [("R10", 7)] * 3
    assert "Nothing ever answers as unit 7" in listened.monitor.problems()["no_replies"]


def test_only_whole_registers_of_a_modbus_read_are_values():
    listened = hear(*talk(rtu("02 03 00 11 00 04"), rtu("02 03 08 00 09 00 01 00 02 00 09")))
    assert listened.values == [("R10", 65538)]


def test_writes_are_told_as_writes_and_are_no_readings():
    single = rtu("02 06 00 13 00 05")
    for frames in (
        (single, single, rtu("00 06 00 13 00 05"), single, single),
        (b"R10=5\r", b"\n", b"O3=1\r", b"\n", b"+\r", b"\n"),
        (packets.packet(b"SFLAG,\x00\x01"), packets.ACK) * 3,
    ):
        listened = hear(*talk(*frames, step=0.2))
        assert listened.monitor.health.writes == 3
        assert listened.monitor.health.kinds["reply"] == len(frames) - 3
        assert not listened.values
        assert not listened.monitor.problems()


def test_a_deltamax_reply_that_is_sent_again_is_not_the_next_one():
    first, second = (packets.packet(b"DREAD,\x03\x00" + bytes((at,))) for at in (0, 4))
    old = packets.packet(b"DREAD,\x00\x00\x00\x07")
    assert hear(*talk(first, packets.ACK + old, second, old)).values == [("IV0", 7)]


def test_flags_0_and_1_of_a_deltamax_need_a_port_for_each_direction():
    off, on, other = (packets.packet(b"RFLAG,\x00" + bytes((n,))) for n in (0, 1, 9))
    frames = (other, packets.ACK + off, packets.ACK + off, packets.ACK + on)
    assert hear(*talk(*frames)).values == [("F9", 0)]
    apart = [(1 + n * 0.2, n % 2, frame) for n, frame in enumerate(frames)]
    assert hear(*apart, ports=2).values == [("F9", 0), ("F0", 1)]


def test_an_ack_inside_a_df1_frame_is_passed_over():
    request = df1.frame(bytes.fromhex("10 08 01 00 01 00 68 00 08"))
    reply = df1.frame(bytes.fromhex("08 10 41 00 01 00 00 00 23 01 01 00 34 02"))
    listened = hear(*talk(request, reply[:9] + df1.ACK + reply[9:]))
    assert listened.values == [("low_limit", 123), ("high_limit", 1234)]


def test_silence_and_nonsense_are_told_apart():
    silent = Listened()
    silent.take([], 9.0, is_last=True)
    assert list(silent.monitor.problems()) == ["silent"]
    nonsense = hear(*talk(*[b"\xf8\x80\x00\x78"] * 9)).monitor.problems()
    assert "F8 80 00 78" in nonsense["not_understood"]


FAMILIES = [
    [ask(1), says(5), sealed(0x64), sealed(0x66), b"R1\r", b"N2R1;R2=3\r", b"N07\r\n", b"\n"],
    [rtu("02 03 00 12 00 02"), rtu("02 03 04 00 00 00 07"), rtu("02 83 02"), rtu("020800000000")],
    [packets.packet(b"DREAD,\x02\x00\x00"), packets.packet(b"RFLAG,\x00\x01"), b"\x06", b"\x15"],
    [df1.frame(b"\x10\x08\x01\0\1\0\x10\0\x0e"), df1.frame(b"\x08\x10\x41\0\1\0\xff"), df1.ACK],
]  # fmt: skip


@settings(max_examples=60)
@given(st.data())
def test_every_byte_of_any_mixture_is_told_exactly_once(data):
    frames = data.draw(st.sampled_from(FAMILIES))
    step = st.tuples(
        st.sampled_from([0.001, 0.02, 0.3]),
        st.integers(0, 1),
        st.sampled_from(frames) | st.binary(min_size=1, max_size=9),
    )
    steps, time = [(0.2 * n, 0, frames[0]) for n in range(1, 10)], 2.0
    for gap, port, frame in data.draw(st.lists(step, max_size=25)):
        steps.append((time := time + gap, port, frame))
    listened = hear(*steps, ports=2)
    assert sum(len(told.heard.data) for told in listened.told) == sum(len(s[2]) for s in steps)
    assert all(listened.monitor.summary())
