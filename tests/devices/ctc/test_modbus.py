"""Our client against pymodbus's server, and our simulator against mbpoll."""

import asyncio
import subprocess
import threading

import pytest
from pymodbus import FramerType
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

import ctcterm
from tests.support import free_port, is_listening, outside_program, wait_for


@pytest.fixture
def pymodbus_server():
    loop, servers = asyncio.new_event_loop(), []
    thread = threading.Thread(target=loop.run_forever)
    thread.start()

    async def listen(framer, port):
        words = [0] * 2200
        words[18:22] = [0x0001, 0x0002, 0xFFFF, 0xFFFE]  # R10 and R11, the high word first
        words[2005] = 1  # R1003, which mirrors O3
        device = SimDevice(id=0, simdata=[SimData(0, values=words, datatype=DataType.REGISTERS)])
        servers.append(ModbusTcpServer(device, framer=framer, address=("127.0.0.1", port)))
        await servers[-1].serve_forever(background=True)

    def start(framer):
        port = free_port()
        asyncio.run_coroutine_threadsafe(listen(framer, port), loop).result(10)
        wait_for(lambda: is_listening(port))
        return port

    yield start
    for server in servers:
        asyncio.run_coroutine_threadsafe(server.shutdown(), loop).result(10)
    loop.call_soon_threadsafe(loop.stop)
    thread.join()
    loop.close()


@pytest.mark.parametrize(
    ("framer", "scheme", "protocol"),
    [
        (FramerType.SOCKET, "modbus", None),
        (FramerType.RTU, "socket", "modbus-rtu"),
        (FramerType.ASCII, "socket", "modbus-ascii"),
    ],
)
def test_against_a_pymodbus_server(pymodbus_server, framer, scheme, protocol):
    with ctcterm.connect(
        f"{scheme}://127.0.0.1:{pymodbus_server(framer)}", protocol=protocol
    ) as device:
        assert device.read("R10-11", "O3-4") == {"R10": 0x10002, "R11": -2, "O3": 1, "O4": 0}
        device.write("R12", -100000)
        assert len(values := device.read("R1-200")) == 200
        assert values["R12"] == -100000
        with pytest.raises(ctcterm.DeviceError, match="R5000: no such register"):
            device.read("R10", "R5000")


@pytest.mark.parametrize("mode", ["tcp", "rtu"])
def test_mbpoll_against_our_simulator(serve, mode):
    mbpoll = outside_program("mbpoll")
    target, bench = (
        serve("5200", "modbus") if mode == "tcp" else serve("5200", "pty", protocol="modbus-rtu")
    )
    place = (
        ["-p", target.rpartition(":")[2], "127.0.0.1"] if mode == "tcp" else ["-P", "none", target]
    )
    command = [mbpoll, "-m", mode, "-a", "2", "-t", "4:int", "-B", "-r", "19", "-1"]
    subprocess.run([*command, *place, "70000"], check=True, capture_output=True)
    shown = subprocess.run(
        [*command, "-c", "2", *place], check=True, capture_output=True, text=True
    ).stdout
    assert list(bench.controllers[0].log) == [("R10", 70000)]
    assert shown.split()[-4:] == ["[19]:", "70000", "[21]:", "110"]


@pytest.mark.parametrize(("protocol", "most"), [("modbus-rtu", 120), ("modbus-ascii", 56)])
def test_requests_keep_to_the_word_limit_and_off_special_registers(rig, protocol, most):
    r = rig("5200", protocol=protocol)
    touched, read = [], r.device.read_register
    r.device.read_register = lambda number: touched.append(number) or read(number)
    sent = r.sent_during(lambda: r.read("R1-200 R12301 R12303"))
    assert len(sent) <= 400 // most + 5
    assert 12302 not in touched
    assert r.read("R200 R40000 tasks D1,1")["R200"] == 2000


def test_the_frame_for_r10(rig):
    r = rig("5200", protocol="modbus-rtu")
    assert r.sent_during(lambda: r.read("R10")) == [bytes.fromhex("02 03 00 12 00 02 64 3D")]


def test_a_reply_whose_count_belies_its_length_is_not_decoded_as_values(cli):
    assert cli("decode", "03 02 00 01 00 02", "--protocol", "modbus-rtu").out == "register halves\n"
