"""Showing a plan of many writes, and carrying it out."""

from collections.abc import Callable
from pathlib import Path

from ctcterm.commissioning.plans import Plan, carry_out, outcome_lines
from ctcterm.session.viewable import Viewable
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.flows.writing import armed
from ctcterm.tui.widgets.canvas import Span

_MOST_LINES = 2000  # of a plan; more would make its dialog slow to open


async def follow_plan(
    talk: Talk,
    session: Viewable,
    title: str,
    plan: Plan,
    back_up: Callable[[], Path] | None = None,
) -> None:
    engine = armed(session).engine
    notes: list[Span] = [(f"{note}.", "warn") for note in plan.notes]
    if plan.is_empty:
        await talk.show(title, ["Nothing differs, so nothing was written.", *notes])
        return
    changes = [(line, "") for line in plan.lines(engine.names)[:_MOST_LINES]]
    await talk.ask(
        f"{title} on {session.title}?",
        [(plan.summary(), "bold"), *notes, "", *changes],
        {"y": "Write"},
    )
    await talk.insist(plan.hazards())
    saved = (
        [f"The state before is saved in {await talk.work('Saving', lambda _: back_up())}"]
        if back_up
        else []
    )
    results = await talk.work("Writing", lambda w: carry_out(engine, plan, w.progress))
    failed = not all(result.ok for result in results)
    await talk.show(title, [*outcome_lines(results, engine.names), *saved], danger=failed)
