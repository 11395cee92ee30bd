"""learn: adding healthy running to a machine's baseline."""

import contextlib
import math
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ctcterm.cli.findings import stop_as_json
from ctcterm.cli.output import progress, say, say_columns, say_json, warn, warn_of
from ctcterm.cli.runner import Runner
from ctcterm.cli.sessions import running, settings_from, ticks
from ctcterm.cli.sources import (
    LONGEST_LOOK,
    NOTHING_READ,
    expanded,
    is_recording,
    opened,
    scratch_recorder,
    start_recording,
)
from ctcterm.cli.target import add_json, add_options, seconds
from ctcterm.diagnosis.baseline import Baseline
from ctcterm.diagnosis.findings import NOT_LOOKED
from ctcterm.diagnosis.scene import MANY_SENSORS
from ctcterm.diagnosis.telling.evidence import NEVER_HEALTHY
from ctcterm.diagnosis.watcher import Watcher
from ctcterm.files.memories import Memory
from ctcterm.files.recording import Recording
from ctcterm.files.symbols import load_symbols
from ctcterm.machines import catalogue
from ctcterm.machines.baselines import KeptBaseline
from ctcterm.machines.likeness import combined
from ctcterm.machines.machine import Machine
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Names
from ctcterm.model.text import count, duration
from ctcterm.recording import origin
from ctcterm.recording.finding_words import stop_row
from ctcterm.recording.judging import Review, teach
from ctcterm.recording.recorder import Recorder
from ctcterm.session.awake import KeepAwake
from ctcterm.session.core import Session

_MOST_LISTED = 20  # stops; --json has them all
_LEARNED = ". Those marked learned will pass for normal waits"


def learn(parser: ArgumentParser) -> Runner:
    add = parser.add_argument
    add("sources", metavar="SOURCE", nargs="+", help="recordings, or one live target")
    add("--duration", type=seconds, metavar="S", help="of a live target; default: until Ctrl+C")
    add("--fresh", action="store_true", help="set the baseline aside, and begin a new one")
    add_json(parser)
    add_options(parser)
    return _learn


class _Lesson:
    """What one run learns. Nothing is stored before `keep`."""

    def __init__(self, machine: Machine | None, *, fresh: bool) -> None:
        self.kept = KeptBaseline(machine, fresh=fresh) if machine else None
        self.baseline = self.kept.baseline if self.kept else Baseline()
        self.fingerprints = self.kept.recordings if self.kept else []
        self._is_fresh = fresh
        self._seconds_before = self.baseline.seconds
        self.sources: list[str] = []
        self.repeated: list[str] = []
        self.of_another_program: list[str] = []
        self.unjudged: list[str] = []  # a sentence for each source
        self.stops: list[tuple[Sequence[str], dict[str, Any]]] = []  # in words, and as JSON

    @property
    def seconds(self) -> float:
        return self.baseline.seconds - self._seconds_before

    def note(self, source: str, seen: Review, wall: Callable[[float], float]) -> None:
        self.sources.append(source)
        self.of_another_program += [source] * seen.diagnosis.program_changed
        self.unjudged += [f"In {source}, {seen.unjudged}"] * bool(seen.unjudged)
        for stop in seen.stops:
            *times, said = stop_row(stop, wall)
            row = ("left out", source, *times, said)
            if stop.was_learned:  # so from now on it is healthy
                row = ("learned", source, *times, said.removesuffix(f", {NEVER_HEALTHY}"))
            learned = {"learned": stop.was_learned}
            self.stops.append((row, stop_as_json(stop, source, wall) | learned))

    def keep(self, machine: Machine) -> KeptBaseline:
        if not self.kept:
            self.kept = KeptBaseline(machine)
            self.kept.baseline = self.baseline
            self.kept.recordings += self.fingerprints
        if self._is_fresh and not self.seconds and machine.baseline_file.exists():
            raise UsageError(
                f"nothing was learned, so the baseline of {machine.name} is left as it was. "
                "Learn it while it runs well"
            )
        self.kept.save()
        return self.kept


def _learn(args: Namespace) -> int:
    sources = expanded(args.sources)
    targets = [source for source in sources if not is_recording(source)]
    if targets and len(sources) > 1:
        raise UsageError(f"{targets[0]} is no recording. Name recordings, or else one live target")
    if targets:
        args.target = targets[0]
        return _tell(args, *_learn_live(args))
    if args.duration is not None:
        warn("Warning: --duration is for a live target. Recordings are learned whole")
    return _tell(args, *_learn_recordings(args, sources))


def _lacks_machine() -> UsageError:
    return UsageError("say whose baseline this is, with --machine NAME. A new name is added")


def _learn_recordings(args: Namespace, sources: Sequence[str]) -> tuple[_Lesson, Machine, Names]:
    if args.machine is None:
        raise _lacks_machine()
    name = catalogue.checked_name(args.machine)
    machine = catalogue.find_machine(name) if catalogue.folder_named(name) else None
    memory = _check_all(sources, name, machine, args.symbols)
    lesson = _Lesson(machine, fresh=args.fresh)
    names = origin.names_in(memory.device, memory.symbols, machine)
    with progress("Learning") as bar:
        for done, source in enumerate(sources):
            with opened(source) as recording:
                if (fingerprint := origin.fingerprint(recording)) in lesson.fingerprints:
                    lesson.repeated.append(source)
                    continue
                seen = teach(recording, names, lesson.baseline, bar.part(done, len(sources)))
                lesson.fingerprints.append(fingerprint)
                lesson.note(source, seen, recording.wall)
    machine = machine or catalogue.add_machine(name, memory)
    lesson.keep(machine)
    if memory.symbols:
        machine.keep_symbols(memory.symbols, Path(memory.symbols_from))
    return lesson, machine, names


def _check_all(
    sources: Sequence[str], name: str, machine: Machine | None, symbols_file: str | None
) -> Memory:
    """Refuse before the long work. This gives the machine's memory, with what they add to it."""
    memory = machine.memory if machine else None
    for source in sources:
        with opened(source) as recording:
            memory = _checked(recording, name, memory or Memory(origin.family_of(recording)))
    assert memory
    if symbols_file:
        book = origin.names_in(memory.device, ()).book
        symbols, warnings = load_symbols(Path(symbols_file), [book])
        warn(*warnings)
        memory = memory._replace(symbols=symbols, symbols_from=str(Path(symbols_file).absolute()))
    return memory


def _checked(recording: Recording, name: str, memory: Memory) -> Memory:
    signs = origin.signs_of(recording)
    known = memory.signs._replace(hard={"family": memory.device, **memory.signs.hard})
    if differences := known.differences(signs):
        raise UsageError(
            f"nothing was learned, as {recording.name} is not of {name}: it has {differences[0]}. "
            "Name another machine, or leave that recording out"
        )
    symbols = origin.names_of(recording).symbols
    if symbols and not memory.symbols:
        memory = memory._replace(symbols=symbols, symbols_from=str(Path(recording.name).absolute()))
    return memory._replace(signs=combined(known, signs))


def _learn_live(args: Namespace) -> tuple[_Lesson, Machine, Names]:
    settings = settings_from(args, adds_machine=args.machine is not None)
    settings.new_machine = settings.new_machine or settings.unknown_machine
    if not settings.machine and not settings.new_machine:
        raise _lacks_machine()
    lesson = _Lesson(settings.machine, fresh=args.fresh)
    session = Session(settings, lasting=True, gentle=True, describes=True)
    addresses = settings.watched(session.engine.names)
    warn_of(session.engine.family.read_cautions(addresses))
    with running(session) as engine:
        machine, mismatch = session.identity.machine, session.identity.mismatch
        if mismatch or not machine:
            raise UsageError(f"nothing was learned, as {mismatch or 'the machine was not added'}")
        recorder = scratch_recorder(session)
        start_recording(session, recorder, addresses, settings.interval(None))
        until = _watch(session, recorder, machine.name, args.duration)
        recorder.close()
        with progress("Learning") as bar:
            seen = teach(recorder.recording, engine.names, lesson.baseline, bar, until=until)
        lesson.note(settings.options.identity, seen, recorder.recording.wall)
        lesson.keep(machine)
    return lesson, machine, engine.names


def _watch(session: Session, recorder: Recorder, name: str, seconds: float | None) -> float:
    """This gives the time up to which it was surely the same machine."""
    engine, identity = session.engine, session.identity
    until = engine.now()
    doubt_at = until + LONGEST_LOOK
    with (
        contextlib.closing(KeepAwake(session.notices.append)) as awake,
        contextlib.suppress(KeyboardInterrupt),
    ):
        awake.start()
        warn(f"Learning {name} from {engine.state.detail}. Ctrl+C ends it, and keeps it")
        for _ in ticks(session, seconds):
            now, stranger = engine.now(), session.stranger
            if stranger and (identity.sure or identity.mismatch):
                warn(f"Learning ends here, as {stranger}")
                break
            if identity.sure and engine.state.phase == "up" and not stranger:
                until = now
                if now > doubt_at and recorder.diagnosis() == NOT_LOOKED:
                    warn(f"Warning: nothing is being learned, as {NOTHING_READ}")
                    doubt_at = math.inf
    return until


def _tell(args: Namespace, lesson: _Lesson, machine: Machine, names: Names) -> int:
    assert lesson.kept
    baseline, set_aside = lesson.baseline, lesson.kept.set_aside
    watcher = Watcher(baseline, names, learning="off")
    summary = watcher.summary()
    warn(*lesson.unjudged)
    if args.json:
        say_json(
            {
                "machine": machine.name,
                "learned_seconds": round(lesson.seconds, 1),
                "seconds": round(baseline.seconds, 1),
                "usable": baseline.is_usable,
                "summary": summary,
                "sources": lesson.sources,
                "already_learned": lesson.repeated,
                "other_program": lesson.of_another_program,
                "stops": [stop for _, stop in lesson.stops],
                "set_aside": set_aside and str(set_aside),
            }
        )
        return 0
    if set_aside:
        say(f"The old baseline is set aside as {set_aside}")
    say(*(f"{source} was learned already, and is not counted again" for source in lesson.repeated))
    if sources := lesson.sources:
        origins = sources[0] if len(sources) == 1 else count(len(sources), "recording")
        say(f"Learned {duration(lesson.seconds) if lesson.seconds else 'nothing'} from {origins}")
    say(f"The baseline of {machine.name}: {summary}")
    if not baseline.is_usable:
        say("That is too little to judge by. Learn more of it, while it runs well")
    elif watcher.sensors < MANY_SENSORS:
        say("Few sensors moved. If the machine stood meanwhile, learn it again with --fresh")
    if baseline.is_usable and watcher.has_seen_little:
        say("With so few cycles it may miss a cause, or name a wrong one. Learn some minutes more")
    for source in lesson.of_another_program:
        say(f"Most steps in {source} were new. If the program has changed, learn with --fresh")
    if stops := lesson.stops:
        learned = _LEARNED * any(stop["learned"] for _, stop in stops)
        say("", f"It saw {count(len(stops), 'stop')}{learned}:")
        say_columns([row for row, _ in stops[:_MOST_LISTED]])
        if len(stops) > _MOST_LISTED:
            say(f"and {len(stops) - _MOST_LISTED} more, which --json lists")
    return 0
