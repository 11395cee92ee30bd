"""CTC frames in words. One port carries both protocols, so each frame goes by its looks."""

import re

from ctcterm.devices.ctc.ascii.decode import describe_text
from ctcterm.devices.ctc.binary.decode import describe_reply, describe_request, without_ip_header
from ctcterm.model.names import Names


def decode(data: bytes, request: bytes | None, names: Names) -> str:
    header, data = without_ip_header(data)
    request = request and without_ip_header(request)[1]
    if not data:
        return header + "empty"
    if data[0] == 1 and not request:
        return header + describe_request(data, names)
    if re.fullmatch(rb"[ -~\a\r\n]*[\r\n]", data):
        return describe_text(data, request, names)
    return header + describe_reply(data, request or b"", names)
