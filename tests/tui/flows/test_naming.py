from functools import partial

from ctcterm.machines.catalogue import find_machine
from ctcterm.model.address import Address
from ctcterm.tui.actions import Action
from ctcterm.tui.flows.naming import name_chosen
from ctcterm.tui.panels.chosen import Chosen

I20 = Address("I", (20,))


async def test_an_input_is_named_described_and_kept(tui):
    async with tui("sim://demo", machine="press4") as user:
        await user.sees("press4")
        app = user.app
        app.perform(
            Action("", "", "", partial(name_chosen, app.talk, app.session, Chosen(address=I20)))
        )
        await user.answer("Name I20", "R10")
        await user.sees("is an address")
        await user.type(["backspace"] * 3 + [*"gate", "enter"])
        await user.answer("Describe I20 gate", "Rear gate")
        await user.sees("Normally closed")
        await user.press("down enter")
        await user.sees("I20 is gate, kept for press4")
    [symbol] = find_machine("press4").with_typed_names([])
    assert (symbol.name, symbol.description, symbol.normally_closed) == ("gate", "Rear gate", True)
