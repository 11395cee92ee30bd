from pathlib import Path

from ctcterm.model.names import Symbol

FAST = "sim://2800?baud=0"


def name_things(user):
    session = user.app.session
    at = session.source.names.book.parse_one
    symbols = [
        Symbol("[b]dwell", "register", at("R21"), description="[i]Hold time"),
        Symbol("dwellLong", "register", at("R22")),
    ]
    session.use_symbols(symbols, Path("names.csv"))
    return session


def polled(session):
    return {str(address) for wish in session.source.subscriptions for address in wish.addresses}


async def test_the_list_shows_address_name_state_and_description_and_fills_the_box(tui):
    async with tui(FAST, watch=["R1"]) as user:
        session = name_things(user)
        await user.press("a h o l d")
        await user.sees("R21 [b]dwell 210 [i]Hold time", without=["dwellLong"])
        user.device.registers[21] = 77
        await user.sees("R21 [b]dwell 77")
        await user.press("ctrl+u r 2 down down")
        await user.sees("▸ R22 dwellLong 220")
        await user.press("enter")
        await user.until(lambda: list(map(str, session.lists.addresses)) == ["R1", "R22"])
        await user.until(lambda: "R21" not in polled(session))


async def test_what_a_read_acts_on_is_listed_but_not_read(tui, monkeypatch):
    async with tui(FAST, watch=["R1"]) as user:
        session = name_things(user)
        monkeypatch.setattr(
            type(session.engine.family),
            "read_cautions",
            lambda _, addresses: ["it acts" for address in addresses if str(address) == "R21"],
        )
        await user.press("a d w")
        await user.sees("R22 dwellLong 220", "R21 [b]dwell [i]Hold time")
        await user.until(lambda: "R21" not in polled(session))
