"""What `learn`, `why`, `stops` and `report` look at: recordings, or a live target for a while."""

import contextlib
import glob
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from ctcterm.cli.sessions import ticks
from ctcterm.cli.target import is_file_not_target
from ctcterm.diagnosis.findings import Diagnosis
from ctcterm.files.recording import Recording
from ctcterm.model.address import TASKS, Address
from ctcterm.model.tasks import TaskTree
from ctcterm.recording.recorder import Recorder
from ctcterm.recording.storage import Storage
from ctcterm.session.core import Session
from ctcterm.session.demo import awaits_past, warm_up

LONGEST_LOOK = 10.0  # seconds
NOTHING_READ = (
    "none of its inputs, outputs or tasks could be read. `ctcterm read` on an input tells why; "
    "another protocol may reach them"
)
_SHORTEST_LOOK = 4.5  # by when slow flags and analogs have been read too, and seen to stand
_NORMAL_SECONDS = 3.0  # for which a machine must have been normal, to be plainly so


def is_recording(source: str) -> bool:
    return is_file_not_target(Path(source), ".ctcrec")


def expanded(sources: Sequence[str]) -> list[str]:
    """Windows' shells leave `*.ctcrec` to the program."""

    def matches(source: str) -> list[str]:
        if not source.lower().endswith(".ctcrec") or Path(source).exists():
            return [source]
        return sorted(glob.glob(source)) or [source]

    return [match for source in sources for match in matches(source)]


@contextlib.contextmanager
def opened(source: str) -> Iterator[Recording]:
    with contextlib.closing(Recording.open(Path(source))) as recording:
        yield recording


def scratch_recorder(session: Session) -> Recorder:
    """It keeps all that it sees until the session ends, and saves no file."""
    storage = Storage(Recording.scratch(), Path(), session.notices.append, keeps_all=True)
    return session.add_recorder(storage)


def recorder_with_past(session: Session) -> Recorder | None:
    """For the demo press, before it is opened: a scratch recorder that has seen it run well."""
    if not awaits_past(session.settings.opener):
        return None
    recorder = scratch_recorder(session)
    warm_up(session.settings.opener, recorder, ())
    return recorder


def start_recording(
    session: Session, recorder: Recorder, addresses: Sequence[Address], interval: float
) -> None:
    recorder.watch(addresses)
    session.engine.subscribe(addresses, interval)
    recorder.start()


def look_until_clear(session: Session, recorder: Recorder, seconds: float) -> None:
    """For at most `seconds`; less once there is a suspect, or the machine plainly runs."""
    began = normal_since = time.perf_counter()
    for _ in ticks(session, seconds):
        now, diagnosis = time.perf_counter(), recorder.diagnosis()
        if not _is_calm(diagnosis):
            normal_since = now
        if diagnosis.verdict == "abnormal" and diagnosis.suspects and now - began > _SHORTEST_LOOK:
            return
        if now - normal_since > _NORMAL_SECONDS and _all_tasks_have_moved(session, recorder):
            return


def _is_calm(diagnosis: Diagnosis) -> bool:
    return diagnosis.verdict == "normal" and not diagnosis.still and diagnosis.since is None


def _all_tasks_have_moved(session: Session, recorder: Recorder) -> bool:
    """One station may be jammed while others run. Without tasks, only the whole look tells."""
    tree = session.engine.sample(TASKS).good
    if not isinstance(tree, TaskTree):
        return False
    parents = {task.parent for task in tree.tasks}
    times = [recorder.step_time(task.number) for task in tree.tasks if task.number not in parents]
    # A step with no usual time is one that a healthy task stays in, as a guard's does.
    working = [each for each in times if each and (each.whole or each.usual is not None)]
    return bool(working) and all(each.whole for each in working)
