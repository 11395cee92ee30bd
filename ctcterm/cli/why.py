"""why: what is wrong now. It changes neither the device nor the baseline."""

import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ctcterm.cli import sources
from ctcterm.cli.baselines import machine_and_baseline, tell_of_unused_baselines
from ctcterm.cli.findings import diagnosis_lines
from ctcterm.cli.output import progress, say, say_json, warn
from ctcterm.cli.runner import Runner
from ctcterm.cli.sessions import running, session_from
from ctcterm.cli.target import add_json, add_options
from ctcterm.diagnosis.findings import NOT_LOOKED, Diagnosis
from ctcterm.files.symbols import load_symbols
from ctcterm.machines.baselines import KeptBaseline
from ctcterm.machines.machine import Machine
from ctcterm.model.errors import LinkError
from ctcterm.model.sample import iso_time
from ctcterm.model.text import sentence
from ctcterm.recording import finding_words as words
from ctcterm.recording import origin
from ctcterm.recording.judging import review

_WHOLE_SECONDS = 13.0  # a slow connection shortens the look, so that `why` ends within 15 s
_LEAST_LOOK = 4.0  # however long connecting took
_BY_ITSELF = "There is no baseline, so the recording was judged by its own earlier running"


class _Answer(NamedTuple):
    diagnosis: Diagnosis
    now: float
    wall: Callable[[float], float]
    machine: Machine | None


def why(parser: ArgumentParser) -> Runner:
    parser.add_argument(
        "target", metavar="SOURCE", help="a live target; or a recording, judged at its end"
    )
    add_json(parser)
    add_options(parser)
    return _why


def _why(args: Namespace) -> int:
    find = _why_recorded if sources.is_recording(args.target) else _why_live
    diagnosis, now, wall, machine = find(args)
    if args.json:
        since = None if diagnosis.since is None else iso_time(wall(diagnosis.since))
        say_json(diagnosis.as_json() | {"time": iso_time(wall(now)), "since": since})
    else:
        say(*diagnosis_lines(diagnosis, words.since_words(diagnosis, now, wall)))
    if machine and diagnosis.program_changed:
        warn(f"`ctcterm learn SOURCE --machine {machine.name} --fresh` begins a new baseline")
    elif not machine and not diagnosis.has_baseline:
        tell_of_unused_baselines()
    return 1 if diagnosis.verdict == "abnormal" else 0


def _why_recorded(args: Namespace) -> _Answer:
    machine, baseline = machine_and_baseline(args.machine)
    with sources.opened(args.target) as recording, progress("Judging") as bar:
        names = origin.names_of(recording, machine)
        if machine and (mismatch := origin.mismatch(recording, machine)):
            unaided = review(recording, origin.names_of(recording), progress=bar).diagnosis
            diagnosis = _of_another_machine(unaided, mismatch)
        else:
            if args.symbols:
                symbols, warnings = load_symbols(Path(args.symbols), [names.book])
                warn(*warnings)
                displays = names.displays
                names = origin.names_in(origin.family_of(recording), symbols, machine)
                names.displays = displays
            diagnosis = review(recording, names, baseline, progress=bar).diagnosis
            if diagnosis.suspects and not (baseline and baseline.is_usable):
                diagnosis = diagnosis._replace(notes=[*diagnosis.notes, _BY_ITSELF])
        return _Answer(diagnosis, recording.span[1], recording.wall, machine)


def _of_another_machine(unaided: Diagnosis, mismatch: str) -> Diagnosis:
    """The baseline says nothing of it, and the names may be wrong too."""
    note = "Name the right machine, or use `ctcterm machines accept` if its controller was replaced"
    return Diagnosis("unknown", sentence(mismatch), notes=[note], still=unaided.still)


def _why_live(args: Namespace) -> _Answer:
    began = time.perf_counter()
    session = session_from(args, gentle=True, describes=True)
    machine = session.settings.machine
    baseline = KeptBaseline(machine).baseline if machine else None
    demo_recorder = sources.recorder_with_past(session)
    with running(session) as engine:
        recorder = demo_recorder or sources.scratch_recorder(session)
        if warning := engine.describe().warning:
            unstarted = Diagnosis("unknown", sentence(warning))
            return _Answer(unstarted, engine.now(), recorder.recording.wall, machine)
        if not session.identity.mismatch:
            if baseline and baseline.is_usable:
                recorder.use_baseline(baseline, learns=False)
            sources.start_recording(session, recorder, (), session.settings.interval(None))
            left = max(_WHOLE_SECONDS - (time.perf_counter() - began), _LEAST_LOOK)
            sources.look_until_clear(session, recorder, min(left, sources.LONGEST_LOOK))
        if engine.state.phase != "up":
            raise LinkError(f"the link was lost before there was an answer: {engine.state.detail}")
        diagnosis = recorder.diagnosis()
        if diagnosis == NOT_LOOKED:
            diagnosis = Diagnosis("unknown", sentence(sources.NOTHING_READ))
        if other := session.identity.mismatch or session.stranger:
            diagnosis = _of_another_machine(diagnosis, other)
        return _Answer(diagnosis, engine.now(), recorder.recording.wall, machine)
