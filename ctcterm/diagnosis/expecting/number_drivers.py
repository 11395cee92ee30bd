"""Which of the outputs that an analog value follows really drives it."""

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.expecting.expectations import Reaches
from ctcterm.diagnosis.expecting.stroke_doubts import SAME_DELAY
from ctcterm.diagnosis.learning.numbers import usual_end, usual_start
from ctcterm.diagnosis.name_sense import Likeness
from ctcterm.diagnosis.tallies import Move

WHOLE_WAY = 0.8
FEWEST_COARSE = 20  # moves; with fewer, chance in sampling decides which output a value follows
_MOST_OF_THE_WAY, _TO_ITS_PEAK = 0.7, 0.95
_AS_OFTEN = 0.7  # an output that is on in only every other cycle falls short of this


def way_of(move: Move) -> float:
    return abs(usual_end(move) - usual_start(move))


def truest_driver(alike: list[Reaches], baseline: Baseline, likeness: Likeness) -> Reaches:
    """Of the outputs with which a value makes nearly its whole move, the soonest followed.

    Before that, names count, then whether the value ever moves without it,
    and whether it goes all the way back as the output does.
    """

    def way(rule: Reaches) -> float:
        return way_of(rule.move)

    def shared_words(rule: Reaches) -> int:
        return likeness(rule.number, rule.driver) if rule.driver else 0

    def times(rule: Reaches) -> int:
        """Samples miss more of the moves that go with a brief output."""
        is_coarse = rule.driver and rule.move.is_coarse
        key = rule.driver.keys[rule.driver_level] if rule.driver else ""
        return baseline.level(key).spans.count if is_coarse else rule.move.count

    def way_back(rule: Reaches) -> float:
        moves = baseline.moves[rule.number.name]
        back = moves.get(rule.driver.keys[1 - rule.driver_level]) if rule.driver else None
        return way_of(back or rule.move)

    measures = (
        (way, WHOLE_WAY),
        (shared_words, 1.0),
        (times, _AS_OFTEN),
        (way_back, _MOST_OF_THE_WAY),
    )
    for measure, share in measures:
        least = share * max(map(measure, alike))
        alike = [rule for rule in alike if measure(rule) >= least]
    if all(rule.move.is_coarse and rule.move.rises for rule in alike):
        # Samples blur how soon it follows, but its own output is on until it is at its peak.
        farthest = max(map(way, alike))
        alike = [rule for rule in alike if way(rule) >= _TO_ITS_PEAK * farthest]
        alike = [rule for rule in alike if rule.move.count >= FEWEST_COARSE] or alike
    best = min(alike, key=lambda rule: rule.limit.usual)
    twins = (
        rule.driver
        for rule in alike
        if rule.driver and rule.driver_level and best.driver_level
        if rule.limit.usual < best.limit.usual + SAME_DELAY
    )
    return best._replace(twins=tuple(twins))
