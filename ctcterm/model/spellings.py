"""The loose ways in which people write an address, such as `Input 5`, `IN05` and `R1..10`."""

import re
from collections.abc import Mapping

NOT_A_NAME = "address:"  # before an address that is also the name of something else
MOST_WORDS = 9  # Analog In No. 1 to Analog In No. 4
_LONGEST = 80  # characters; it also bounds the work of the patterns

_WORD = r"[a-z]+(?:[ _][a-z]+)*?"
_GAP = r"\.? ?(?:[:#_-]|(?<= )(?:no|nr)\.?)? ?"
_NUMBER = r"\d{1,9}"
_LOOSE = (
    rf"(?P<word>{_WORD})(?:(?P<gap>{_GAP})"
    rf"(?P<at>{_NUMBER}(?: ?, ?{_NUMBER}|(?: ?\[{_NUMBER}\]){{1,2}})?)"
    rf"(?: ?(?P<through>-|\.\.\.?|to) ?(?:(?P<again>{_WORD}){_GAP})?(?P<last>{_NUMBER}))?)?"
    r"(?P<part>\.\w+)?"
)
_DOUBTS = (
    (
        r"%?(?:[iqoea][xb]?|in|out|input|output|d[io]|a[io])[ :_-]*\d+ ?[./:-] ?\d+(?:/\d+)?",
        "it may be a slot and a point, or a byte and a bit, and the numbering of those is not "
        "known. Use the number that the program uses",
    ),
    (
        r"%?[xyq][ :_-]*\d[\da-f]*(?:\.\d+)?|%[a-z]+\d[\d.]*|[a-z]\d+:\d+(?:/\d+)?",
        "other makes write it so, and count from 0, in octal or in hex. "
        "Use the letter and the number that the program uses",
    ),
    (r"(?:i/?o|dio|point)[ :#_-]*\d+", "it may be an input or an output. Say which"),
)


def tidy(text: str) -> str:
    """`text` without what a word processor puts in: odd spaces, dashes and the ellipsis."""
    if not text.isascii():
        text = re.sub("[\u2010-\u2015\u2212]", "-", text).replace("\u2026", "...")
        text = re.sub("[\u00a0\u2000-\u200a\u202f\u3000]", " ", text)
        text = re.sub("[\u200b\u2060\ufeff]", "", text)
    return re.sub("[ \t]+", " ", text).strip()


def letters_of(word: str) -> str:
    return re.sub("[ _]", "", word.lower())


def tightened(text: str, areas: Mapping[str, str]) -> str | None:
    """`text` in the strict form. `areas` gives the area for the `letters_of` each word for it."""
    text = tidy(text).lower().removeprefix(NOT_A_NAME).lstrip()
    match = re.fullmatch(_LOOSE, text, re.ASCII) if len(text) <= _LONGEST else None
    if match is None or (area := areas.get(letters_of(match["word"]))) is None:
        return None
    if match["again"] and areas.get(letters_of(match["again"])) != area:
        return None
    if match["through"] == "-" and "-" in match["gap"] and not match["again"]:
        return None  # I-1-5 is as likely a slot and a point as a range
    last = f"-{match['last']}" if match["last"] else ""
    return area + (match["at"] or "").replace(" ", "") + last + (match["part"] or "")


def doubt_about(text: str) -> str:
    """Why something that is written like an address could mean two things; or nothing."""
    text = tidy(text[:_LONGEST]).lower()
    return next((why for form, why in _DOUBTS if re.fullmatch(form, text, re.ASCII)), "")


def first_point(text: str) -> tuple[str, int] | None:
    """The letters and the first number: the same for `OUT3`, `Out 03` and `out3..5`."""
    match = re.match(rf"({_WORD}){_GAP}({_NUMBER})", tidy(text[:_LONGEST]).lower(), re.ASCII)
    return (letters_of(match[1]), int(match[2])) if match else None
