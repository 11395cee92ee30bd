import os
from pathlib import Path

import pytest

from ctcterm.tui.actions import Action


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "desk" / "old").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "desk")
    for name in ("notes.txt", "old/[b]a.json", "old/b.json"):
        Path(name).write_text("{}", "utf-8")


async def accept(path):
    return path


def ask(user, question):
    answers = []

    async def flow():
        answers.append(await question(user.app.talk))

    user.app.perform(Action("", "", "", flow))
    return answers


async def test_a_file_is_picked_by_walking_through_folders(tui):
    async with tui(None) as user:
        answers = ask(user, lambda talk: talk.load_file("Open", "A .json file", accept))
        await user.sees(f"old{os.sep}", "the folder above")
        assert "notes.txt" not in user.screen
        await user.press("down enter")
        await user.sees("[b]a.json 1 kB")
        await user.press("up enter")
        await user.until(lambda: "b.json" not in user.screen)
        await user.pick("", f"old{os.sep}")
        await user.sees("b.json")
        await user.press("down down enter")
        await user.until(lambda: answers == [Path("old/b.json")])


@pytest.mark.parametrize(("keys", "name"), [("", "new.json"), ("x", "x.json")])
async def test_the_proposed_name_goes_along_into_a_folder(tui, keys, name):
    async with tui(None) as user:
        answers = ask(user, lambda talk: talk.file_to_save("Save", Path("new.json"), ".json"))
        await user.sees("the folder above")
        await user.press(f"down enter {keys} enter")
        await user.until(lambda: answers == [Path("old", name)])


async def test_a_file_that_cannot_be_loaded_keeps_the_picker_open(tui):
    async with tui("sim://2800?baud=0") as user:
        await user.pick("r", "Replay a recording")
        await user.answer("A .ctcrec file", "notes.txt")
        await user.sees("A .ctcrec file", "is not a")
        assert user.app.busy
