import contextlib
from pathlib import Path

import pytest


async def arm(user):
    await user.until(lambda: user.app.session.source.profile)
    await user.press("W")
    await user.until(lambda: user.app.session.armed or "Another machine" in user.screen)
    if not user.app.session.armed:
        await user.press("y")
    await user.sees("ARMED")


async def is_refused(user):
    """A swap that swallows a reply may also show as a lost link."""
    await user.until(lambda: "another machine" in user.screen or "lost meanwhile" in user.screen)


async def test_a_controller_that_looks_for_dhcp_is_given_an_address(tui):
    async with tui("sim://5200?dhcp=refuses&baud=0") as user:
        await user.sees("A Set up")
        await user.press("7")
        await user.sees("IP address", "Set up")
        await user.press("s")
        await user.sees("press W to arm")
        await arm(user)
        await user.pick("s", "1 Network")
        await user.answer("Now: DHCP", "192.0.2.077")
        await user.answer("Now: 255.255.255.0", "255.0.255.0")
        await user.sees("not a usable subnet mask")
        await user.press("ctrl+u")
        await user.answer("Now: 255.255.255.0", "/24")
        await user.answer("Now: 192.0.2.1", "")
        await user.answer("Now: 21", "")
        await user.sees("DHCP -> 192.0.2.77")
        assert not user.log
        await user.press("s")
        await user.answer("Type yes", "yes")
        await user.sees("Saved. Cycle", "ctcterm udp://192.0.2.77")
        assert user.log == [("R20048", 192), ("R20050", 2), ("R20051", 77), ("R20096", 1)]
        await user.press("escape")
        await user.pick("d", "Cycle the power")
        await user.until(lambda: not user.device.dhcp_wait)


async def test_the_screen_reconnects_at_a_ports_new_settings(tui):
    def stop(device):
        device.stopped = True

    async with tui("sim://5200?baud=115200", before=stop) as user:
        await arm(user)
        await user.pick("c", "Set up")
        await user.pick("", "Serial port 1")
        await user.agree("Select port 1")
        await user.answer("Now: 115200", "57600")
        await user.answer("Now: 8N1", "8e1")
        await user.sees("8N1 -> 8E1")
        await user.press("s")
        await user.answer("Type yes", "yes")
        await user.sees("If this cable is on port 1")
        user.bench.wire.port.power_cycle()
        await user.press("r")
        await user.until(
            lambda: (now := user.app.session) and "57600 8E1" in now.source.state.detail
        )


async def test_recovery_is_offered_only_beside_a_fault(tui, monkeypatch):
    monkeypatch.setattr("ctcterm.commissioning.recovery._WATCH_SECONDS", 0.01)
    async with tui("sim://5200?program_fault=37&baud=0") as user:
        await arm(user)
        await user.press("4")
        await user.sees("FAULT 37", "F Recover")
        await user.pick("F", "Restart")
        await user.sees("The machine moves at")
        assert not user.log
        await user.answer("Type yes", "yes")
        await user.sees("the program is running")
        await user.until(lambda: "Recover" not in user.screen)
        assert user.log[0] == ("R13041", 5)


async def test_the_connect_screen_leads_to_the_boot_monitor(tui, serve, monkeypatch):
    target, bench = serve("5300", monitor="no-image")
    Path("new.elf").write_bytes(bytes(1024))
    lines = [b"xmodem -d -F new.elf\r", b"reset\r"]
    com4 = bench.wire.port

    def pressed():
        is_ready = com4.state == "monitor" and not com4.wakes_at() and len(com4.commands) < 2
        return lines[len(com4.files)] if is_ready else b""

    monkeypatch.setattr("os.isatty", lambda _: True)
    monkeypatch.setattr(
        "ctcterm.service.keyboard.raw_keys", lambda: contextlib.nullcontext(pressed)
    )
    async with tui(None) as user:
        monkeypatch.setattr(user.app, "suspend", contextlib.nullcontext)
        await user.sees("sim://demo", "Monitor")
        await user.press("m")
        await user.answer("Which port is cabled", target)
        await user.answer("File to send", "new.elf")
        await user.answer("Type yes", "yes")
        await user.until(lambda: com4.commands[-1:] == ["reset"])
    assert com4.files == {"new.elf": bytes(1024)}


@pytest.mark.parametrize(
    ("choice", "steps"),
    [
        ("3 Serial port 2", [("Select port 2", "y"), ("Type yes", "y e s enter")]),
        ("4 Save", [("Nothing differs", "s"), ("Type yes", "y e s enter")]),
        ("Restart", [("Type yes", "y e s enter")]),
    ],
    ids=["port", "save", "recover"],
)
async def test_a_twin_that_comes_at_the_last_question_gets_nothing(tui, port, choice, steps):
    fault = {"program_fault": 37} if choice == "Restart" else {}
    line = port("5200", **fault)
    async with tui(line.target) as user:
        await arm(user)
        await user.press("7")
        await user.sees("F Recover" if fault else "IP address")
        await user.pick("F" if fault else "s", choice)
        for question, keys in steps:
            await user.sees(question)
            if question == "Type yes":
                line.plug_in("5200", recipe=2, **fault)
            await user.press(keys)
        await is_refused(user)
    assert line.log == []
