"""The header, with link, run state, fault and badge; and the line of figures below the panels."""

from ctcterm.model.address import STATUS
from ctcterm.model.tasks import Status
from ctcterm.model.text import clock_time, count, duration, sentence
from ctcterm.session.listening import ListenSession
from ctcterm.session.live import LiveSession
from ctcterm.session.viewable import ReplaySession, Viewable
from ctcterm.tui.verdict import can_be_judged, how_long, present_diagnosis
from ctcterm.tui.widgets.canvas import Line, Span, fit, width_of, wrap

_SLOWED_RATIO = 1.2  # a period this much over the one asked for is more than jitter
_SHORTEST_LINK = 12  # cells that the link's name keeps, however long the state is
_LONGEST_NAME = 16  # so that the run state keeps its room at 80 columns
_BAR: Span = (" │ ", "quiet")


def _state(session: Viewable) -> Span:
    source = session.source
    if isinstance(session, ListenSession) and source.state.phase != "down":
        return session.monitor.state_words(), "" if session.monitor.found else "warn"
    if source.state.phase != "up":
        return (
            ("CONNECTING", "warn")
            if source.state.phase == "connecting"
            else (" NO LINK ", "bad solid")
        )
    diagnosis = present_diagnosis(session)
    tells_state = not source.profile or "status" in source.profile.features
    status = source.sample(STATUS).good if tells_state else None
    if isinstance(status, Status) and status.fault:
        return f"FAULT {source.names.fault(status.fault)}", "bad bold"
    if isinstance(status, Status) and status.stopped:
        return "STOPPED" + "".join(f", {note}" for note in status.notes[:1]), "warn bold"
    if diagnosis.verdict == "abnormal":
        return f"STUCK {how_long(diagnosis, source.now())}".rstrip(), "warn bold"
    if diagnosis.still:
        return f"WAITING {how_long(diagnosis, source.now())}".rstrip(), "warn"
    if not tells_state:
        return "run state unknown", "quiet"
    if not isinstance(status, Status):
        return "run state ?", "warn"
    word, roles = ("RUNNING", "bold") if status.stopped is False else ("no fault", "")
    if diagnosis.verdict == "unknown" and source.profile and can_be_judged(source.profile):
        return f"{word}, not judged", ""  # a jammed machine's program runs too
    return word, f"good {roles}"


def _name(session: Viewable) -> Line:
    if not isinstance(session, LiveSession) or not (name := session.machine_name):
        return []
    name = fit(name, min(width_of([(name, "")]), _LONGEST_NAME))
    return [(f" {name} ", "accent bold") if session.identity.sure else (f" {name}? ", "warn bold")]


def header_line(session: Viewable, width: int) -> Line:
    source = session.source
    badge: Line = [] if source.state.checked else [(" UNCHECKED ", "warn")]
    if isinstance(session, ReplaySession):
        badge.append((" REPLAY ", "accent solid"))
    elif isinstance(session, ListenSession):
        badge.append((" LISTENING ", "accent solid"))
    else:
        badge.append((" ARMED ", "bad solid") if session.armed else (" READ-ONLY ", "good solid"))
    state, roles = _state(session)
    link, name = source.state.detail, _name(session)
    if source.state.phase != "up":
        link = session.port if isinstance(session, LiveSession) else session.title
    model = [_BAR, (source.profile.model, "")] if source.profile else []
    if isinstance(session, ListenSession):
        model = [_BAR, (session.party, "")] if session.party else []
    room = width - width_of(badge) - width_of(name) - 5
    if len(link) + width_of(model) + len(state) > room:
        model = []
    link_width = min(len(link), max(room - len(state), _SHORTEST_LINK))
    link = link if len(link) <= link_width else "…" + link[1 - link_width :]
    left = [*name, (f" {link}", "" if name else "bold"), *model, _BAR]
    state = fit(state, min(len(state), room - len(link) - width_of(model)))
    line = [*left, (state, roles)]
    return [*line, (" " * (width - width_of(line) - width_of(badge)), ""), *badge]


def figures(session: Viewable, width: int) -> list[Line]:
    if isinstance(session, ReplaySession):
        replay = session.replay
        place = f"{duration(replay.now() - replay.start)} of {duration(replay.end - replay.start)}"
        state = f"playing at {replay.speed:g}x" if replay.playing else f"paused ({replay.speed:g}x)"
        return [
            [
                (f" {clock_time(replay.recording.wall(replay.now()))}", "bold"),
                _BAR,
                (place, ""),
                _BAR,
                (state, "accent"),
            ]
        ]
    if isinstance(session, ListenSession):
        return _listening_figures(session, width)
    assert isinstance(session, LiveSession)
    engine = session.engine
    if engine.is_lent:
        return wrap("Polling pauses while a login or a transfer has the line.", width, "warn")
    if engine.state.phase == "down":
        return wrap(
            f"No link: {engine.state.detail}. Trying again; c for other ways.", width, "bad"
        )
    if engine.state.phase == "connecting":
        return [[(f" {engine.state.detail or 'opening'}...", "warn")]]
    pace, tap = session.pace(), engine.tap
    errors = tap.errors - session.errors_at_connect
    parts: list[Span] = []
    if pace.scan:
        slowed = pace.period > _SLOWED_RATIO * max(pace.interval, pace.scan)
        every = f", every {duration(pace.period)}" if slowed else ""
        parts.append((f"scan {duration(pace.scan)}{every}", "quiet"))
    parts.append((f"line {pace.load:.0%}", "quiet"))
    parts.append((count(errors, "error"), "warn" if errors else "quiet"))
    skipped = tap.skipped - session.skipped_at_connect
    if skipped:
        parts.append((f"{count(skipped, 'byte')} skipped", "warn"))
    if tap.echoes:
        parts.append(("echo dropped", "quiet"))
    parts.append(
        ("NOT RECORDING", "bad") if session.recorder.storage.trouble else ("recording", "quiet")
    )
    if session.pulses.running:
        parts.append(("PULSING", "bad bold"))
    return _in_a_line(parts, width)


def _listening_figures(session: ListenSession, width: int) -> list[Line]:
    if session.lost:
        return wrap(sentence(str(session.lost)), width, "bad")
    health = session.monitor.health
    parts: list[Span] = [(count(health.kinds["request"], "request"), "quiet")]
    if (usual := health.latency(0.5)) is not None:
        latency = f"reply {duration(usual)}, max {duration(health.latency(1.0) or 0)}"
        parts.append((latency, "warn" if health.slow else "quiet"))
    troubles = {
        "unanswered": health.kinds["silence"],
        "damaged": health.kinds["damaged"],
        "refused": health.error_replies,
    }
    parts += [(f"{n:,} {word}", "warn" if n else "quiet") for word, n in troubles.items()]
    if in_doubt := health.in_doubt + health.unasked:
        parts.append((f"{in_doubt:,} in doubt", "quiet"))
    if session.values.storage.trouble:
        parts.append(("NOT RECORDING", "bad"))
    return _in_a_line(parts, width)


def _in_a_line(parts: list[Span], width: int) -> list[Line]:
    while sum(len(text) + 3 for text, _ in parts) > width + 1 and (
        calm := [p for p in parts if p[1] == "quiet"]
    ):
        parts.remove(calm[-1])
    return [[(" ", ""), *[span for part in parts for span in (_BAR, part)][1:]]]
