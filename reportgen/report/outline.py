"""What templates use to number their chapters, figures and tables, and to place charts."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from markupsafe import Markup

FULL_WIDTH_PT, HALF_WIDTH_PT = 490, 240


@dataclass(frozen=True)
class ChartSlot:
    name: str
    width_pt: float
    height_pt: float
    description: str

    @property
    def token(self) -> str:
        return f"<!--chart {self.name} {self.width_pt:g} {self.height_pt:g}-->"


@dataclass
class Outline:
    chapters: list[tuple[str, str, str]] = field(default_factory=list)  # anchor, number, title
    tables: list[tuple[int, str]] = field(default_factory=list)  # number, and the SQL behind it
    charts: list[ChartSlot] = field(default_factory=list)
    figures: int = 0

    def chapter(self, anchor: str, title: str, appendix: bool = False) -> str:
        before = sum(number.isalpha() == appendix for _, number, _ in self.chapters)
        self.chapters.append((anchor, chr(ord("A") + before) if appendix else str(before + 1), title))
        return self.chapters[-1][1]

    def table(self, source: str) -> int:
        self.tables.append((len(self.tables) + 1, source))
        return len(self.tables)

    def figure(self) -> int:
        self.figures += 1
        return self.figures

    def chart(self, name: str, wide: bool, height_pt: float, description: str) -> Markup:
        """A placeholder: the HTML takes the chart inline, and the PDF as an image."""
        self.charts.append(ChartSlot(name, FULL_WIDTH_PT if wide else HALF_WIDTH_PT, height_pt, description))
        return Markup(self.charts[-1].token)


def where(rows: Iterable[Any] | None, **wanted: Any) -> list[Any]:
    return [found for found in rows or () if all(getattr(found, name) == value for name, value in wanted.items())]


def one(rows: Iterable[Any] | None, **wanted: Any) -> Any:
    return next(iter(where(rows, **wanted)), None)
