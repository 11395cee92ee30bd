"""What `/` narrows a list down by."""


class Sieve:
    def __init__(self) -> None:
        self.text = ""

    def __bool__(self) -> bool:
        return bool(self.text.strip())

    def passes(self, *cells: str) -> bool:
        """Every word must be in some cell, in any letter case."""
        row = "\n".join(cells).casefold()
        return all(word in row for word in self.text.casefold().split())
