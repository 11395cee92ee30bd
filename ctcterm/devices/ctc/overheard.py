"""Other people's talk in binary and ASCII, which one port may carry in turn."""

import re

from ctcterm.devices.captures import Cut
from ctcterm.devices.ctc.ascii import overheard as text
from ctcterm.devices.ctc.binary import overheard as binary
from ctcterm.devices.dialect import Answer, Asked, Dialect


def _is_text(frame: bytes) -> bool:
    return bool(re.fullmatch(rb"[ -~\a\r\n]+", frame))


class CtcDialect(Dialect):
    protocol = "auto"
    title = "CTC"
    may_be_text = True

    def cut(self, data: bytes, *, is_all: bool) -> Cut | None:
        if cut := binary.cut(data):
            return cut
        if not is_all and binary.may_be_coming(data):  # its length byte can be a CR or an LF
            return None
        return text.cut(data, is_all=is_all)

    def asked(self, request: bytes) -> Asked:
        return text.asked(request) if _is_text(request) else binary.asked(request)

    def answer(self, request: bytes, reply: bytes) -> Answer | None:
        if _is_text(request) != _is_text(reply):
            return None
        return text.answer(request, reply) if _is_text(request) else binary.answer(request, reply)

    def is_begun(self, request: bytes, pieces: bytes) -> bool:
        return _is_text(request) and _is_text(pieces) and text.is_begun(request, pieces)

    def bare(self, frame: bytes) -> bytes:
        return frame.strip(b"\n") if _is_text(frame) and b"\r" in frame else frame

    def protocol_of(self, frame: bytes) -> str:
        return "ascii" if _is_text(frame) else "binary"
