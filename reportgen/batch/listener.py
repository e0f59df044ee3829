"""How work in progress tells its caller what is happening."""

from collections.abc import Iterator
from contextlib import contextmanager


class Listener:
    """Says nothing. The commands use a subclass that prints."""

    def notice(self, text: str) -> None:
        """Something that was assumed, or that the user should know."""

    @contextmanager
    def working(self, text: str) -> Iterator[None]:
        """Surrounds a step that may take a while."""
        yield
