import shutil
from pathlib import Path

import pytest

from ctcterm.machines.by_port import lists_of_port
from ctcterm.machines.catalogue import all_machines, find_machine
from ctcterm.model.options import Options
from tests.support import SAMPLES


def watched(name):
    return [str(address) for address in find_machine(name).memory.watch["main"]]


async def add_to_watch_list(user, text):
    await user.press("a")
    await user.answer("Add to", text)
    await user.until(lambda: not user.app.busy)


@pytest.fixture
def line(cli, port):
    line = port("5200", "tcp")
    cli("machines", "add", "press4", line.target, "--symbols", SAMPLES / "press4.sym")
    return line


async def test_a_new_machine_is_kept_renamed_and_offered_with_all_it_had(tui, port):
    target = port("2800").target
    async with tui(target, symbols=SAMPLES / "press4.sym", triggers=["partsGood > 500"]) as user:
        await user.sees("remembered as 2800iEA-1")
        await add_to_watch_list(user, "oilPressure")
        await user.press("f 4")
        await user.answer("A factor", "0.01 bar")
        await user.pick("M", "Rename 2800iEA-1")
        await user.answer("Its name", "press4")
        await user.sees("remembered as press4")
    async with tui(target) as user:
        await user.sees("Is this press4? Last seen today")
        assert "partsGood" not in user.screen
        await user.press("y")
        await user.sees("R10 partsGood", "15.00 bar", without=["Is this"])
        assert user.app.session.recorder.triggers[-1].text == "partsGood > 500"


async def test_of_two_like_machines_the_one_with_its_values_is_offered(tui, cli, line):
    first = line.bench
    line.plug_in("5200", recipe=2)
    async with tui(line.target) as user:
        await user.agree("A new machine? It is like press4")
        await user.sees("remembered as 5200-1")
        await add_to_watch_list(user, "R777")
    line.plug_in(first)
    async with tui(line.target) as user:
        await user.agree("Is this press4?")
        await user.sees("partsGood")
    assert ("R777" in watched("5200-1"), "R777" in watched("press4")) == (True, False)


async def test_a_perfect_twin_can_be_told_to_be_new(tui, line):
    async with tui(line.target) as user:
        await user.sees("Is this press4?")
        await add_to_watch_list(user, "R777")
        await user.pick("M", "This is a new machine")
        await user.answer("Its name", "press5")
        await user.sees("remembered as press5", "R777")
    assert "R777" in watched("press5")
    assert not find_machine("press4").memory.watch


async def test_arming_asks_first_and_the_write_is_journalled_under_the_machine(tui, cli, line):
    async with tui(line.target, watch=["O1"]) as user:
        await user.sees("Is this press4?")
        await user.press("W")
        await user.agree("journalled under it")
        await user.sees("ARMED")
        await user.press("enter")
        await user.agree("Write on press4")
        await user.sees("done")
    assert "O1: 0 -> 1" in cli("journal", "--machine", "press4").out


async def test_after_a_lost_link_it_asks_again_and_keeps_nothing_until_told(tui, line):
    async with tui(line.target, machine="press4") as user:
        await user.until(lambda: user.app.session.identity.sure)
        line.plug_in("5200")
        await user.sees("Is this still press4?", "press4? tcp")
        await add_to_watch_list(user, "R777")
        await user.press("8")
        await user.sees("say which one this is")
        assert "R777" not in watched("press4")
        await user.press("q")
        await user.agree("belongs to one machine")
        await user.until(lambda: "R777" in watched("press4"))


async def test_moving_the_cable_leaves_names_and_lists_behind(tui, line):
    async with tui(line.target, machine="press4", watch=["partsGood"]) as user:
        await user.sees("R10 partsGood")
        await user.until(lambda: user.app.session.identity.sure)
        line.plug_in("5300", points=64)
        await user.sees("5300-1", "R1 10")
        assert "partsGood" not in user.screen
    assert not find_machine("5300-1").memory.symbols


async def test_a_replaced_controller_cannot_be_armed_until_it_is_accepted(tui, line):
    line.plug_in("5300")
    async with tui(line.target, machine="press4") as user:
        await user.sees("not the press4 that is remembered", "5300 instead of 5200")
        await user.press("W")
        await user.sees("Nothing can be written", "READ-ONLY")
        await user.pick("M", "This is press4")
        await user.agree("replaced?")
        await user.until(lambda: not user.app.busy)
        await user.press("W")
        await user.sees("ARMED")
    assert find_machine("press4").memory.signs.hard["model"] == "5300"


async def test_a_default_name_is_dropped_when_it_was_a_known_machine_after_all(tui, line):
    line.plug_in("5300")
    async with tui(line.target) as user:
        await user.sees("remembered as 5300-1")
        await user.pick("M", "This is press4")
        await user.agree("replaced?")
        await user.sees("R10 partsGood")
    assert [machine.name for machine in all_machines()[0]] == ["press4"]


async def test_the_first_releases_list_goes_to_the_first_machine_only(tui, port):
    line = port("2800")
    path = lists_of_port(Options(line.target))
    path.parent.mkdir(parents=True)
    path.write_text(
        f'version = 1\n[connection]\ntarget = "{line.target}"\n[watch]\nmain = ["R777"]\n'
        '[show]\nR777 = { format = "hex" }\n',
        "ascii",
    )
    async with tui(None) as user:
        await user.sees("Recent", line.target)
    async with tui(line.target, machine="press4") as user:
        await user.sees("R777 0x1E5A", "taken over")
    async with tui(line.target, machine="press5") as user:
        await user.sees("remembered as press5", "R1 10")
    assert (watched("press4"), "R777" in watched("press5")) == (["R777"], False)


async def test_two_screens_on_one_machine_lose_nothing(tui, line):
    for _ in range(2):  # once with nothing remembered, and once with a list
        async with tui(line.target, machine="press4") as first:
            await first.until(lambda: first.app.session.identity.sure)
            number = 700 + len(watched("press4"))
            async with tui(line.target, machine="press4") as second:
                await second.until(lambda: second.app.session.identity.sure)
                await add_to_watch_list(second, f"R{number}")
            await add_to_watch_list(first, f"R{number + 100}")
        assert {f"R{number}", f"R{number + 100}"} <= set(watched("press4"))


async def test_a_list_given_for_once_replaces_no_remembered_one(tui, line):
    for watch in ("R5", "R6"):
        async with tui(line.target, machine="press4", watch=[watch]) as user:
            await user.sees(watch)
            await user.until(lambda: user.app.session.identity.sure)
    assert watched("press4") == ["R5"]


async def test_a_damaged_memory_is_told_of_and_left_alone(tui, line):
    path = find_machine("press4").folder / "machine.json"
    path.write_text("{", "ascii")
    async with tui(line.target) as user:
        await user.sees("memory of press4 cannot be used", "A new machine? A damaged", "R1 10")
    assert path.read_text("ascii") == "{"


async def test_the_connect_screen_lists_machines_and_workspaces(tui, line, monkeypatch):
    monkeypatch.setattr("ctcterm.link.ports.list_ports", list)
    shutil.copy(SAMPLES / "workspace-v1.toml", "hall-b.toml")
    Path("pyproject.toml").write_text("[project]", "ascii")
    async with tui(None) as user:
        await user.sees("Machines", f"press4 5200 on {line.target}", "Workspaces hall-b.toml")
        assert "pyproject" not in user.screen
        await user.press("enter")
        await user.sees("R10 partsGood")


async def test_arming_before_the_machine_is_recognised_waits_and_asks(tui, line, monkeypatch):
    monkeypatch.setattr("ctcterm.session.identity.Identity.tick", lambda _: None)
    async with tui(line.target, waits=False) as user:
        await user.sees("READ-ONLY", "R1 10")
        await user.press("W")
        await user.sees("Is this press4?", "journalled under it")
        assert not user.app.session.armed
