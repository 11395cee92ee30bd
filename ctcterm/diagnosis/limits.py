"""How long is too long."""

from typing import NamedTuple

from ctcterm.diagnosis.scene import slack
from ctcterm.diagnosis.tallies import ALLOWED_BY_WORD, Spans

FEWEST_CYCLES = 5  # before anything is expected
LONGEST_GAP = 15.0  # seconds; a feeder or a person may be so late, however prompt they have been
LONGEST_DWELL = 12.0  # seconds for which a machine may do nothing within its cycle
LONGEST_PRESS = 2.0  # seconds, of a start button
_ODD_BY_WORD = 1.4  # times a wait that was called normal: it is told, well before it alarms


class Limit(NamedTuple):
    usual: float
    longest: float
    odd: float  # past this it has never been; enough where the beginning was not seen
    alarming: float  # past this, with room for what has not been seen yet


def limit_of(spans: Spans, period: float, *, trusting: bool = False) -> Limit:
    """The more its times vary and the fewer are known, the more room there is."""
    longest = spans.longest_seen(slack(period), trusting=trusting)
    usual = min(spans.usual, longest)
    spread = max(longest - usual - period, 0.0)
    room = (2 + 20 / max(spans.count, 1)) * spread
    return Limit(
        usual,
        max(longest, spans.approved),
        max(1.15 * longest + 0.25 * spread, _ODD_BY_WORD * spans.approved) + slack(period),
        max(1.5 * longest + room + 0.5, ALLOWED_BY_WORD * spans.approved) + slack(period),
    )
