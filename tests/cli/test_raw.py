import pytest


@pytest.mark.parametrize("words", ["R10", "09 0A 00", "01 05 09 0A 00 EC FF"])
def test_send_takes_text_a_body_or_a_frame(cli, words):
    outcome = cli("send", "sim://2800?baud=0", *words.split())
    assert outcome.code == 0
    assert outcome.out.rstrip().endswith("100")


@pytest.mark.parametrize("words", ["+", "3F 08", "raw 55 AA", "69"])
def test_what_is_hazardous_or_unknown_needs_force(cli, serve, words):
    target, bench = serve("2800")
    outcome = cli("send", target, *words.split())
    assert (outcome.code, list(bench.controllers[0].log)) == (2, [])
    assert "--force" in outcome.err


@pytest.mark.parametrize(
    ("frame", "code", "words"),
    [
        ("01 05 13 03 FF EA FF", 0, "F4"),
        ("01 05 13 03 FF EB FF", 1, "damaged"),
        ("02 01 00 09 44 52 45 41 44 2C 03 09 68 02 0A", 0, "IV2408"),
        ("10 02 10 10 08 08 00 05 00 12 00 03 00 10 03 EF E8", 0, "channel 3"),
    ],
)
def test_decode_tells_the_family_by_the_bytes(cli, frame, code, words):
    outcome = cli("decode", frame)
    assert outcome.code == code
    assert words in outcome.out
