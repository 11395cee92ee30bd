import math
from pathlib import Path

from ctcterm.session.viewable import ReplaySession
from tests.clamp import clamp_run


async def saved_report(user):
    await user.pick("r", "Save a report")
    await user.answer("A .html file", "report")
    await user.until(Path("report.html").exists)
    return Path("report.html").read_text("utf-8")


async def test_a_jam_in_the_demo_is_explained_saved_and_reported_with_no_set_up(tui, home):
    async with tui("sim://demo") as user:
        await user.pick("d", "Jam the machine")
        await user.press("4")
        await user.sees("Waiting for I5 clampClosed")
        user.bench.wire.unplugged_until = math.inf
        await user.sees("NO LINK")
        user.bench.wire.unplugged_until = 0
        await user.sees("STUCK", "Waiting for I5 clampClosed")
        await user.pick("r", "Save a report")
        await user.answer("A .html file", "jam")
        await user.until(Path("jam.html").exists)
    assert "Waiting for I5 clampClosed" in Path("jam.html").read_text("utf-8")
    assert list((home / "recordings").glob("*.ctcrec"))


async def test_a_trigger_of_ones_own_is_saved_exported_and_replayed(tui):
    async with tui("sim://2800?baud=0", watch=["R1"]) as user:
        user.app.session.recorder.storage.after_seconds = 0
        await user.pick("r", "Triggers")
        await user.answer("Put ; between", "R1 > 50")
        await user.sees("stuck; R1 > 50")
        user.device.registers[1] = 51
        await user.sees("Trigger: R1 > 50", "Saved")
        for label, question, name in (
            ("Export the", ".vcd file", "a.vcd"),
            ("Save the rec", ".ctcrec file", "a.ctcrec"),
        ):
            await user.pick("r", label)
            await user.answer(question, name)
            await user.until(lambda name=name: Path(name).exists() and not user.app.busy)
        await user.pick("r", "Replay a recording")
        await user.pick("", ".ctcrec")
        await user.sees("REPLAY", "R1 51")


async def test_a_replays_report_is_judged_by_the_machines_baseline(tui, cli):
    assert cli("learn", clamp_run("good.ctcrec"), "--machine", "press4").code == 0
    async with tui(ReplaySession(clamp_run("worn.ctcrec", seed=1, slow=0.4), "press4")) as user:
        report = await saved_report(user)
    assert "slideIsOut" in report.partition("answer more slowly")[2].partition("</table>")[0]


async def test_a_live_report_lists_a_stop_that_only_the_baseline_can_tell(tui):
    async with tui("sim://demo?jam=sensor") as user:
        await user.sees("Waiting for I5 clampClosed", "Trigger: the machine is stuck")
        report = await saved_report(user)
    assert "I5 clampClosed" in report.partition("Time lost")[2].partition("</table>")[0]
