"""Simulated factory machines, each with healthy recordings and five stops of known cause.

They are dial assemblers, machining cells, cartoners, leak test stands, presses and transfer
lines. The seed picks the machine, its size, timing, wiring and names, and how it is programmed.
`cases.write_machine` writes one of them.
"""
