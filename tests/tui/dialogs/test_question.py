import threading

from textual.events import Key

from ctcterm.tui.actions import Action


async def test_a_button_answers_and_enter_does_not(tui):
    async with tui("sim://2800?baud=0", watch=["O1"]) as user:
        await user.sees("O1 0")
        await user.press("W enter")
        await user.sees("y Write")
        await user.press("tab enter space")
        assert user.log == []
        await user.click(*user.app.screen.query_one("Answer.leads").region.offset)
        await user.until(lambda: user.log == [("O1", 1)])


async def test_a_key_pressed_before_a_question_appears_does_not_answer_it(tui, monkeypatch):
    monkeypatch.setattr("ctcterm.tui.dialogs.talk._QUICK_SECONDS", 60)  # no progress box takes it
    async with tui("sim://2800?baud=0") as user:
        talk, checked, answers = user.app.talk, threading.Event(), []

        async def ask():
            await talk.prompt_checked(
                "First", [], str, lambda _: talk.work("Checking", lambda _: checked.wait())
            )
            answers.append(await talk.ask("[b]Second", [], {"y": "[i]Go", "w": "Wait"}))

        user.app.perform(Action("", "", "", ask))
        await user.answer("First", "1")
        await user.rush("y")
        checked.set()
        await user.sees("[b]Second", "y [i]Go")
        await user.press("w")
        await user.until(lambda: answers)
        assert answers == ["w"]


async def test_keys_that_come_in_one_burst_edit_a_box_in_order(tui):
    async with tui(None) as user:
        answers = []

        async def ask():
            answers.append(await user.app.talk.prompt("Ask", [], str))

        user.app.perform(Action("", "", "", ask))
        await user.sees("Ask")
        for key in ("1", "2", "backspace", "3", "left", "4", "end", "5", "backspace", "enter"):
            user.app.post_message(Key(key, key if len(key) == 1 else None))
        await user.until(lambda: answers)
        assert answers == ["143"]
