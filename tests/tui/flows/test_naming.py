from pathlib import Path

from ctcterm.files.symbols import load_symbols
from ctcterm.machines.catalogue import all_machines, find_machine
from ctcterm.model.address import Address
from ctcterm.recording.replay import open_replay
from ctcterm.recording.triggers import parse_trigger
from ctcterm.session.viewable import ReplaySession
from tests.support import SAMPLES

I20 = Address("I", (20,))
PLAIN = "sim://2800?baud=0"


async def go_to(user, point):
    await user.press("2")
    await user.sees("Inputs")
    await user.press("g")
    await user.answer("Go to", point)
    await user.until(lambda: not user.app.busy)


async def name(user, subject, text):
    await user.press("N")
    await user.answer(f"Name {subject}", text)
    await user.sees(f"Describe {subject}")
    await user.press("escape")
    await user.sees(f"{subject.capitalize()} is {text}")


async def test_an_input_is_named_described_kept_and_recorded(tui):
    async with tui("sim://demo", machine="press4") as user:
        await user.sees("press4")
        await go_to(user, "I20")
        await user.press("N")
        await user.answer("Name I20", "R10")
        await user.sees("is an address")
        await user.type(["backspace"] * 3 + [*"PARTSGOOD", "enter"])
        await user.sees("is taken by R")
        await user.type(["backspace"] * 9 + [*"gate", "enter"])
        await user.answer("Describe I20 gate", "Rear gate")
        await user.sees("Normally closed")
        await user.press("down enter")
        await user.sees("kept for press4", "I20 gate OFF active (normally closed), Rear gate")
        recording = user.app.session.recorder.recording
        await user.until(lambda: "Rear gate" in str(recording.about["symbols"]))
        recording.save_part(Path("a.ctcrec"), *recording.span)
    [symbol] = find_machine("press4").with_typed_names([])
    assert (symbol.name, symbol.description, symbol.normally_closed) == ("gate", "Rear gate", True)
    replay = open_replay(Path("a.ctcrec"), None)
    assert replay.names.description(I20) == "Rear gate"
    replay.recording.close()


async def test_an_empty_name_removes_a_typed_one_and_its_trigger_lives_on(tui):
    async with tui(PLAIN, machine="press4") as user:
        await user.sees("press4")
        await go_to(user, "I20")
        await name(user, "I20", "gate")
        session = user.app.session
        session.set_triggers([parse_trigger("gate rises", session.source.names)])
        await user.press("N")
        await user.sees("An empty one")
        await user.press("backspace enter")
        await user.sees("I20 has no name")
    memory = find_machine("press4").memory
    assert (memory.typed, memory.triggers) == ([], ["I20 rises"])


async def test_a_name_from_a_file_can_only_be_replaced(tui):
    async with tui("sim://demo") as user:
        await go_to(user, "clampClosed")
        await user.press("N")
        await user.sees("An empty one")
        await user.press("backspace enter")
        await user.sees("can only be replaced")


async def test_which_machine_it_is_is_settled_before_anything_is_typed(tui):
    async with tui(PLAIN, machine="press4") as user:
        await user.sees("press4")
    async with tui(PLAIN) as user:
        await user.sees("Is this press4?")
        await go_to(user, "I20")
        await user.press("N")
        await user.agree("Names are kept with the machine")
        await user.answer("Name I20", "gate")
        await user.sees("Describe I20")
    assert [symbol.name for symbol in find_machine("press4").memory.typed] == ["gate"]


async def test_a_column_is_named_and_filtered_by(tui):
    async with tui(PLAIN) as user:
        await user.press("3")
        await user.sees("D1,1")
        await user.press("right")
        await name(user, "column 2", "force")
        await user.type([*"/forc", "enter"])
        await user.until(
            lambda: (
                ["Row", "force"] in [line.strip("│ ").split() for line in user.screen.split("\n")]
            )
        )


async def test_in_a_replay_names_show_at_once_and_can_be_saved(tui):
    async with tui(ReplaySession(SAMPLES / "recording-v1.ctcrec")) as user:
        await go_to(user, "I9")
        await name(user, "I9", "gate")
        await user.sees("until you leave", "I9 gate")
        await user.press("E")
        await user.answer("Save the names", "names.csv")
        await user.sees("Saved")
        book = user.app.session.source.names.book
    assert load_symbols(Path("names.csv"), [book])[0][0].name == "gate"
    assert all_machines() == ([], [])


async def test_the_diagnosis_and_the_timeline_use_a_new_name_at_once(tui):
    async with tui("sim://demo?jam=sensor") as user:
        await user.sees("STUCK", "clampClosed")
        await user.press("6")
        await go_to(user, "I5")
        await name(user, "I5", "jawShut")
        await user.press("4")
        await user.until(
            lambda: user.screen.count("jawShut") > 2 and "clampClosed" not in user.screen
        )
        await user.press("6")
        await user.sees("Waiting for I5 jawShut", "!I5 jawShut", without=["clampClosed"])
