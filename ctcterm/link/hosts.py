"""IP addresses as they stand on labels and in drawings, where 010 is ten."""

import re

from ctcterm.model.errors import UsageError

_PART = r"(?:\d+|0x[\da-f]*)"


def decimal_host(host: str) -> str:
    """A host that no resolver can misread. They take 010 for 8, and 127.1 for 127.0.0.1."""
    plain = host.strip()
    if not plain.isascii():
        import unicodedata

        plain = unicodedata.normalize("NFKC", plain)  # as the resolver does with wide digits
    ipv6_lead, colon, address = plain.rpartition(":")
    is_numeric = re.fullmatch(rf"{_PART}(?:\.{_PART})*\.?", address, re.ASCII | re.IGNORECASE)
    if not is_numeric or (colon and "." not in address):
        return host
    parts = [part.lstrip("0") or "0" for part in address.removesuffix(".").split(".")]
    if len(parts) != 4 or not all(p.isdecimal() and len(p) <= 3 and int(p) <= 255 for p in parts):
        raise UsageError(
            f"{host} is not an IP address. Write four decimal numbers from 0 to 255, "
            "as in 192.0.2.10"
        )
    return ipv6_lead + colon + ".".join(parts)


def has_padded_address(text: str) -> bool:
    """Whether a target has an IP address with leading zeros, which older releases read as octal."""
    return bool(re.search(r"://\[?(?:\d+\.){0,3}0\d", text))
