"""Sending a line that was typed at the console."""

from ctcterm.model.changes import UNCLASSIFIED, Raw
from ctcterm.model.errors import UsageError
from ctcterm.model.text import sentence, to_hex
from ctcterm.session.live import LiveSession
from ctcterm.tui.dialogs.talk import Talk, Text

_CALLS_FOR_HELP = ("help", "h", "?")
_MOST_QUOTED = 40  # characters, so that the cure still fits the message bar


async def send_typed(talk: Talk, session: LiveSession, text: str) -> None:
    engine = session.engine
    if text.split()[0].lower() in _CALLS_FOR_HELP:
        await _help(talk, session)
        return
    raw = engine.family.parse_raw(text, engine.options, engine.protocol, engine.names)
    if _is_stray_text(text, raw):
        raise UsageError(
            f"{text[:_MOST_QUOTED]!r} is no command, so nothing was sent. "
            "Type help, or put text before it to send it anyway"
        )
    if raw.writes and not session.armed:
        raise UsageError(
            f"read-only, and this counts as a write: {raw.meaning}. Press esc, then W to arm"
        )
    if raw.writes or raw.caution:
        lines: Text = [
            (sentence(raw.meaning), "bold"),
            f"Typed: {text}",
            (f"Bytes: {to_hex(raw.frame)}", "quiet"),
        ]
        await talk.ask(f"Send to {session.title}?", lines, {"y": "Send"})
    await talk.insist([warning for warning in (raw.hazard, raw.caution) if warning])
    await talk.work("Sending", lambda _: engine.gate.send_raw(raw, confirmed=True))


def _is_stray_text(text: str, raw: Raw) -> bool:
    """A word such as `exit`, or a slip, that would go out letter for letter."""
    return raw.hazard == UNCLASSIFIED and raw.frame.endswith(f"{text.upper()}\r".encode())


async def _help(talk: Talk, session: LiveSession) -> None:
    hint = session.engine.family.console_hint
    if session.engine.protocol.startswith("modbus"):
        hint = "A PDU in hex: 03 00 12 00 02 reads R10"
    lines = [
        f"{hint}.",
        "",
        "A read is sent at once. A write needs arming and asks first, as do bytes whose effect "
        "ctcterm cannot tell. Up brings back earlier lines, and esc stops typing.",
    ]
    await talk.show("What to type", lines)
