import asyncio

from ctcterm.model.options import Options
from ctcterm.session.listening import Keeping, ListenSession
from ctcterm.sim.modbus import crc16
from tests.tapped import Outlet, dissected


def rtu(*texts):
    return b"".join(data + crc16(data, 0xFFFF) for data in map(bytes.fromhex, texts))


POLL = rtu("02 03 00 12 00 02", "02 03 04 00 00 04 D2")
POLL_OF_ANOTHER = rtu("03 03 00 12 00 02", "03 03 04 00 00 00 09")
WRITE = rtu("02 10 00 12 00 02 04 00 00 00 05", "02 10 00 12 00 02")
REFUSED = rtu("02 03 27 10 00 02", "02 83 02")


async def test_values_pass_by_and_go_stale_and_no_key_sends_a_byte(tui, stack, tmp_path):
    outlet = Outlet(stack, "socket")
    session = ListenSession([outlet.name], Options(outlet.name), Keeping())

    async def poll():
        while True:
            outlet.write(POLL + POLL_OF_ANOTHER)
            await asyncio.sleep(0.05)

    polling = asyncio.create_task(poll())
    async with tui(session) as user:
        await user.sees("LISTENING", "Modbus RTU", "unit 2", "R10 1234 1234", "Pass --unit 3")
        polling.cancel()
        outlet.write(WRITE + REFUSED)
        await user.sees("R10 1234?", "no longer passes by", "The device refused 1 request")
        await user.press("W enter u t 5 W enter h")
        await user.sees("unit 2: write R10 = 5", "error: no such register", "3 frames")
        assert "read R10" not in user.screen
        await user.press("E")
        await user.answer("Save for Wireshark", "odd.pcapng")
        await user.sees("Saved 3 frames")
        await user.press("s")
        await user.sees("What was heard", "(1 write)")
        await user.press("escape 6")
        await user.sees("Timeline", "by the master: unit 2: write R10 = 5")
        assert not outlet.written
    functions = dissected(tmp_path / "odd.pcapng", "modbus.func_code", "modbus.exception_code")
    assert functions == [["16", ""], ["16", ""], ["3", "2"]]


async def test_the_console_of_a_connection_saves_modbus_tcp_for_wireshark(tui, serve, tmp_path):
    async with tui(serve("5200", "modbus")[0], watch=["R10"]) as user:
        await user.press("5")
        await user.sees("read")
        await user.press("space E")
        await user.answer("Save for Wireshark", "own.pcapng")
        await user.sees("Saved")
    fields = ("frame.packet_flags_direction", "mbtcp.unit_id", "modbus.func_code", "_ws.malformed")
    packets = {tuple(packet) for packet in dissected(tmp_path / "own.pcapng", *fields)}
    assert packets == {("0x00000002", "1", "3", ""), ("0x00000001", "1", "3", "")}


async def test_a_tap_that_goes_away_says_that_listening_has_ended(tui, stack):
    outlet = Outlet(stack, "socket")
    session = ListenSession([outlet.name], Options(outlet.name), Keeping())
    outlet.write(POLL * 5)
    async with tui(session) as user:
        outlet.end.close()
        await user.sees("Listening has ended, as a port has gone")
        await user.until(
            lambda: user.app.talk.hush() or "not reconnect" in " ".join(user.screen.split())
        )
        await user.sees("closed the connection", "Start it again")
