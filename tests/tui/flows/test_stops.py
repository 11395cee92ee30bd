import contextlib

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.files.recording import Recording
from ctcterm.recording.judging import teach
from ctcterm.recording.origin import names_of
from ctcterm.session.viewable import ReplaySession
from tests.clamp import clamp_run

JAMS = [(30, "I1", 30), (40, "I3", 200), (50, "I1", 40)]


def night(*, with_baseline=True, **kwargs):
    session = ReplaySession(clamp_run("night.ctcrec", seed=1, **kwargs))
    if with_baseline:
        with contextlib.closing(Recording.open(clamp_run("good.ctcrec"))) as good:
            teach(good, names_of(good), baseline := Baseline())
        session.replay.use_baseline(baseline)
    return session


async def test_a_nights_causes_are_ranked_and_choosing_a_stop_goes_to_it(tui):
    async with tui(night(jams=JAMS, slow=0.25)) as user:
        await user.press("4 l")
        await user.sees(
            "3 stops",
            "3 min I3 drillIsDown, in 1 stop",
            "I1 clampClosed, in 2 stops",
            "I2 slideIsOut after O2 slideOut, usually",
        )
        await user.pick("", "Waiting for I3")
        await user.sees("STUCK", "Waiting for I3 drillIsDown (off) 4 Why", "Evidence", "paused")
        await user.press("l 1")
        await user.sees("Waiting for I1 clampClosed (off) 4 Why")


async def test_with_no_baseline_a_stop_is_explained_by_the_rest_of_the_recording(tui):
    async with tui(night(jams=JAMS, with_baseline=False)) as user:
        await user.press("4")
        await user.pick("l", "Waiting for I3")
        await user.sees("Why it stopped", "Waiting for I3 drillIsDown", "Check")


async def test_a_healthy_night_has_no_stop(tui):
    async with tui(night()) as user:
        await user.press("4 l")
        await user.sees("No stop was seen")
