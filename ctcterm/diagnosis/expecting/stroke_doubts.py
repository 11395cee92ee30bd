"""How little a sensor's times look like those of an end switch on a given valve.

Each 1 of doubt makes a reading about e times less likely. The figures are a logistic fit to the
known wiring of the benchmarks' open sets of machines, each set counting alike.
"""

import math
from collections.abc import Sequence
from statistics import NormalDist, median

from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.expecting.follows import Follows
from ctcterm.diagnosis.learning.answers import delay_error, usual_delay
from ctcterm.diagnosis.scene import Point

# Seconds.
_VALVE_SHIFT = 0.035  # little moves sooner, while a program replies to a sensor at once
_USUAL_LEAVING = 0.3
_SLOW_SPRING = 1.0
_CONTACT = 0.15  # within which a contactor's feedback follows, both ways
LONGEST_PULSE = 0.7  # that a timer gives a coil
SAME_DELAY = 0.06

NO_END_SWITCH = 3.3  # a reading with less doubt is taken for one
_MOST_SURPRISE, _MOST_BEFORE_A_STROKE = 5.0, 3.0
_LEFT_AS_REPLY, _LEFT_AT_ONCE, _ARRIVED_AS_REPLY = 1.1, 0.6, 2.4  # times the surprise
_HASTIER_THAN_THE_REST = 0.6
_SLOW_LEAVING = 5.8  # for each factor of e
_LONG_REACH, _USUAL_REACH = 3.2, 0.35  # the part of a stroke that it takes to leave a switch
# Not fitted, as the sets have none: a lock or a valve that reports with one lag both ways.
_SAME_LAG, _SLOW_LAG = 0.7, 2.5
_A_PROMPTER_ONE = 1.4  # nor this: a switch is slow to be left, and another output comes just before
_UNEVEN_LEAVING, _UNEVEN_STROKE = 2.0, 4.1
_OTHERS_BETWEEN = 1.4  # outputs that are switched during the stroke, for each factor of e
_NO_SPRING = 4.0  # another output is on for just as long as it takes to come back
_IS_CONTACT = 4.3
_NORMALLY_CLOSED = 1.6
_HELD_FOR = 0.5  # of the way back, at the least; a spring is slower than air, but not so much
_SAME_PULSE = 0.15  # of their length, by which two pulses of one timer may seem to differ
_TWO_COILS, _UNLIKE_COILS, _NEIGHBOURING_COILS = 2.3, 2.2, -2.2
_EXCEPTIONS = 1.2  # if one of the two came without the other in every cycle
_ARRIVAL_ENDS_ITS_STEP, _LEAVING_ENDS_ITS_STEP, _ARRIVAL_IS_ANSWERED = -1.4, 1.2, -0.8
_NAMED_ALIKE = -1.1
_NAMED_OTHERWISE = 4.2  # for each word that another output shares with the sensor, and this lacks


def doubt_of_names(shared_words: int, most_shared: int) -> float:
    return _NAMED_OTHERWISE * (most_shared - shared_words) + _NAMED_ALIKE * bool(shared_words)


def doubt_of_leaving(rule: Follows, rivals: Sequence[Follows]) -> float:
    """`rivals` are all that the same edge follows soon."""
    doubt = _UNEVEN_LEAVING * _spread(rule) / rule.learned_period
    if rule.delay > _USUAL_LEAVING:
        prompt = (each for each in rivals if _VALVE_SHIFT < each.delay < rule.delay / 2)
        doubt += _A_PROMPTER_ONE * any(each.strays <= rule.strays + 2 for each in prompt)
    return doubt + _EXCEPTIONS * _exceptions(rule) + _LEAVING_ENDS_ITS_STEP * rule.is_own


def doubt_of_arriving(rule: Follows, rivals: Sequence[Follows]) -> float:
    """`rivals` are all that the same edge follows."""
    replies = [each for each in rivals if _is_at_once(each)]
    latest = rule.delay - SAME_DELAY - _error(rule)
    between = sum(
        0 < each.delay < latest and each.strays <= rule.strays + 2 and each not in replies
        for each in rivals
    )
    doubt = _OTHERS_BETWEEN * math.log1p(between) + _EXCEPTIONS * _exceptions(rule)
    doubt += _UNEVEN_STROKE * min(_spread(rule) / (rule.delay + _USUAL_LEAVING), 2.0)
    doubt += _ARRIVAL_IS_ANSWERED * any(each.share > 0.7 for each in replies)
    is_driven = any(each.is_until_made and each.delay > rule.delay / 2 for each in rivals)
    doubt += _NO_SPRING * (is_driven and not rule.driver_level and rule.delay > _SLOW_SPRING)
    return doubt + _ARRIVAL_ENDS_ITS_STEP * rule.is_own


def doubt_of_haste(leaving: Follows, others: Sequence[Follows]) -> float:
    """Where the other switches take time to be left, one that takes none is being replied to."""
    is_slow = bool(others) and median(each.delay for each in others) > SAME_DELAY
    return _HASTIER_THAN_THE_REST * _surprise(leaving) * is_slow


def doubt_of_pair(leaving: Follows, arriving: Follows, baseline: Baseline) -> float:
    is_a_stroke = arriving.delay > _CONTACT + 2 * _error(arriving)
    if is_a_stroke:
        each = _LEFT_AS_REPLY if leaving.level else _LEFT_AT_ONCE
        doubt = each * min(_surprise(leaving), _MOST_BEFORE_A_STROKE)
    else:
        doubt = _LEFT_AS_REPLY * _surprise(leaving)
    doubt += _ARRIVED_AS_REPLY * _surprise(arriving) + _NORMALLY_CLOSED * leaving.level
    reach = (leaving.delay + 0.02) / (arriving.delay + 0.02)
    slowness = math.log(max(leaving.delay / _USUAL_LEAVING, 1.0))
    if leaving.driver is arriving.driver and slowness and reach > _SAME_LAG:
        doubt += _SLOW_LAG * slowness
    else:
        doubt += _SLOW_LEAVING * slowness + _LONG_REACH * max(reach - _USUAL_REACH, 0.0)
    if leaving.driver is not arriving.driver:
        return doubt + _doubt_of_coils(leaving, arriving, baseline)
    is_short = baseline.level(leaving.key).spans.usual < _HELD_FOR * arriving.delay
    if (leaving.is_brief or (leaving.driver_level and is_short)) and arriving.delay > _SLOW_SPRING:
        doubt += _UNLIKE_COILS  # a valve with one coil is held for as long as its stroke takes
    is_contact = arriving.delay < _CONTACT + _error(arriving)
    return min(doubt, _IS_CONTACT) if is_contact else doubt


def are_neighbours(one: Point, other: Point) -> bool:
    numbers = [point.name[1:] for point in (one, other)]
    is_alike = one.name[0] == other.name[0] and all(map(str.isdecimal, numbers))
    return is_alike and abs(int(numbers[0]) - int(numbers[1])) == 1


def _error(rule: Follows) -> float:
    return delay_error(rule.answer, rule.learned_period)


def _is_at_once(rule: Follows) -> bool:
    return abs(usual_delay(rule.answer)) < 0.02 + 2 * _error(rule)


def _spread(rule: Follows) -> float:
    """Seconds by which its longest time exceeds the usual, beyond what sampling adds."""
    if rule.is_retried:
        return 0.0  # its longest times are those of tries that were given up
    return max(
        rule.answer.apart.longest(0) - usual_delay(rule.answer) - 1.1 * rule.learned_period, 0.0
    )


def _surprise(rule: Follows) -> float:
    """The output may be what the program does about the sensor, and not what moves it."""
    chance = 1 - NormalDist(usual_delay(rule.answer), _error(rule)).cdf(_VALVE_SHIFT)
    return -math.log(max(chance, math.exp(-_MOST_SURPRISE)))


def share_a_timer(leaving: Follows, arriving: Follows, baseline: Baseline) -> bool:
    """Two outputs are pulsed for the same short time, which may outlast a quick stroke."""
    is_short = baseline.level(leaving.key).spans.usual < LONGEST_PULSE
    has_two_coils = leaving.driver is not arriving.driver
    return is_short and has_two_coils and _are_on_as_long(leaving, arriving, baseline)


def _are_on_as_long(leaving: Follows, arriving: Follows, baseline: Baseline) -> bool:
    one, other = (baseline.level(rule.key).spans.usual for rule in (leaving, arriving))
    return abs(one - other) < _SAME_PULSE * one


def _doubt_of_coils(leaving: Follows, arriving: Follows, baseline: Baseline) -> float:
    """Coils that are not held are pulsed, or are on until their stroke has ended."""
    on = baseline.level(leaving.key).spans.usual
    is_one_timer = _are_on_as_long(leaving, arriving, baseline)
    is_pulsed = arriving.is_pulse and (leaving.is_brief or is_one_timer)
    is_pulsed = is_pulsed or share_a_timer(leaving, arriving, baseline)
    is_timed = arriving.is_until_made and on < 3 * arriving.delay + 1
    doubt = _TWO_COILS if is_pulsed or is_timed else _TWO_COILS + _UNLIKE_COILS
    return doubt + _NEIGHBOURING_COILS * are_neighbours(leaving.driver, arriving.driver)


def _exceptions(rule: Follows) -> float:
    """The share of cycles in which only one of the two came, where no sample can be to blame."""
    answer = rule.answer
    unanswered = 0 if rule.sensor_is_brief else answer.asked - answer.answered
    return max(rule.strays + unanswered - 1, 0) / max(answer.asked, answer.arrivals)
