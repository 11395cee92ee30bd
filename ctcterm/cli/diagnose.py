"""why and stops. They change neither the device nor the baseline."""

import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ctcterm.cli import sources
from ctcterm.cli.findings import diagnosis_lines, stop_as_json
from ctcterm.cli.output import progress, say, say_columns, say_json, warn
from ctcterm.cli.runner import Runner
from ctcterm.cli.sessions import running, session_from
from ctcterm.cli.target import add_json, add_options
from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.findings import NOT_LOOKED, Diagnosis, Slowed, Stop
from ctcterm.diagnosis.telling import CHANGED
from ctcterm.files.symbols import load_symbols
from ctcterm.machines.baselines import KeptBaseline
from ctcterm.machines.catalogue import all_machines, find_machine
from ctcterm.machines.machine import Machine
from ctcterm.model.errors import LinkError, UsageError
from ctcterm.model.sample import iso_time
from ctcterm.model.text import count, duration, sentence
from ctcterm.recording import finding_words as words
from ctcterm.recording import origin
from ctcterm.recording.judging import rank_causes, review

_WHOLE_SECONDS = 13.0  # a slow connection shortens the look, so that `why` ends within 15 s
_LEAST_LOOK = 4.0  # however long connecting took
_MOST_NAMED = 12  # machines, the last seen first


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
        _tell_of_unused_baselines()
    return 1 if diagnosis.verdict == "abnormal" else 0


def _tell_of_unused_baselines() -> None:
    """A command never guesses the machine, so "no baseline" may only mean that none was named."""
    names = [machine.name for machine in all_machines()[0] if machine.baseline_file.exists()]
    if names:
        listed = ", ".join(names[:_MOST_NAMED])
        warn(f"A baseline is used only with --machine NAME. One is kept for {listed}")


def _machine_and_baseline(name: str | None) -> tuple[Machine | None, Baseline | None]:
    if name is None:
        return None, None
    machine = find_machine(name)
    return machine, KeptBaseline(machine).baseline


def _why_recorded(args: Namespace) -> _Answer:
    machine, baseline = _machine_and_baseline(args.machine)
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


class _Found(NamedTuple):
    file: str
    wall: Callable[[float], float]
    stops: Sequence[Stop]
    slowed: Sequence[Slowed]
    target: object
    end: Diagnosis

    def holds(self, stop: Stop, of: "_Found") -> bool:
        """A trigger's file repeats a part of the recording beside it."""
        began = of.wall(stop.time)
        return self.target == of.target and any(
            self.wall(ours.time) <= began + stop.seconds
            and began <= self.wall(ours.time) + ours.seconds
            and _first_suspect(ours) == _first_suspect(stop)
            for ours in self.stops
        )

    @property
    def ends_unjudged(self) -> bool:
        return self.end.still and not self.end.has_baseline and self.end.verdict == "unknown"


def _first_suspect(stop: Stop) -> list[str]:
    return [suspect.address for suspect in stop.diagnosis.suspects[:1]]


def _each_stop_once(found: Sequence[_Found]) -> list[_Found]:
    """In the file that has the most of them."""
    kept: dict[str, _Found] = {}
    for each in sorted(found, key=lambda each: -sum(stop.seconds for stop in each.stops)):
        own = [s for s in each.stops if not any(k.holds(s, each) for k in kept.values())]
        kept[each.file] = each._replace(stops=own)
    return [kept[each.file] for each in found]


def stops(parser: ArgumentParser) -> Runner:
    parser.add_argument("files", metavar="RECORDING", nargs="+")
    add_json(parser)
    return _stops


def _stops(args: Namespace) -> int:
    machine, baseline = _machine_and_baseline(args.machine)
    files, found = list(dict.fromkeys(sources.expanded(args.files))), []
    if others := [file for file in files if not sources.is_recording(file)]:
        raise UsageError(
            f"{others[0]!r} is no recording. Name a .ctcrec file, which `ctcterm record` makes; "
            "`ctcterm why` looks at a live machine"
        )
    with progress("Judging") as bar:
        for done, file in enumerate(files):
            with sources.opened(file) as recording:
                names = origin.names_of(recording, machine)
                if machine and (mismatch := origin.mismatch(recording, machine)):
                    raise UsageError(f"{mismatch}. Name the right machine, or leave out --machine")
                seen = review(recording, names, baseline, progress=bar.part(done, len(files)))
                wall, target = recording.wall, recording.about.get("target")
                found.append(_Found(file, wall, seen.stops, seen.slowed, target, seen.diagnosis))
    found = _each_stop_once(found)
    has_baseline = bool(baseline and baseline.is_usable)
    if args.json:
        say_json(_stops_as_json(found) | {"baseline": has_baseline})
    else:
        _say_stops(found, has_baseline=has_baseline)
    if not machine:
        _tell_of_unused_baselines()
    return 1 if any(each.stops for each in found) else 0


def _stops_as_json(found: Sequence[_Found]) -> dict[str, Any]:
    causes = rank_causes(stop for each in found for stop in each.stops)
    return {
        "stops": [stop_as_json(s, each.file, each.wall) for each in found for s in each.stops],
        "unjudged": [each.file for each in found if each.ends_unjudged],
        "other_program": [each.file for each in found if each.end.program_changed],
        "causes": [
            {
                "cause": c.words,
                "address": c.address,
                "stops": c.stops,
                "seconds": round(c.seconds, 1),
            }
            for c in causes
        ],
        "slower": [
            {
                "address": slowed.address,
                "name": slowed.name,
                "answers": slowed.driver,
                "usual_seconds": round(slowed.usual, 3),
                "seconds": round(slowed.now, 3),
                "times_seen": slowed.answers,
                "file": each.file,
            }
            for each in found
            for slowed in each.slowed
        ],
    }


def _say_stops(found: Sequence[_Found], *, has_baseline: bool) -> None:
    def say_table(title: str, heads: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        if rows:
            say("", title)
            say_columns([heads, *rows])

    def file_column(text: str) -> str:
        return text if len(found) > 1 else ""  # an empty column is left out

    every = [stop for each in found for stop in each.stops]
    lost = duration(sum(stop.seconds for stop in every))
    say(f"{count(len(every), 'stop')}, {lost} in all" if every else "No stops")
    if not has_baseline:
        say("There is no baseline, so each recording was judged by its own earlier running")
    for each in found:
        if each.end.program_changed:
            say(f"The steps in {each.file} were not judged. {CHANGED}")
        if each.ends_unjudged:
            say(f"{each.file} ends in a standstill that could not be judged: {each.end.headline}")
    say_table("Causes, by time lost", words.CAUSE_HEADS, words.cause_rows(every))
    say_table(
        "Stops",
        (file_column("File"), *words.STOP_HEADS),
        [(file_column(e.file), *words.stop_row(s, e.wall)) for e in found for s in e.stops],
    )
    say_table(
        "Sensors that answer more slowly than in the baseline",
        (file_column("File"), *words.SLOWER_HEADS),
        [(file_column(e.file), *words.slower_row(s)) for e in found for s in e.slowed],
    )
