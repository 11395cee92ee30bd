"""The report's answer, with its evidence; and its stops."""

import math
from collections.abc import Callable, Iterator

from ctcterm.diagnosis.findings import Comparison, Diagnosis, Trace
from ctcterm.files.html_pages import escape, table
from ctcterm.model.display import PLAIN
from ctcterm.model.names import Names
from ctcterm.model.text import count, duration, sentence
from ctcterm.recording import finding_words as words
from ctcterm.recording.comparison_art import level_range
from ctcterm.recording.judging import Review, rank_causes
from ctcterm.recording.lanes import extent_words, lane_of

_LEFT, _WIDTH, _RIGHT, _ROW, _BETWEEN = 230, 770, 150, 24, 10
_GOOD, _NOW, _QUIET = "#2e7d4f", "#c62f28", "#5b6675"
_MOST_STOPS = 200  # rows; the causes count them all


def answer(diagnosis: Diagnosis, since: str, names: Names) -> Iterator[str]:
    if diagnosis.verdict == "abnormal":
        style = "alarm"
    elif diagnosis.verdict == "normal" and not diagnosis.still:
        style = "calm"
    else:
        style = "doubt"
    lead = f"<b>{escape(words.headline(diagnosis))}</b>"
    yield f'<p class="answer {style}">{lead}{since and "<br>"}{escape(since)}</p>'
    if diagnosis.suspects:
        first, *others = diagnosis.suspects
        yield _paragraph("Evidence", first.evidence)
        if first.comparison:
            yield _comparison(first.comparison, names)
        yield _paragraph("What to check", first.check)
        for other in others:
            yield _paragraph("Also suspect", f"{other.label}: {other.evidence}")
    if notes := [*diagnosis.notes, *words.program_notes(diagnosis)]:
        yield f"<ul>{''.join(f'<li>{escape(sentence(note))}' for note in notes)}</ul>"
    for guess in diagnosis.guesses:
        yield _paragraph(words.GUESS, guess)


def _paragraph(label: str, text: str) -> str:
    return f"<p><b>{label}:</b> {escape(text)}</p>" if text else ""


def _comparison(comparison: Comparison, names: Names) -> str:
    if not comparison.lanes or not 0 < comparison.seconds < math.inf:
        return ""
    pitch = 2 * _ROW + _BETWEEN
    height = pitch * len(comparison.lanes)
    shapes = []
    for tick in range(5):
        x = _LEFT + tick * _WIDTH / 4
        label = duration(comparison.seconds * tick / 4) if tick else "0"
        shapes.append(f'<path d="M{x:.0f} 0V{height}" stroke="#e8ebef"/>')
        shapes.append(f'<text x="{x:.0f}" y="{height + 14}" text-anchor="middle">{label}</text>')
    for row, lane in enumerate(comparison.lanes):
        top, (low, high) = row * pitch, level_range(lane)
        shapes.append(f'<text y="{top + _ROW + 4}">{escape(lane.label[:28])}</text>')
        if not lane.is_bit:
            recorded = lane_of(lane.label.partition(" ")[0], names)
            display = recorded.display if recorded else PLAIN
            ends = map(display.scaled, (low, high)) if display.converts else (low, high)
            shapes.append(
                f'<text x="{_LEFT + _WIDTH + 6}" y="{top + _ROW + 4}" fill="{_QUIET}">'
                f"{escape(extent_words(ends, display))}</text>"
            )
        traces = ((top, "good", _GOOD, lane.good), (top + _ROW, "now", _NOW, lane.now))
        for y, tag, colour, trace in traces:
            shapes.append(
                f'<g transform="translate({_LEFT} {y})" fill="{colour}">'
                f'<text x="-8" y="16" text-anchor="end">{tag}</text>'
                f"{''.join(_trace(trace, comparison.seconds, low, high))}</g>"
            )
    return (
        f'<svg viewBox="0 0 {_LEFT + _WIDTH + _RIGHT} {height + 20}" role="img" '
        f'aria-label="This cycle beside a good one">{"".join(shapes)}</svg>'
    )


def _trace(trace: Trace, seconds: float, low: float, high: float) -> Iterator[str]:
    """A bar for each level, as high as it is; nothing where it is not known."""
    edges = [min(max(time / seconds, 0), 1) * _WIDTH for time, _ in trace] + [_WIDTH]
    for index, (_, level) in enumerate(trace):
        if level is not None and math.isfinite(level) and edges[index] < _WIDTH:
            tall = 2 + 15 * min(max((level - low) / ((high - low) or 1), 0), 1)
            wide = edges[index + 1] - edges[index]
            if wide > 0:
                yield (
                    f'<rect x="{edges[index]:.1f}" y="{20 - tall:.1f}" '
                    f'width="{max(wide, 1):.1f}" height="{tall:.1f}" opacity=".75"/>'
                )


def time_lost(review: Review) -> Iterator[str]:
    """A machine that runs at the end of a night need not have run through it."""
    if review.stops:
        worst, *_ = rank_causes(review.stops)
        lost = duration(sum(stop.seconds for stop in review.stops))
        most = f". Most was lost to {worst.words}" if worst.address else ""
        lead = f"This recording holds {count(len(review.stops), 'stop')}, {lost} in all{most}"
        yield f'<p class="answer doubt"><b>{escape(lead)}</b><br>They are listed below.</p>'


def stops(review: Review, wall: Callable[[float], float]) -> Iterator[str]:
    if review.stops:
        rows = [words.stop_row(stop, wall) for stop in review.stops[-_MOST_STOPS:]]
        yield "<h2>Causes, by time lost</h2>"
        yield table(words.CAUSE_HEADS, words.cause_rows(review.stops))
        yield "<h2>Stops</h2>" + table(words.STOP_HEADS, rows)
        if earlier := len(review.stops) - len(rows):
            yield f'<p class="quiet">And {count(earlier, "earlier stop")}.</p>'
    if review.slowed:
        yield "<h2>Sensors that answer more slowly than in the baseline</h2>"
        yield table(words.SLOWER_HEADS, map(words.slower_row, review.slowed))
