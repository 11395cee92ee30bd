"""What someone sees who plugs in while a healthy machine rests, as it does in a pause."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from benchmarks.seeded_recordings import save
from ctcterm.files.recording import Recording

_REST_SECONDS, _LOOK_SECONDS = 24.0, 8.0
_AT_WORK = 3  # inputs; one or two may flicker in a pause too
_MOST_A_RUN = 3


def arrivals(healthy: Path) -> Iterator[Path]:
    """A recording of the last seconds of each long stretch in which it hardly moves."""
    with closing(Recording.open(healthy)) as recording:
        ends = list(_rests(recording))[:_MOST_A_RUN]
        for number, end in enumerate(ends):
            start, path = end - _LOOK_SECONDS, healthy.with_name(f"rest-{number}.ctcrec")
            held = [e._replace(time=start, is_change=False) for e in recording.held_at(start)]
            later = [e for batch in recording.batches(start, end) for e in batch if e.time > start]
            save(path, held + later, {**recording.about, "end": end}, recording.periods)
            yield path


def _rests(recording: Recording) -> Iterator[float]:
    changed: dict[str, float] = {}
    worked_at = None
    for batch in recording.batches(*recording.span):
        for event in (e for e in batch if e.is_change and e.channel.startswith("I")):
            changed[event.channel] = event.time
            if len(changed) >= _AT_WORK:
                latest = sorted(changed.values())[-_AT_WORK]
                if worked_at and event.time > worked_at + _REST_SECONDS and latest > worked_at:
                    yield worked_at + _REST_SECONDS
                worked_at = latest
