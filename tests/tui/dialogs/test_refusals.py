import threading
from pathlib import Path

import pytest

from ctcterm.model.errors import UsageError
from ctcterm.tui.actions import Action


@pytest.mark.parametrize(
    ("address", "refused", "reason", "retyped", "written"),
    [
        ("V36201[0][1]", "2,5", "a number that fits its type", "2.5", 2.5),
        ("R20", "2,5", "takes a whole number", "25", 25),
    ],
)
async def test_a_refused_value_keeps_its_box_and_is_typed_anew(
    tui, address, refused, reason, retyped, written
):
    async with tui("sim://5300?baud=0", watch=[address]) as user:
        session = user.app.session
        await user.until(lambda: session.source.sample(session.lists.addresses[0]).good)
        await user.press("W enter")
        await user.answer("Change ", refused)
        await user.sees("Change ", reason)
        await user.type([*retyped, "enter"])
        await user.agree(f"-> {retyped}")
        await user.sees("done. Press u to undo it")
        assert [value for _, value in user.log] == [written]
        assert user.app.page.tab.title == "Watch"


async def test_keys_typed_while_an_answer_is_judged_stay_in_its_box(tui, monkeypatch):
    monkeypatch.setattr("ctcterm.tui.dialogs.talk._QUICK_SECONDS", 60)  # no progress box takes them
    async with tui("sim://2800?baud=0") as user:
        talk, judged, answers = user.app.talk, threading.Event(), []

        def judge(text):
            judged.wait()
            if text != "2":
                raise UsageError("not that")
            return text

        async def ask():
            def check(text):
                return talk.work("Judging", lambda _: judge(text))

            answers.append(await talk.prompt_checked("Ask", [], str, check))

        user.app.perform(Action("", "", "", ask))
        await user.answer("Ask", "1")
        await user.rush("3")
        judged.set()
        await user.sees("Ask", "│ 3 ")
        await user.press("backspace 2 enter")
        await user.until(lambda: answers == ["2"])
        assert user.app.page.tab.title == "Watch"


@pytest.mark.parametrize("ending", ["an error", "long work"])
async def test_typing_on_after_a_box_closed_by_itself_does_nothing(tui, monkeypatch, ending):
    monkeypatch.setattr("ctcterm.tui.dialogs.stray_keys.PAUSE_SECONDS", 60)
    async with tui("sim://2800?baud=0", watch=["O1"]) as user:
        talk, over = user.app.talk, threading.Event()

        async def ask():
            await talk.prompt("Ask", [], str)
            if ending == "an error":
                raise UsageError("too late")
            await talk.work("Long work", lambda _: over.wait())

        await user.sees("O1 0")
        await user.press("W")
        await user.until(lambda: user.app.session.armed and not user.app.busy)
        user.app.perform(Action("", "", "", ask))
        await user.answer("Ask", "1")
        if ending == "long work":
            await user.sees("Long work")
        await user.rush("2")
        over.set()
        await user.until(lambda: not user.app.busy)
        await user.rush("enter y 2")
        await user.sees("Keys are ignored")
        assert (user.log, user.app.page.tab.title) == ([], "Watch")
        await user.rush("escape 2")
        await user.sees("Inputs")


@pytest.mark.parametrize(
    ("model", "entry", "box"),
    [
        ("2800", "Compare a snapshot", "A snapshot (.json)"),
        ("2800", "Import a table", "A .csv, .xlsx or .tab file"),
        ("2800", "Load a symbol file", "Quickstep 2"),
        ("m1450", "Import a cam", "rows of channel"),
    ],
)
async def test_a_refused_file_keeps_its_picker(tui, model, entry, box):
    Path("bad.csv").write_text("", "utf-8")
    async with tui(f"sim://{model}?baud=0") as user:
        await user.press("W")
        await user.pick("b", entry)
        await user.answer(box, "bad.csv")
        await user.until(lambda: any(str(s.content) for s in user.app.screen.query("Static")))
        await user.sees(box)


async def test_a_refused_choice_of_what_to_restore_keeps_its_box(tui):
    async with tui("sim://2800?baud=0") as user:
        await user.pick("b", "Save a snapshot")
        await user.answer("A .json file", "good")
        await user.sees("values in good.json")
        await user.press("W")
        await user.pick("b", "Restore a snapshot")
        await user.answer("A snapshot (.json)", "")
        await user.answer("Restore what?", "nonsense")
        await user.sees("Restore what?", "'nonsense'")
        await user.answer("Restore what?", "R1")
        await user.sees("Nothing differs")


async def test_a_refused_console_line_stays_to_be_mended(tui):
    async with tui("sim://2800?baud=0") as user:
        await user.press("5 enter")
        await user.type([*"exit", "enter"])
        await user.sees("is no command")
        assert user.app.focused.value == "exit"
