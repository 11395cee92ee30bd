async def test_a_target_and_its_watch_list_come_back(tui, serve, monkeypatch):
    monkeypatch.setattr("ctcterm.link.ports.list_ports", list)
    target, _ = serve("2800")
    async with tui(None) as user:
        await user.sees("None found", "A press")
        await user.press("o")
        await user.answer("Connect to", target)
        await user.sees("remembered as", "R1 10")
        await user.press("a")
        await user.answer("Add to", "R777")
        await user.sees("R777 7770")
    async with tui(None) as user:
        await user.sees("Machines", target)
        await user.press("enter")
        await user.sees("R777 7770")


async def test_one_can_arrive_at_a_jammed_machine(tui, monkeypatch):
    monkeypatch.setattr("ctcterm.link.ports.list_ports", list)
    async with tui(None) as user:
        await user.sees("Arrive at a jammed machine")
        await user.press("down enter")
        await user.sees("STUCK", "Waiting for I5 clampClosed (off)")
