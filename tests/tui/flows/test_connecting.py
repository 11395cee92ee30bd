async def test_quitting_offers_to_put_outputs_back_and_no_undo_reverses_that(tui, cli):
    async with tui("sim://2800?baud=0", watch=["O1"]) as user:
        device = user.device
        await user.sees("O1 0")
        await user.press("W enter")
        await user.agree("O1: 0 -> 1")
        await user.sees("done")
        await user.press("W q")
        await user.agree("O1: was 0, left at 1")
        await user.until(lambda: len(device.log) == 2)
    assert list(device.log) == [("O1", 1), ("O1", 0)]
    assert "no write" in cli("undo", "sim://2800?baud=0", "--yes").err


async def test_switching_ring_nodes(tui):
    async with tui("sim://2800?baud=0&ring=3", options={"node": 1}, watch=["R1"]) as user:
        await user.sees("node 1", "R1 10")
        await user.pick("c", "Switch ring node")
        await user.answer("A ring speaks", "3")
        await user.sees("node 3", "R1 12")


async def test_the_doctor(tui):
    async with tui("sim://2800?baud=0") as user:
        await user.pick("c", "Doctor")
        await user.sees("0.0% of 100 exchanges")


async def test_a_scan_finds_a_ring_and_asks_which_node(tui, monkeypatch):
    monkeypatch.setattr("ctcterm.link.ports.list_ports", list)
    async with tui("sim://2800?baud=0&ring=3", options={"node": 1}, watch=["R1"]) as user:
        await user.pick("c", "Scan this line")
        await user.sees("a ring of 3")
        await user.press("2")
        await user.sees("node 2", "R1 11")
        await user.pick("c", "Connect to something else")
        await user.sees("Choose what to connect to")
