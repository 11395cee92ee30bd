from contextlib import closing

from benchmarks import busy_line
from ctcterm.files.recording import Recording


def test_its_256_points_change_in_order_and_one_station_jams(tmp_path):
    changes = busy_line.write(tmp_path / "line.ctcrec", 0.5)
    with closing(Recording.open(tmp_path / "line.ctcrec")) as recording:
        points = [name for name in recording.channels if name[0].isupper()]
        events = [event for batch in recording.batches(*recording.span) for event in batch]
    assert len(points) == 256
    assert sum(event.is_change for event in events) == changes
    last, long_steps = {}, []
    for event in (event for event in events if not event.channel.startswith("AI")):
        if before := last.get(event.channel):
            assert event.value != before.value
            if event.channel.startswith("task") and event.time - before.time > 10:
                long_steps.append(event.channel)
        last[event.channel] = event
    assert long_steps == ["task2"] * busy_line.jams_in(0.5) != []
