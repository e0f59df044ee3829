"""How work in progress tells its caller what is happening."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Listener:
    """Says nothing. The commands use a subclass that prints."""

    def notice(self, text: str, station_id: str = "") -> None:
        """Something that was assumed, or that the user should know."""

    def warning(self, text: str, station_id: str = "") -> None:
        """Something that could change the result."""
        self.notice(text, station_id)

    @contextmanager
    def working(self, text: str, steps: int = 1) -> Iterator[Callable[[], None]]:
        """Surrounds work that may take a while. Call what it yields after each step."""
        yield lambda: None
