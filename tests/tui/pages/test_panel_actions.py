import pyperclip
import pytest

from tests.tui.findings import JAM, find


@pytest.fixture
def clipboard(monkeypatch):
    copied = []
    monkeypatch.setattr(pyperclip, "copy", copied.append)
    return copied


async def test_a_filter_narrows_the_list_as_it_is_typed_and_esc_shows_all(tui):
    async with tui("sim://2800?baud=0") as user:
        await user.press("4")
        await user.sees("Task 2", "Task 3")
        await user.type("/k 3")
        await user.until(lambda: "Task 2" not in user.screen)
        await user.sees("Why ─ /k 3", "Task 3")
        await user.press("enter escape")
        await user.sees("Task 2")
        assert "/k 3" not in user.screen


async def test_nothing_that_is_typed_as_a_filter_acts_on_an_armed_machine(tui):
    async with tui("sim://2800?baud=0") as user:
        await user.press("4 W")
        await user.sees("ARMED")
        await user.type("/Xy[b]uq1")
        await user.sees("Why ─ /Xy[b]uq1")
        await user.press("backspace enter")
        await user.sees("Why ─ /Xy[b]uq ")
        assert user.log == []


async def test_the_diagnosis_is_copied_from_any_panel_as_plain_text(tui, clipboard):
    async with tui("sim://2800?baud=0") as user:
        find(user, JAM._replace(notes=["Task 4 \x1b[2J waits"]))
        await user.pick("C", "The diagnosis")
        await user.sees("The diagnosis went to the clipboard")
        (text,) = clipboard
        assert text.splitlines()[:2] == [JAM.headline, f"Evidence: {JAM.suspects[0].evidence}"]
        assert "\x1b" not in text
        assert user.app.clipboard == text


async def test_with_no_clipboard_at_hand_it_does_not_claim_to_have_copied(tui, monkeypatch):
    def refuse(text):
        raise pyperclip.PyperclipException

    monkeypatch.setattr(pyperclip, "copy", refuse)
    async with tui("sim://2800?baud=0") as user:
        find(user, JAM)
        await user.pick("C", "The diagnosis")
        await user.sees("The diagnosis went to the terminal")


async def test_a_name_that_is_typed_where_nothing_can_be_named_acts_as_no_keys(tui, monkeypatch):
    monkeypatch.setattr("ctcterm.tui.dialogs.stray_keys.PAUSE_SECONDS", 60)
    async with tui("sim://2800?baud=0") as user:
        await user.press("0")
        await user.sees("Which register")
        await user.rush("N W a y")
        await user.sees("nothing to name", "Keys are ignored")
        assert not user.app.session.armed
