import itertools
import shutil
from pathlib import Path

import pytest

from ctcterm.files.journal import read_journal
from tests.support import SAMPLES, save_workbook
from tests.tui.flows.test_setup import arm, is_refused


async def test_back_up_change_find_and_restore(tui):
    async with tui("sim://2800?baud=0") as user:
        await user.pick("b", "Save a snapshot")
        await user.answer("A .json file", "good")
        await user.sees("values in good.json")
        user.device.table[0][1] = 5
        await user.pick("b", "Compare a snapshot")
        await user.answer("A snapshot (.json)", "")
        await user.sees("1 difference", "D1,2: 102 -> 5")
        await user.press("escape W")
        await user.pick("b", "Restore a snapshot")
        await user.answer("A snapshot (.json)", "")
        await user.answer("Restore what?", "")
        await user.agree("The machine is RUNNING")
        await user.sees("Wrote and verified 1 value")
        assert user.log == [("D1,2", 102)]


async def test_a_twin_that_comes_at_the_question_gets_no_import(tui, port):
    Path("small.csv").write_text("101,7\n", "utf-8")
    line = port("2800")
    async with tui(line.target) as user:
        await arm(user)
        await user.pick("b", "Import a table")
        await user.answer(".xlsx or .tab", "small.csv")
        await user.sees("Fill its top left corner")
        await user.press("f")
        await user.sees("-> 7")
        twin = line.build("2800", recipe=2)
        twin.controllers[0].table[0][1] = 102  # so that only its signs tell it apart
        line.plug_in(twin)
        await user.press("y")
        await is_refused(user)
        await user.until(lambda: not user.app.session.armed)
    assert line.log == []


async def test_an_import_asks_about_a_file_of_another_size(tui):
    Path("small.csv").write_text("101,7\n", "utf-8")
    async with tui("sim://2800?baud=0") as user:
        await user.press("W")
        await user.pick("b", "Import a table")
        await user.answer(".xlsx or .tab", "small.csv")
        await user.sees("Fill its top left corner")
        await user.press("f")
        await user.agree("D1,2: 102 -> 7")
        await user.sees("Wrote and verified")
        assert user.log == [("D1,2", 7)]


async def test_an_import_from_a_workbook_asks_for_the_sheet(tui):
    save_workbook("recipes.xlsx", Monday=[[101, 7]], Tuesday=[[101, 8]])
    async with tui("sim://2800?baud=0&rows=1&columns=2") as user:
        await user.press("W")
        await user.pick("b", "Import a table")
        await user.answer(".xlsx or .tab", "recipes.xlsx")
        await user.sees("Which sheet?", "Tuesday")
        await user.press("down enter")
        await user.agree("D1,2: 102 -> 8")
        await user.sees("Wrote and verified")
        assert user.log == [("D1,2", 8)]


async def test_an_io_list_says_which_columns_were_taken_and_shows_wires(tui):
    save_workbook("io.xlsx", Inputs=[["Slot", "Tag", "I/O", "Wire"], [4, "LS105", "Input 5", 1105]])
    async with tui("sim://2800?baud=0", watch=["I5"]) as user:
        await user.pick("b", "Load a symbol file")
        await user.answer("Quickstep 2", "io.xlsx")
        await user.sees('"Tag" for the name', 'ignored "Slot"')
        await user.press("escape")
        await user.sees("I5 LS105", "wire 1105")


async def test_a_workspace_opens_read_only_and_is_saved_with_its_comments(tui):
    for name in ("workspace-v1.toml", "press4.sym"):
        shutil.copy(SAMPLES / name, ".")
    async with tui("workspace-v1.toml") as user:
        await user.sees("READ-ONLY", "partsGood 100")
        await user.press("a o i l tab enter")
        await user.sees("15.00 bar")
        await user.pick("b", "Save the workspace")
        await user.answer("A .toml file", "")
        await user.sees("Open it with")
        assert user.log == []
    text = Path("workspace-v1.toml").read_text("utf-8")
    assert "# COM3 on the shop laptop" in text
    assert 'main = ["partsGood", "R20-22", "AI2"]' in text


async def test_the_name_offered_for_a_workspace_on_com3_is_no_device(tui, monkeypatch):
    monkeypatch.setattr("ctcterm.session.live.LiveSession.stem", "COM3")
    async with tui("sim://2800?baud=0") as user:
        await user.pick("b", "Save the workspace")
        await user.answer("A .toml file", "")
        await user.sees("Open it with: ctcterm ctcterm-COM3.toml")
    assert [path.name for path in Path().glob("*.toml")] == ["ctcterm-COM3.toml"]


async def test_a_cam_program_is_exported_and_imported(tui):
    async with tui("sim://m1450?baud=0&cam_seconds=0") as user:
        await user.pick("b", "Export the cam")
        await user.answer("A .csv file", "cams")
        await user.sees("Saved the cam program")
        Path("cams.csv").write_text(Path("cams.csv").read_text("utf-8") + "40,5,9\n", "utf-8")
        await user.press("W")
        await user.pick("b", "Import a cam")
        await user.answer("rows of channel", "cams.csv")
        await user.agree("cam40: none -> 5-9")
        await user.sees("Wrote and verified 1 value")
        await user.press("escape")
        await user.pick("b", "Show the journal")
        await user.sees("The journal", "M1450-1 on", "cam40:", "none -> 5-9 done")


async def test_symbols_can_be_loaded_while_connected(tui):
    async with tui("sim://2800?baud=0", watch=["R10"]) as user:
        shutil.copy(SAMPLES / "press4.sym", ".")
        await user.pick("b", "Load a symbol file")
        await user.answer("Quickstep 2", "press4.sym")
        await user.sees("R10 partsGood 100")


@pytest.mark.parametrize(("key", "written"), [("escape", []), ("n", ["R7"]), ("w", ["R7", "R10"])])
async def test_a_restore_asks_about_a_counter_apart(tui, key, written):
    async with tui("sim://2800?baud=0") as user:
        await user.pick("b", "Save a snapshot")
        await user.answer("A .json file", "good")
        await user.sees("values in good.json")
        registers, parts = user.device.registers, itertools.count(500)
        registers[7], user.device.advance = 1, lambda now: registers.update({10: next(parts)})
        await user.press("W")
        await user.pick("b", "Restore a snapshot")
        await user.answer("A snapshot (.json)", "")
        await user.answer("Restore what?", "")
        await user.agree("(moves by itself)")
        await user.sees("Write the 1 marked value?")
        registers[20] = 5
        await user.press(key)
        await user.sees("The state before is saved" if written else "nothing was written")
        assert [address for address, _ in user.log] == written
        backups = user.app.session.identity.machine.backups.glob("*.json")
        assert any('"R20": {"value": 5}' in path.read_text("utf-8") for path in backups) == bool(
            written
        )


async def test_a_backup_says_what_it_left_out(tui):
    async with tui("sim://5200?baud=0&binary=no") as user:
        await user.pick("b", "Save a snapshot")
        await user.answer("A .json file", "good")
        await user.sees("Not a whole backup", "Left out: R32001-36000")


async def compare_after_changes(user):
    registers, advance = user.device.registers, user.device.advance
    await user.pick("b", "Save a snapshot")
    await user.answer("A .json file", "good")
    await user.sees("values in good.json")
    saved = dict(registers)
    registers.update({600: 1, 601: 2})

    def count(now):
        advance(now)
        registers[700] += 1

    user.device.advance = count
    await user.pick("b", "Compare a snapshot")
    await user.answer("A snapshot (.json)", "")
    await user.sees("2 differences")
    return saved


async def test_restoring_only_what_is_ticked_in_a_comparison(tui):
    async with tui("sim://2800?baud=0") as user:
        await user.press("W")
        saved = await compare_after_changes(user)
        await user.press("r")
        await user.sees("Restore which?", f"R600: 1 -> {saved[600]}", "(moves by itself)")
        await user.sees("A counter that stood still")
        await user.press("space enter")
        await user.sees("1 value to write")
        assert user.log == []
        await user.agree("The machine is RUNNING")
        await user.sees("Wrote and verified 1 value", "The state before is saved")
        assert user.log == [("R601", saved[601])]
        assert [str(entry.address) for entry in read_journal()] == ["R601"]


async def test_a_comparison_restores_nothing_while_read_only(tui):
    async with tui("sim://2800?baud=0") as user:
        await compare_after_changes(user)
        await user.sees("arm with W")
        assert "Choose what to restore" not in user.screen
