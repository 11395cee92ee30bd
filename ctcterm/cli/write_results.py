"""Showing a plan, and telling how writes went."""

from collections.abc import Sequence

from ctcterm.cli.output import confirm, progress, say, warn
from ctcterm.cli.sessions import confirm_writes
from ctcterm.commissioning.plans import (
    MOVES,
    BackUp,
    Plan,
    carry_out,
    catch_up,
    outcome_lines,
    result_line,
)
from ctcterm.engine.engine import Engine
from ctcterm.model.changes import Result
from ctcterm.model.errors import UsageError
from ctcterm.model.text import count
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
    session: Session,
    plan: Plan,
    back_up: BackUp | None = None,
    *,
    yes: bool,
    ignore_moving: bool = False,
) -> int:
    engine = session.engine
    warn(*plan.notes)
    if plan.is_empty:
        say(f"Nothing {'else ' if ignore_moving else ''}differs, so nothing was written")
        return 0
    lines = plan.lines(engine.names)
    say(*lines[:_MOST_LINES])
    if len(lines) > _MOST_LINES:
        say(f"... and {len(lines) - _MOST_LINES:,} more")
    say(plan.summary())
    warn(*(f"Warning: {warning}" for warning in (*plan.warnings(), *plan.risks())))
    if not yes:
        _ask(session, plan)
    writes_moving = not ignore_moving and (yes or MOVES in plan.marks.values())
    with progress("Reading the present state again") as bar:
        path, news = catch_up(engine, plan, back_up, bar, writes_moving=writes_moving)
    warn(*news)
    if path:
        say(f"The present state is saved in {path}")
    with progress("Writing") as bar:
        results = carry_out(engine, plan, bar)
    say(*outcome_lines(results, engine.names))
    return exit_code(results)


def _ask(session: Session, plan: Plan) -> None:
    """Marked values have a question of their own, and a no to it leaves only them out."""
    marked, unmarked = count(len(plan.marks), "marked value"), len(plan.unmarked())
    if not plan.marks or not unmarked:
        confirm_writes(session, f"Write the {marked}?" if plan.marks else "Write them?", yes=False)
        return
    with session.waiting_for_user():
        confirm(f"Write the {count(unmarked, 'unmarked value')}?", yes=False)
        try:
            confirm(f"Write the {marked} too?", yes=False)
        except UsageError:
            warn(*plan.leave_out_marked())
