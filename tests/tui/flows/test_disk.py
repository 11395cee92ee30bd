from pathlib import Path

from ctcterm.files.journal import read_journal
from tests.tui.flows.test_setup import arm, is_refused

SCRIPT = "/_system/Scripts/Script001.ini"


async def open_disk(user, choice):
    await user.pick("b", "The controller's disk")
    await user.pick("", choice)


async def log_in(user):
    await user.answer("The user's name", "")
    await user.sees("The password of admin")
    await user.type("admin")
    await user.sees("•••••")
    await user.press("enter")


async def test_over_a_serial_line_a_backup_takes_named_paths_and_the_link_returns(tui):
    async with tui("sim://5300?baud=0") as user:
        await open_disk(user, "Back up the disk")
        await user.answer("Into this folder", "copy")
        await log_in(user)
        await user.answer("Which files?", SCRIPT)
        await user.sees("Saved 1 file")
        await user.press("escape")
        await user.until(lambda: user.app.session.source.state.phase == "up")
    assert Path("copy", SCRIPT[1:]).read_bytes().startswith(b"# sets")


async def test_over_ftp_a_file_is_picked_from_the_folders(tui, port):
    shared = port("5300", "tcp")
    ftp = shared.server.add_socket("ftp").rpartition(":")[2]
    async with tui(f"{shared.target}?ftp={ftp}") as user:
        await open_disk(user, "Get a file")
        await log_in(user)
        for name in ("_system/", "Messages/", "Log001.log"):
            await user.pick("", name)
        await user.answer("Any name", "")
        await user.sees("Saved Log001.log")
    assert Path("Log001.log").read_bytes() == b"cycle 1194 done\r\n"


async def test_a_put_needs_arming_and_in_the_root_folder_a_second_yes(tui):
    Path("a.ini").write_bytes(b"20 = 2")
    async with tui("sim://5300?baud=0") as user:
        await open_disk(user, "Put a file")
        await user.sees("press W to arm")
        await user.press("W")
        await open_disk(user, "Put a file")
        await user.answer("The file to send", "a.ini")
        await user.answer("Its path on the controller", "/a.ini")
        await log_in(user)
        await user.agree("/a.ini 6 bytes")
        await user.sees("executes a file")
        assert user.log == []
        await user.answer("executes a file", "yes")
        await user.sees("done (each packet")
        assert user.log == [("executed", "/a.ini")]
    assert [entry.outcome for entry in read_journal()] == ["done"]


async def test_a_twin_that_comes_at_the_question_gets_nothing(tui, port):
    Path("a.ini").write_bytes(b"20 = 2")
    line = port("5300")
    async with tui(line.target) as user:
        await arm(user)
        await open_disk(user, "Put a file")
        await user.answer("The file to send", "a.ini")
        await user.answer("Its path on the controller", "")
        await log_in(user)
        await user.sees("a.ini 6 bytes")
        line.plug_in("5300", recipe=2)
        await user.press("y")
        await is_refused(user)
        await user.until(lambda: not user.app.session.armed)
    assert line.log == []


async def test_a_folder_may_begin_with_a_tilde(tui):
    Path("~old").mkdir()
    Path("~old/a.ini").write_bytes(b"20 = 2")
    async with tui("sim://5300?baud=0") as user:
        await arm(user)
        await open_disk(user, "Put a backup's files back")
        await user.answer("From this folder", "~old")
        await user.sees("a.ini 6 bytes")


async def test_a_lent_line_is_not_told_as_a_lost_one(tui):
    async with tui("sim://5300?baud=0") as user:
        with user.app.session.lending_link():
            await user.until(lambda: user.app.talk.hush() or "Polling pauses" in user.screen)
