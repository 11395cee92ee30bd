"""Correcting what has been learned of a machine."""

from ctcterm.model.errors import UsageError
from ctcterm.model.text import count, duration, sentence
from ctcterm.session.live import LiveSession
from ctcterm.tui.dialogs.talk import Talk
from ctcterm.tui.flows.machines import check_still_on, settle

_WHOSE = "A baseline belongs to one machine."


async def call_normal(talk: Talk, session: LiveSession) -> None:
    await settle(talk, session, _WHOSE)
    connection, stops = session.engine.connection, session.recorder.stops()
    if not stops:
        raise UsageError("there has been no stop to call normal")
    stop = stops[-1]
    await talk.ask(
        "Was the last stop normal?" if stop.ended else "Is this normal?",
        [
            (f"{stop.diagnosis.headline}, for {duration(stop.seconds)}.", "bold"),
            "The baseline learns that such a stop, up to twice as long, is healthy.",
            "If a switch brought the machine to rest, that counts as a pause from now on.",
        ],
        {"y": "That was normal"},
    )
    check_still_on(session, connection)
    if [each.alarm_at for each in session.recorder.stops()[-1:]] != [stop.alarm_at]:
        raise UsageError("another stop has begun meanwhile, so nothing was learned")
    if not session.that_was_normal():
        raise UsageError("the baseline has nothing to learn from that stop")
    talk.say("Learned as normal", "good")


async def start_afresh(talk: Talk, session: LiveSession) -> None:
    await settle(talk, session, _WHOSE)
    connection, stops = session.engine.connection, session.recorder.stops()
    cleared = f"The list of {count(len(stops), 'stop')} is cleared. A report would keep it."
    await talk.ask(
        f"Start the baseline of {session.machine_name or 'this machine'} afresh?",
        [
            f"Baseline\t{sentence(session.recorder.baseline_summary())}",
            "No cause can be named until the machine has been seen running well again.",
            *[cleared] * bool(stops),
        ],
        {"y": "Start afresh"},
        danger=True,
    )
    check_still_on(session, connection)
    session.start_baseline_afresh()
    talk.say("The baseline starts afresh", "good")
