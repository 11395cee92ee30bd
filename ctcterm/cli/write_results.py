"""Showing a plan, and telling how writes went."""

from collections.abc import Callable, Sequence
from pathlib import Path

from ctcterm.cli.output import progress, say, warn
from ctcterm.cli.sessions import confirm_writes
from ctcterm.commissioning.plans import Plan, carry_out, outcome_lines, result_line
from ctcterm.engine.engine import Engine
from ctcterm.model.changes import Result
from ctcterm.session.core import Session

_MOST_LINES = 200


def exit_code(results: Sequence[Result]) -> int:
    if all(result.ok for result in results):
        return 0
    return 3 if all(result.link_lost and result.outcome == "not sent" for result in results) else 1


def tell(engine: Engine, results: Sequence[Result]) -> int:
    for result in results:
        (say if result.ok else warn)(result_line(result, engine.names))
    return exit_code(results)


def follow_plan(
    session: Session, plan: Plan, back_up: Callable[[], Path] | None = None, *, yes: bool
) -> int:
    engine = session.engine
    warn(*plan.notes)
    if plan.is_empty:
        say("Nothing differs, so nothing was written")
        return 0
    lines = plan.lines(engine.names)
    more = [f"... and {len(lines) - _MOST_LINES:,} more"] * (len(lines) > _MOST_LINES)
    say(*lines[:_MOST_LINES], *more, plan.summary())
    warn(*(f"Warning: {hazard}" for hazard in plan.hazards()))
    confirm_writes(session, "Write them?", yes=yes)
    if back_up:
        say(f"The present state is saved in {back_up()}")
    with progress("Writing") as bar:
        results = carry_out(engine, plan, bar)
    say(*outcome_lines(results, engine.names))
    return exit_code(results)
