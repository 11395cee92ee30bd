import contextlib
import ipaddress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctcterm.model.errors import UsageError
from ctcterm.model.network import UNSET, check_subnet, parse_host, parse_mask, parse_octets

OCTETS = st.tuples(*[st.integers(0, 255)] * 4)


@given(OCTETS)
def test_leading_zeros_are_decimal(octets):
    assert parse_octets(".".join(f"{octet:03}" for octet in octets)) == octets


@given(st.text() | st.text("0123456789./ "))
def test_any_text_is_taken_or_refused_in_words(text):
    for parse in (parse_mask, parse_octets):
        with contextlib.suppress(UsageError):
            assert len(bytes(parse(text))) == 4


@pytest.mark.parametrize(
    "text", ["1.2.3", "1.2.3.256", "0x1.2.3.4", "１.2.3.4", "127.0.0.1", "224.0.0.1", "0.1.2.3", ""]
)
def test_what_no_device_can_have(text):
    with pytest.raises(UsageError):
        parse_host(text, unset="dhcp")


@pytest.mark.parametrize("text", ["255.0.255.0", "0.0.0.255", "255.255.255.255", "/31", "0"])
def test_what_is_no_mask(text):
    with pytest.raises(UsageError):
        parse_mask(text)


@given(st.integers(22, 30), st.integers(0, 1023), st.integers(0, 1023))
def test_a_subnet_is_judged_as_the_standard_library_does(prefix, host, router):
    ip, gateway = (ipaddress.ip_address("10.0.0.0") + n for n in (host, router))
    subnet = ipaddress.ip_network(f"{ip}/{prefix}", strict=False)
    assert bytes(parse_mask(f"/{prefix}")) == subnet.netmask.packed
    hosts = set(subnet.hosts())
    for other, fits in ((UNSET, True), (tuple(gateway.packed), gateway in hosts - {ip})):
        with contextlib.nullcontext() if fits and ip in hosts else pytest.raises(UsageError):
            check_subnet(tuple(ip.packed), parse_mask(str(prefix)), other)
