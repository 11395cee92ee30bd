"""Showing a plan of many writes, and carrying it out."""

from ctcterm.commissioning.plans import MOVES, BackUp, Plan, carry_out, catch_up, outcome_lines
from ctcterm.model.text import count
from ctcterm.session.viewable import Viewable
from ctcterm.tui.dialogs.talk import Dismissed, Talk
from ctcterm.tui.flows.machines import waiting_for_user
from ctcterm.tui.flows.writing import armed
from ctcterm.tui.widgets.canvas import Span

_MOST_LINES = 2000  # of a plan; more would make its dialog slow to open


async def follow_plan(
    talk: Talk,
    session: Viewable,
    title: str,
    plan: Plan,
    back_up: BackUp | None = None,
) -> None:
    engine = armed(session).engine
    notes: list[Span] = [(f"{note}.", "warn") for note in plan.notes]
    if plan.is_empty:
        await talk.show(title, ["Nothing differs, so nothing was written.", *notes])
        return
    changes = [(line, "") for line in plan.lines(engine.names)[:_MOST_LINES]]
    try:
        async with waiting_for_user(talk, armed(session)):
            await talk.ask(
                f"{title} on {session.title}?",
                [(plan.summary(), "bold"), *notes, "", *changes],
                {"y": "Write"},
            )
            left_out = await _ask_about_marked(talk, plan, plan.marked_lines(engine.names))
            if not plan.is_empty:
                await talk.insist(plan.warnings())
        if plan.is_empty:
            await talk.show(title, ["Nothing was written.", *left_out])
            return
        writes_moving = MOVES in plan.marks.values()
        path, news = await talk.work(
            "Reading the present state again",
            lambda w: catch_up(engine, plan, back_up, w.progress, writes_moving=writes_moving),
        )
    except Dismissed:
        talk.say("Cancelled: nothing was written", "warn")
        raise
    saved = [f"The state before is saved in {path}"] if path else []
    results = await talk.work("Writing", lambda w: carry_out(engine, plan, w.progress))
    failed = not all(result.ok for result in results)
    lines = [*outcome_lines(results, engine.names), *left_out, *news, *saved]
    await talk.show(title, lines, danger=failed)


async def _ask_about_marked(talk: Talk, plan: Plan, lines: list[str]) -> list[str]:
    """Gives the lines that say what was left out. Not `y`, which may still be held down."""
    if not plan.marks:
        return []
    answer = await talk.ask(
        f"Write the {count(len(plan.marks), 'marked value')}?",
        [*((f"{risk}.", "warn") for risk in plan.risks()), "", *lines[:_MOST_LINES]],
        {"n": "Leave them out", "w": "Write them"},
    )
    return plan.leave_out_marked() if answer == "n" else []
