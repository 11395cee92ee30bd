import shutil

from ctcterm.machines.catalogue import find_machine


async def jam(user):
    await user.pick("d", "Jam the machine")
    await user.press("4")
    await user.sees("STUCK", "Waiting for I5 clampClosed (off)", "Evidence")


async def test_a_stop_is_listed_and_is_learned_as_normal_only_after_asking(tui):
    async with tui("sim://demo") as user:
        await user.press("4 n")
        await user.sees("no stop to call normal")
        await jam(user)
        await user.press("l")
        await user.sees("Time lost", "I5 clampClosed, in")
        await user.press("enter")
        await user.sees("Why it stopped", "Check")
        await user.press("escape n")
        await user.sees("Is this normal?")
        await user.press("escape")
        await user.sees("Evidence")
        assert not user.app.session.recorder.stops()[-1].ended
        await user.press("n")
        await user.agree("Is this normal?")
        await user.sees("Learned as normal")
        await user.until(lambda: "STUCK" not in user.screen)
        assert all(stop.ended for stop in user.app.session.recorder.stops())


async def test_the_baseline_starts_afresh_only_after_asking(tui):
    async with tui("sim://demo") as user:
        await user.press("4")
        await user.sees("Nothing is unusual", "of healthy running")
        await user.press("f")
        await user.sees("afresh?")
        await user.press("escape")
        await user.sees("Nothing is unusual", "of healthy running")
        await user.press("f")
        await user.agree("afresh?")
        await user.sees("no baseline yet", without=["healthy running:"])


async def test_starting_afresh_tells_that_the_list_of_stops_goes_too(tui):
    async with tui("sim://demo") as user:
        await user.press("4")
        await jam(user)
        await user.press("f")
        await user.sees("afresh?", "The list of 1 stop is cleared")


async def test_saying_which_machine_it_is_brings_the_answer(tui, cli, port):
    async with tui("sim://demo", machine="twin") as user:
        await user.sees("remembered as twin")
        await user.press("4")
        await user.sees("Nothing is unusual")
    target = port("demo", jam="sensor").target
    cli("machines", "add", "press4", target)
    shutil.copy(find_machine("twin").baseline_file, find_machine("press4").baseline_file)
    async with tui(target) as user:
        await user.sees("Is this press4?", "WAITING", "To learn why, say which machine")
        await user.press("4")
        await user.sees(
            "If this is press4, press y",
            "whether this is press4",
            without=["There is no baseline", "Nothing yet"],
        )
        await user.press("y")
        await user.sees("STUCK", "Waiting for I5 (off)", "Evidence")
