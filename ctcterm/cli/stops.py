"""stops: each stop in recordings. It changes no baseline."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from typing import Any

from ctcterm.cli import sources
from ctcterm.cli.baselines import machine_and_baseline, tell_of_unused_baselines
from ctcterm.cli.findings import stop_as_json
from ctcterm.cli.output import progress, say, say_columns, say_json
from ctcterm.cli.runner import Runner
from ctcterm.cli.target import add_json
from ctcterm.diagnosis.telling.answer import CHANGED
from ctcterm.model.errors import UsageError
from ctcterm.model.text import count, duration
from ctcterm.recording import finding_words as words
from ctcterm.recording import origin
from ctcterm.recording.judging import rank_causes, review
from ctcterm.recording.several_files import Judged, each_stop_once


def stops(parser: ArgumentParser) -> Runner:
    parser.add_argument("files", metavar="RECORDING", nargs="+")
    add_json(parser)
    return _stops


def _stops(args: Namespace) -> int:
    machine, baseline = machine_and_baseline(args.machine)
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
                found.append(
                    Judged(
                        file,
                        wall,
                        seen.stops,
                        seen.slowed,
                        target,
                        seen.diagnosis,
                        wall(recording.span[0]),
                        seen.unjudged,
                    )
                )
    found = each_stop_once(found)
    has_baseline = bool(baseline and baseline.is_usable)
    if args.json:
        say_json(_stops_as_json(found) | {"baseline": has_baseline})
    else:
        _say_stops(found, has_baseline=has_baseline)
    if not machine:
        tell_of_unused_baselines()
    return 1 if any(each.stops for each in found) else 0


def _stops_as_json(found: Sequence[Judged]) -> dict[str, Any]:
    causes = rank_causes(stop for each in found for stop in each.stops)
    return {
        "stops": [stop_as_json(s, each.file, each.wall) for each in found for s in each.stops],
        "unjudged": [each.file for each in found if each.ends_unjudged or each.unjudged],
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


def _say_stops(found: Sequence[Judged], *, has_baseline: bool) -> None:
    def say_table(title: str, heads: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        if rows:
            say("", title)
            say_columns([heads, *rows])

    def file_column(text: str) -> str:
        return text if len(found) > 1 else ""  # an empty column is left out

    every = [stop for each in found for stop in each.stops]
    lost = duration(sum(stop.seconds for stop in every))
    none = "No stops were seen" if any(each.unjudged for each in found) else "No stops"
    if any(each.ends_unjudged for each in found):
        none = "The machine came to stand, but whether in a stop cannot be told"
    say(f"{count(len(every), 'stop')}, {lost} in all" if every else none)
    if not has_baseline:
        say("There is no baseline, so each recording was judged by its own earlier running")
    for each in found:
        if each.end.program_changed:
            say(f"The steps in {each.file} were not judged. {CHANGED}")
        if each.unjudged:
            say(f"In {each.file}, {each.unjudged}")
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
