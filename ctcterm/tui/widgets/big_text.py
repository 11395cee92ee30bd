"""Letters five lines high, to be read from across a machine."""

_SHAPES = {
    "0": "111101101101111", "1": "010110010010111", "2": "111001111100111", "3": "111001111001111",
    "4": "101101111001001", "5": "111100111001111", "6": "111100111101111", "7": "111001001010010",
    "8": "111101111101111", "9": "111101111001111", "I": "111010010010111", "F": "111100110100100",
    "O": "01101001100110010110", "N": "10011101101110011001", " ": "00000",
}  # fmt: skip
HEIGHT = 5


def big_text(text: str, width: int) -> list[str]:
    shapes = [_SHAPES.get(char, _SHAPES[" "]) for char in text]
    rows = [
        "0".join(
            shape[row * len(shape) // HEIGHT : (row + 1) * len(shape) // HEIGHT] for shape in shapes
        )
        for row in range(HEIGHT)
    ]
    scale = 2 if 2 * len(rows[0]) <= width else 1
    return [row.replace("0", " " * scale).replace("1", "█" * scale).center(width) for row in rows]
