"""Points and values that stand as they never do for long when healthy."""

from collections.abc import Iterator

from ctcterm.diagnosis.clues import UNKNOWN_STEP_SECONDS, Clue, Rank, is_overdue
from ctcterm.diagnosis.guesses import are_named_alike, is_monitor
from ctcterm.diagnosis.rules import Rules, Seldom
from ctcterm.diagnosis.scene import Point, Scene, slack
from ctcterm.model.names import Names

_FEEDBACK_SECONDS = 10.0  # within which an input may follow an output that seldom moves
_RUN_DOWN_SECONDS = 4.0  # in which a pressure fails once its pump is off
_FAR_OUT = 0.4  # of its size; less may be drift


def lit_signals(rules: Rules, now: float) -> list[Seldom]:
    """Outputs and flags that healthy running hardly ever has so."""
    return [
        rule
        for rule in rules.signals
        if not rule.is_routine
        and rule.point.came(rule.level, now - UNKNOWN_STEP_SECONDS, now) is not None  # it may flash
    ]


def cut_outputs(lit: list[Seldom]) -> list[Point]:
    """Those that are off, as they never are when healthy."""
    return [each.point for each in lit if each.level == 0 and each.point.role == "output"]


def steady_changed(
    rules: Rules, scene: Scene, lit: list[Seldom], names: Names, now: float
) -> Iterator[Clue]:
    switched = [each.point for each in lit if each.point.role == "output"]
    cut = cut_outputs(lit)
    for rule in rules.seldom:
        point = rule.point
        if point.level != rule.level or now - point.since <= rule.limit.odd:
            continue
        if scene.work - point.work_at_edge > rules.work_to_clear:  # the machine has run with it
            continue
        leads = [point.since - o.since for o in switched if o.was_seen_to_come]
        if any(slack(point.period) < lead < _FEEDBACK_SECONDS for lead in leads) and rule.level:
            continue  # it has come on in answer to an output that is seldom used
        rank = _rank_of_steady(rule, cut, rules, names)
        firm = is_overdue(now - point.since, rule.limit, began_unseen=not point.was_seen_to_come)
        # A monitor is wired to drop out, so that a broken wire stops the machine too.
        weakness = rule.level - 2 * is_monitor(point, names)
        yield Clue(
            point, 1 - rule.level, rank, point.since, firm, rule, weakness, None, rule.seen.spans
        )


def _rank_of_steady(rule: Seldom, cut: list[Point], rules: Rules, names: Names) -> Rank:
    point = rule.point
    rattles = rule.limit.longest <= slack(point.period) + point.period
    if rule.is_routine and not rattles:
        return Rank.DOUBTFUL
    if not cut:
        return Rank.STEADY_OR_CUT if rule.is_routine else Rank.STEADY
    is_feedback = any(are_named_alike(point, output, names) for output in cut)
    if rule.seen.echoes or (is_feedback and not is_monitor(point, names)):
        return Rank.HINT
    if point.was_seen_to_come and all(output.was_seen_to_come for output in cut):
        if any(point.period < point.since - o.since < _RUN_DOWN_SECONDS for o in cut):
            return Rank.DOUBTFUL
        return Rank.STEADY_OR_CUT
    # One output may be a lamp. Of several, one may have fed it, unless their echoes are known.
    knows_echoes = any(other.seen.echoes for other in rules.seldom if not other.seen.spans.count)
    is_cause = len(cut) == 1 or knows_echoes or is_monitor(point, names)
    return Rank.STEADY_OR_CUT if is_cause else Rank.HINT


def far_out(rules: Rules, scene: Scene, now: float) -> Iterator[Clue]:
    """Analog values that are steady when healthy, such as the air supply's."""
    for name, extent in rules.baseline.ranges.items():
        number = scene.numbers.get(name)
        if number is None or number.value is None or not extent.lowest or not extent.highest:
            continue
        low, high = extent.lowest[0], extent.highest[0]
        if low - number.value > max(_FAR_OUT * abs(low), 2 * (high - low), 1):
            yield Clue(number, low, Rank.UNDRIVEN, now, is_firm=False, rule=extent, weakness=2.0)
