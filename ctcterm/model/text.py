"""Text from devices and files is data: these keep it so, and put numbers into words."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from datetime import datetime

UNDECIDED = "it may or may not have been carried out"
_HIDDEN = "[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
_ESCAPES = {"\n": "\\n", "\r": "\\r", "\t": "\\t", "\a": "\\a"}


def visible(text: str) -> str:
    """`text` with control characters spelled out, so that it cannot drive a terminal."""
    return text if text.isprintable() else re.sub(_HIDDEN, _spell, text)


def _spell(match: re.Match[str]) -> str:
    code = ord(match[0])
    return _ESCAPES.get(match[0]) or (f"\\x{code:02x}" if code < 256 else f"\\u{code:04x}")


def to_hex(data: bytes) -> str:
    return data.hex(" ").upper()


def from_hex(text: str) -> bytes | None:
    """Bytes written as `01 05`, `0105`, `0x01,0x05` or `01H,05H`."""
    words = [re.sub(r"^0x|h$", "", word) for word in re.split(r"[\s,:]+", text.lower()) if word]
    if words and all(re.fullmatch("([0-9a-f]{2})+", word) for word in words):
        return bytes.fromhex("".join(words))
    return None


def duration(seconds: float) -> str:
    if abs(seconds) < 0.0995:
        return f"{seconds * 1000:.0f} ms"
    if abs(seconds) < 9.95:
        return f"{seconds:.2f} s" if abs(seconds) < 0.995 else f"{seconds:.1f} s"
    if abs(seconds) < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if abs(seconds) < 7200 else f"{seconds / 3600:.1f} h"


def over(seconds: float) -> str:
    """A time whose beginning was not seen, so it is never rounded up."""
    steps = ((0.0995, 0.001), (0.995, 0.01), (10, 0.1), (120, 1), (7200, 60))
    step = next((step for limit, step in steps if seconds < limit), 360)
    return f"over {duration(int(max(seconds, 0.0) / step + 1e-6) * step)}"


def local_time(seconds: float) -> "datetime":
    from datetime import UTC, datetime, timedelta

    try:
        return datetime.fromtimestamp(seconds, UTC).astimezone()
    except OSError:  # Windows knows no time zone until a day after 1970 began
        zone = datetime.now().astimezone().tzinfo
        return (datetime.fromtimestamp(0, UTC) + timedelta(seconds=seconds)).astimezone(zone)


def clock_time(seconds: float) -> str:
    return local_time(seconds).strftime("%H:%M:%S.%f")[:-3]


def day_words(seconds: float, now: float) -> str:
    """`today at 14:03`, `yesterday`, `Tuesday` within a week, or else the date."""
    then = local_time(seconds)
    days = (local_time(now).date() - then.date()).days
    if days in (0, 1):
        return f"{('today', 'yesterday')[days]} at {then:%H:%M}"
    return f"{then:%A}" if 0 < days < 7 else f"on {then:%Y-%m-%d}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def listed(texts: Sequence[str], most: int, *, before_more: str = ", and") -> str:
    more = f"{before_more} {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def is_bad_news(meaning: str) -> bool:
    """Whether a decoded frame is an error reply, or damaged."""
    return bool(re.search(r"(?:^|; |^#\d+ )(?:error|damaged|NAK)\b", meaning))


def outcome_of(meaning: str) -> Literal["done", "refused", "unknown"]:
    """How a typed write ended, by its decoded reply."""
    if not is_bad_news(meaning):
        return "done"
    return "unknown" if meaning.endswith(UNDECIDED) else "refused"


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]
