"""A diagnosis as a recording keeps it, so that a replay shows it without the baseline."""

import json
import math
from typing import Any, TypeVar, get_args

from ctcterm.diagnosis.findings import Comparison, Diagnosis, Lane, Suspect, Trace, Verdict

WHY, STUCK = "why", "stuck"  # the channels of all of it as JSON, and of its words

T = TypeVar("T")


def stuck_words(diagnosis: Diagnosis) -> str:
    """One line, which is empty unless something is wrong."""
    if diagnosis.verdict != "abnormal":
        return ""
    evidence = [suspect.evidence for suspect in diagnosis.suspects[:1]]
    return " ".join(": ".join([diagnosis.headline, *evidence]).splitlines())


def diagnosis_to_json(diagnosis: Diagnosis) -> str:
    suspects = [
        suspect._asdict() | {"comparison": _comparison_fields(suspect.comparison)}
        for suspect in diagnosis.suspects
    ]
    return json.dumps(diagnosis._asdict() | {"suspects": suspects}, separators=(",", ":"))


def _comparison_fields(comparison: Comparison | None) -> dict[str, Any] | None:
    if comparison is None:
        return None
    return {"seconds": comparison.seconds, "lanes": [lane._asdict() for lane in comparison.lanes]}


def diagnosis_from_json(stored: object) -> Diagnosis | None:
    """None for a gap, or for what is damaged. Keys that it does not know are passed over."""
    try:
        fields = json.loads(_checked(stored, str))
        if fields["verdict"] not in get_args(Verdict):
            return None
        return Diagnosis(
            fields["verdict"],
            _checked(fields["headline"], str),
            tuple(map(_suspect, _checked(fields["suspects"], list))),
            _texts(fields["notes"]),
            _texts(fields["guesses"]),
            None if fields["since"] is None else _number(fields["since"]),
            since_is_exact=bool(fields["since_is_exact"]),
            still=bool(fields["still"]),
            has_baseline=bool(fields["has_baseline"]),
            program_changed=bool(fields["program_changed"]),
            halt=_checked(fields.get("halt", ""), str),
        )
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        return None


def _suspect(fields: dict[str, Any]) -> Suspect:
    comparison = fields["comparison"]
    return Suspect(
        _checked(fields["address"], str),
        _checked(fields["name"], str),
        _number(fields["found"]),
        _number(fields["expected"]),
        _checked(fields["headline"], str),
        _checked(fields["evidence"], str),
        _checked(fields["check"], str),
        _texts(fields["channels"]),
        None if comparison is None else _comparison(comparison),
        {key: _checked(text, str) for key, text in dict(fields.get("details", {})).items()},
    )


def _comparison(fields: dict[str, Any]) -> Comparison:
    lanes = tuple(
        Lane(_checked(n["label"], str), _trace(n["good"]), _trace(n["now"]), bool(n["is_bit"]))
        for n in fields["lanes"]
    )
    return Comparison(_number(fields["seconds"]), lanes)


def _trace(pairs: list[Any]) -> Trace:
    return tuple((_number(at), None if level is None else _number(level)) for at, level in pairs)


def _texts(texts: object) -> tuple[str, ...]:
    return tuple(_checked(text, str) for text in _checked(texts, list))


def _number(value: object) -> float:
    if not isinstance(value, int | float) or not math.isfinite(value):
        raise ValueError("not a number")
    return value


def _checked(value: object, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise TypeError(f"not a {kind.__name__}")
    return value
