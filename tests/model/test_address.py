import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctcterm.devices.registry import family_named
from ctcterm.model.address import Address, summarize
from ctcterm.model.errors import UsageError
from ctcterm.model.names import Symbol

CTC = family_named("ctc")


@pytest.mark.parametrize(
    ("family", "typed", "canonical"),
    [
        ("ctc", "r10", "R10"),
        ("ctc", "ai2", "AI2"),
        ("ctc", "d2,7", "D2,7"),
        ("ctc", "s1.POSITION", "S1.position"),
        ("ctc", "R010.3", "R10.3"),
        ("ctc", "v36201[2][5]", "V36201[2][5]"),
        ("ctc", "V36201[2]", "V36201[2][0]"),
        ("ctc", "i1-3", "I1 I2 I3"),
        ("ctc", "R9-R10", "R9 R10"),
        ("ctc", "D2,1-2", "D2,1 D2,2"),
        ("deltamax", "fv0-16", "FV0 FV8 FV16"),
        ("deltamax", "f0", "F0"),
        ("m1450", "Low_Limit", "low_limit"),
    ],
)
def test_addresses_come_out_in_their_canonical_spelling(family, typed, canonical):
    assert " ".join(map(str, family_named(family).book.parse(typed))) == canonical


@pytest.mark.parametrize(
    ("family", "typed", "cause"),
    [
        ("ctc", "R0", "from 1 to 65535"),
        ("ctc", "R1-99999999", "from 1 to 65535"),
        ("ctc", "R5-1", "backwards"),
        ("ctc", "R10.32", "not an address"),
        ("ctc", "R1-I5", "not an address"),
        ("ctc", "R١", "not an address"),
        ("ctc", "R1\r+", "not an address"),
        ("deltamax", "IV6", "not aligned"),
        ("m1450", "cam41", "from 1 to 40"),
    ],
)
def test_a_wrong_address_is_told_why(family, typed, cause):
    with pytest.raises(UsageError, match=cause):
        family_named(family).book.parse(typed)


@given(st.from_regex(r"[RIDSVrv][0-9]{0,5}[-,.\[]?[0-9]{0,3}\]?", fullmatch=True) | st.text())
def test_whatever_parses_parses_again_from_its_spelling(text):
    try:
        addresses = CTC.book.parse(text)
    except UsageError:
        return
    assert all(CTC.book.parse(str(address)) == [address] for address in addresses[:3])


@given(st.lists(st.integers(1, 30), unique=True, min_size=1))
def test_a_summary_names_exactly_what_it_sums_up(numbers):
    addresses = [Address("R", (number,)) for number in numbers]
    assert CTC.names().resolve_line(summarize(addresses, 99)) == addresses


def test_names_serve_wherever_addresses_do():
    names = CTC.names(
        [
            Symbol("Count", "register", Address("R", (10,))),
            Symbol("recipes", "variant", Address("V", (36201,))),
        ]
    )
    assert list(map(str, names.resolve_line("count, COUNT.3 recipes[1][2] faultCode"))) == [
        "R10",
        "R10.3",
        "V36201[1][2]",
        "R13032",
    ]
    with pytest.raises(UsageError, match="Did you mean Count"):
        names.resolve("Cuont")


def test_a_name_never_redirects_an_address_and_a_doubled_one_is_refused():
    outputs = [
        Symbol(name, "output", Address("O", (n,)))
        for name, n in (("O1", 7), ("ram", 2), ("ram", 3))
    ]
    assert CTC.names(outputs).resolve("O1") == [Address("O", (1,))]
    with pytest.raises(UsageError, match="O2 and O3"):
        CTC.names(outputs).resolve("ram")
