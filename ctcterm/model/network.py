"""IPv4 settings as people type them. Every number is decimal, so 010 is ten."""

import re
from collections.abc import Sequence

from ctcterm.model.errors import UsageError

Octets = tuple[int, ...]
UNSET: Octets = (0, 0, 0, 0)
_ALL_ONES = 2**32 - 1
_PREFIXES = range(1, 31)  # a longer one leaves no address between the network's and the broadcast
_LOOPBACK, _FIRST_MULTICAST = 127, 224


def dotted(octets: Sequence[int]) -> str:
    return ".".join(map(str, octets))


def _number(octets: Octets) -> int:
    return int.from_bytes(bytes(octets), "big")


def _octets(number: int) -> Octets:
    return tuple(number.to_bytes(4, "big"))


def _mask(prefix: int) -> Octets:
    return _octets(_ALL_ONES ^ (_ALL_ONES >> prefix))


def parse_octets(text: str) -> Octets:
    if re.fullmatch(r"[0-9]{1,3}(\.[0-9]{1,3}){3}", text.strip()):
        octets = tuple(map(int, text.split(".")))
        if max(octets) <= 255:
            return octets
    raise UsageError(
        f"{text!r} is not an IP address. Write four decimal numbers from 0 to 255, as in 192.0.2.10"
    )


def parse_host(text: str, *, unset: str) -> Octets:
    """The word `unset` stands for 0.0.0.0."""
    octets = UNSET if text.strip().lower() == unset else parse_octets(text)
    if octets != UNSET:
        check_host(octets)
    return octets


def check_host(octets: Octets) -> None:
    if octets[0] in (0, _LOOPBACK) or octets[0] >= _FIRST_MULTICAST or not _fits(octets):
        raise UsageError(
            f"no device can have the address {dotted(octets)}. It begins with 1 to 223, and not 127"
        )


def _fits(octets: Octets) -> bool:
    return all(0 <= octet <= 255 for octet in octets)


def parse_mask(text: str) -> Octets:
    """`255.255.255.0`, `/24` or `24`."""
    if prefix := re.fullmatch(r"/?([0-9]{1,2})", text.strip()):
        if int(prefix[1]) in _PREFIXES:
            return _mask(int(prefix[1]))
        raise UsageError(f"a subnet's prefix is /1 to /30, as in /24; not {text.strip()}")
    try:
        mask = parse_octets(text)
    except UsageError:
        raise UsageError(f"{text!r} is not a subnet mask. Write 255.255.255.0, or /24") from None
    check_mask(mask)
    return mask


def check_mask(mask: Octets) -> None:
    if mask not in map(_mask, _PREFIXES):
        raise UsageError(
            f"{dotted(mask)} is not a usable subnet mask. One is 1 to 30 ones and then only zeros, "
            "as in 255.255.255.0"
        )


def check_subnet(ip: Octets, mask: Octets, gateway: Octets) -> None:
    """Raise unless the three fit together. With no address, DHCP supplies all of them."""
    if ip == UNSET:
        return
    check_mask(mask)
    check_host(ip)
    first = _number(ip) & _number(mask)
    last = first | (_ALL_ONES ^ _number(mask))
    subnet = f"{dotted(_octets(first))}/{_number(mask).bit_count()}"
    choose = f"Choose one from {dotted(_octets(first + 1))} to {dotted(_octets(last - 1))}"
    if _number(ip) in (first, last):
        kind = "network" if _number(ip) == first else "broadcast"
        raise UsageError(f"{dotted(ip)} is the {kind} address of {subnet}. {choose}")
    if gateway == ip:
        raise UsageError(
            f"the gateway {dotted(ip)} is the controller's own address. Name the router, or none"
        )
    if gateway != UNSET and not (_fits(gateway) and first < _number(gateway) < last):
        raise UsageError(
            f"the gateway {dotted(gateway)} is no host on the subnet {subnet}. {choose}, or none"
        )
