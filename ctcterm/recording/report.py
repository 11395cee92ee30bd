"""One self-contained HTML page to send to a machine's builder."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

from ctcterm.diagnosis.findings import NOT_LOOKED, Diagnosis
from ctcterm.files.disk import write_text
from ctcterm.files.html_pages import escape, page, table
from ctcterm.model.address import STATUS, TASKS
from ctcterm.model.sample import iso_time
from ctcterm.model.task_words import fault_lines, waiting
from ctcterm.model.tasks import Status, TaskTree
from ctcterm.model.text import clock_time, duration, over
from ctcterm.recording import report_findings
from ctcterm.recording.finding_words import since_words
from ctcterm.recording.judging import Review, review
from ctcterm.recording.lanes import (
    Column,
    Lane,
    columns_of,
    event_words,
    lane_of,
    lanes_of,
    number_range,
    range_words,
    sampling,
    unlisted,
    value_words,
)
from ctcterm.recording.replay import Replay

_BEFORE, _AFTER, _BEFORE_A_STOP, _LONGEST = 25.0, 5.0, 20.0, 60.0  # seconds of timeline
_LEFT, _WIDTH, _RIGHT, _ROW = 160, 840, 150, 26
_MOST_LANES = 48
_INK, _FILL, _GAP, _MARK = "#1f5fae", "#dce9f8", "#d5d8dc", "#c62f28"


def write_report(
    replay: Replay, path: Path, versions: Sequence[tuple[str, Sequence[tuple[str, str]]]] = ()
) -> None:
    """The machine as it stood at the replay's present time. `versions` are headings and rows."""
    seen = review(replay.recording, replay.names, replay.baseline, at=replay.now())
    about, now = replay.recording.about, replay.recording.wall(replay.now())
    title = f"{about.get('model', 'Device')} on {about.get('target', '?')}"
    title = f"{replay.machine_name}: {title}" if replay.machine_name else title
    subtitle = (
        f"As it stood at {iso_time(now)[:23].replace('T', ' ')} "
        f"(UTC{iso_time(now)[-6:]}). Made by ctcterm."
    )
    diagnosis = _clearest(replay, seen)
    parts = (
        *(() if diagnosis.verdict == "abnormal" else report_findings.time_lost(seen)),
        *_state(replay, diagnosis),
        *_tasks(replay),
        *_timeline(replay, diagnosis),
        *report_findings.stops(seen, replay.recording.wall),
        *_changes(replay),
        *_values(replay),
        *(f"<h2>{escape(heading)}</h2>{table((), rows)}" for heading, rows in versions),
    )
    write_text(path, page(title, subtitle, parts))


def _clearest(replay: Replay, seen: Review) -> Diagnosis:
    """Without a baseline, what was said at the time stands: that watch may have had one."""
    said = NOT_LOOKED if replay.baseline else replay.diagnosis()
    if said.suspects:
        return said
    # The trigger fell on the first sign of a stop, and the rest of it may tell more.
    ongoing = (s.diagnosis for s in seen.stops if s.time <= replay.now() <= s.time + s.seconds)
    found = seen.diagnosis if seen.diagnosis.suspects else next(ongoing, seen.diagnosis)
    if not found.suspects:
        return said if said.verdict == "abnormal" or said.has_baseline else found
    if said.verdict == "abnormal":
        return found._replace(notes=[*found.notes, f"Said while recording: {said.headline}"])
    return found


def _state(replay: Replay, diagnosis: Diagnosis) -> Iterator[str]:
    status = replay.sample(STATUS).good
    trigger = replay.recording.at("trigger", replay.now())
    lines = []
    if isinstance(status, Status) and status.fault:
        lines = fault_lines(status.fault, replay.names)
    elif trigger and diagnosis.verdict != "abnormal":
        when = clock_time(replay.recording.wall(trigger.time))
        lines = [f"Triggered at {when} by: {trigger.value}"]
    since = since_words(diagnosis, replay.now(), replay.recording.wall)
    answer = report_findings.answer(diagnosis, since, replay.names)
    if diagnosis.suspects:
        yield from answer
    if lines:
        rest = "".join(f"<br>{escape(line)}" for line in lines[1:])
        yield f'<p class="alarm"><b>{escape(lines[0])}</b>{rest}</p>'
    if not diagnosis.suspects:
        yield from answer
    yield f"<p>Run state: <b>{status.word if isinstance(status, Status) else 'not known'}</b></p>"


def _tasks(replay: Replay) -> Iterator[str]:
    tree = replay.sample(TASKS).good
    if isinstance(tree, TaskTree):
        rows = []
        for task in tree.tasks:
            time = replay.step_time(task.number)
            taken = (duration if time.whole else over)(replay.now() - time.since) if time else ""
            rows.append(
                (
                    "    " * task.depth + f"Task {task.number}",
                    replay.names.step(task.step),
                    taken,
                    waiting(task),
                )
            )
        yield "<h2>Tasks</h2>" + table(("Task", "Step", "Time in step", ""), rows)


def _changes(replay: Replay) -> Iterator[str]:
    recording, names, now = replay.recording, replay.names, replay.now()
    events = recording.changes_until(now, 40, unlisted(recording, names))
    rows = [
        (clock_time(recording.wall(e.time)), f"{e.time - now:+.2f}\xa0s", event_words(e, names))
        for e in reversed(events)
    ]
    yield "<h2>Last changes, the newest first</h2>"
    yield table(("Time", "", "Change"), rows) if rows else "<p>Nothing changed.</p>"


def _values(replay: Replay) -> Iterator[str]:
    names, profile = replay.names, replay.profile
    assert profile
    points = profile.addresses_of("inputs", "outputs", "flags", "analog")
    shown = dict.fromkeys([*replay.watched, *(a for a in points if names.of(a))])
    rows = []
    for address in shown:
        value = replay.sample(address).good
        text = f"{names.display(address).both(value)} {names.activity(address, value)}"
        rows.append((address, names.of(address), "not known" if value is None else text))
    yield "<h2>Values</h2>" + (table(("Address", "Name", "Value"), rows) if rows else "")
    for bank in profile.banks_of("inputs", "outputs", "flags"):
        levels = {address: replay.sample(address).good for address in bank.addresses}
        lit = ", ".join(str(address) for address, level in levels.items() if level) or "none"
        unknown = sum(level is None for level in levels.values())
        if unknown < len(levels):
            yield (
                f"<p>{escape(bank.title)} that are on: "
                f"{lit}{f' ({unknown} not known)' * bool(unknown)}</p>"
            )


def _lanes(replay: Replay, marked: Sequence[str]) -> list[Lane]:
    """The marked ones first, also if they never moved."""
    recorded = replay.recording.channels
    first = [lane_of(name, replay.names) for name in dict.fromkeys(marked) if name in recorded]
    rest = [lane for lane in lanes_of(replay.recording, replay.names) if lane.channel not in marked]
    return [*filter(None, first), *rest[: max(_MOST_LANES - len(first), 0)]]


def _window(replay: Replay, diagnosis: Diagnosis) -> tuple[float, float]:
    """It takes in the beginning of a stop, as every lane is flat after that."""
    start, end = replay.now() - _BEFORE, replay.now() + _AFTER
    if diagnosis.since is not None and diagnosis.since_is_exact:
        start = min(start, diagnosis.since - _BEFORE_A_STOP)
    return max(replay.start, start), min(replay.end, end, start + _LONGEST)


def _timeline(replay: Replay, diagnosis: Diagnosis) -> Iterator[str]:
    recording, now = replay.recording, replay.now()
    start, end = _window(replay, diagnosis)
    marked = diagnosis.suspects[0].channels if diagnosis.suspects else ()
    lanes = _lanes(replay, marked)
    if not lanes or end <= start:
        return
    height = _ROW * len(lanes)
    shapes = []
    for tick in range(7):
        x, time = _LEFT + tick * _WIDTH / 6, start + (end - start) * tick / 6
        shapes.append(f'<path d="M{x:.0f} 0V{height}" stroke="#e8ebef"/>')
        shapes.append(
            f'<text x="{x:.0f}" y="{height + 16}" '
            f'text-anchor="middle">{clock_time(recording.wall(time))[:-2]}</text>'
        )
    for row, lane in enumerate(lanes):
        columns = columns_of(recording, lane.channel, start, end, _WIDTH, lane.display)
        label = f'<text x="-8" y="17" text-anchor="end">{escape(lane.label[:24])}</text>'
        if lane.channel in marked:
            band = f'x="{-_LEFT}" width="{_LEFT + _WIDTH}" height="{_ROW}" fill="{_MARK}"'
            label = f'<rect class="marked" {band} opacity=".1"/><g font-weight="bold">{label}</g>'
        shapes.append(
            f'<g transform="translate({_LEFT} '
            f'{row * _ROW})">{label}{"".join(_lane(replay, lane, columns))}</g>'
        )
    moment = f"It ends {duration(now - end)} before the moment reported."
    if now <= end:
        x = _LEFT + (now - start) / (end - start) * _WIDTH
        shapes.append(f'<path d="M{x:.0f} 0V{height}" stroke="{_MARK}" stroke-width="1.5"/>')
        moment = "The red line is the moment reported."
    periods = sampling(recording, lanes)
    every = " to ".join(dict.fromkeys(map(duration, periods or ())))
    note = f" Sampled every {every}: a shorter pulse can be missed." if every else ""
    if marked:
        note = f" The tinted lanes show the answer.{note}"
    box = f"0 0 {_LEFT + _WIDTH + _RIGHT} {height + 24}"
    yield (
        f'<h2>Timeline</h2><svg viewBox="{box}" role="img" '
        f'aria-label="Timeline">{"".join(shapes)}</svg>'
    )
    yield f'<p class="quiet">{moment} Grey means no data.{note}</p>'


def _lane(replay: Replay, lane: Lane, columns: Sequence[Column]) -> Iterator[str]:
    low, high = number_range(columns)
    if lane.kind == "bit":
        low, high = 0, 1
    elif lane.kind == "number" and any(column.low is not None for column in columns):
        extent = escape(range_words(lane, columns))
        yield f'<text x="{_WIDTH + 6}" y="17" fill="#5b6675">{extent}</text>'

    def y(value: float) -> str:
        return f"{22 - 18 * (value - low) / ((high - low) or 1):.1f}"

    path, x, joined = "", 0, False
    for (value, bottom, top, gap), run in groupby(
        columns, lambda c: (c.last, c.low, c.high, c.gap)
    ):
        width = len(list(run))
        if gap:
            yield f'<rect x="{x}" y="3" width="{width}" height="20" fill="{_GAP}"/>'
            joined = False
        elif lane.kind in ("step", "text") or isinstance(value, str):
            if value and width > 1:
                words = value_words(lane, value, replay.names).removeprefix("step ")
                fitted = (
                    words
                    if len(words) * 7 < width
                    else words.split()[0] * (width > 17 and lane.kind == "step")
                )
                yield (
                    f'<rect x="{x}" y="3" width="{width}" height="20" '
                    f'fill="{_FILL}"><title>{escape(words)}</title></rect>'
                )
                yield f'<text x="{x + 2}" y="17" font-size="11">{escape(fitted)}</text>'
        elif value is not None and bottom is not None and top is not None:
            path += f"{'L' if joined else 'M'}{x} {y(bottom)}V{y(top)}V{y(value)}H{x + width}"
            joined = True
        x += width
    yield f'<path d="{path}" fill="none" stroke="{_INK}" stroke-width="1.3"/>' if path else ""
