"""A cursor in a list that is longer than its window."""


class Cursor:
    def __init__(self) -> None:
        self.index = self.top = self.count = 0
        self.page = 1

    def window(self, count: int, height: int) -> range:
        """The items to show, with the cursor among them."""
        self.count, self.page = count, max(height, 1)
        self.index = max(0, min(self.index, count - 1))
        self.top = max(0, min(self.top, self.index, count - self.page), self.index - self.page + 1)
        return range(self.top, min(count, self.top + self.page))

    def page_window(self, count: int, height: int) -> range:
        """For text with no cursor to show: the index is the first line."""
        self.window(max(count - height + 1, 1), 1)
        self.page = max(height, 1)
        return range(self.index, min(count, self.index + height))

    def move(self, steps: int) -> None:
        self.index = max(0, min(self.index + steps, self.count - 1))

    def take_key(self, key: str) -> bool:
        steps = {"up": -1, "down": 1, "pageup": -self.page, "pagedown": self.page}
        steps |= {"home": -self.count, "end": self.count}
        self.move(steps.get(key, 0))
        return key in steps

    def position(self) -> str:
        return f"{self.index + 1} of {self.count}" if self.count > self.page else ""
