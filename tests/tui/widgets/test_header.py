import math

from ctcterm.diagnosis.findings import NOT_LOOKED
from ctcterm.tui.widgets.header import header_line
from tests.tui.findings import HEALTHY, JAM, STANDSTILL, find


def is_green(user):
    *left, _badge = header_line(user.app.session, 80)
    return any("good" in roles for _, roles in left)


async def test_only_a_machine_that_is_judged_well_and_moves_is_green(tui):
    async with tui("sim://2800?baud=0") as user:
        for diagnosis, ago, words in (
            (NOT_LOOKED, None, "RUNNING, not judged"),
            (JAM, 180, "STUCK 3 min"),
            (JAM._replace(since_is_exact=False), 240, "STUCK over 4 min"),
            (STANDSTILL, 300, "WAITING over 5 min"),
            (HEALTHY._replace(still=True), 360, "WAITING 6 min"),
        ):
            find(user, diagnosis, ago)
            await user.sees(words)
            assert not is_green(user)
        find(user, HEALTHY)
        await user.sees("RUNNING READ-ONLY")
        assert is_green(user)


async def test_a_verdict_shows_without_a_run_state_but_not_without_a_link(tui):
    async with tui("sim://2800?baud=0", options={"protocol": "ascii"}) as user:
        await user.sees("run state unknown")
        find(user, JAM, 180)
        await user.sees("STUCK 3 min", JAM.headline)
        user.bench.wire.unplugged_until = math.inf
        await user.sees("NO LINK")
        await user.until(lambda: "Waiting for" not in user.screen)
