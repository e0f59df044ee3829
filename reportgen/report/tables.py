"""Rows and column widths for the templates' tables."""

import re
from collections.abc import Iterable, Iterator
from html import unescape
from itertools import zip_longest
from typing import Any

from markupsafe import Markup, escape

from reportgen.report.assets import text_width_em
from reportgen.report.numbers import DASH

# The page's width and a cell's padding, in the font size of a normal and of a dense table.
_PAGE_EM, _PADDING_EM = {False: 57.0, True: 64.0}, {False: 0.9, True: 0.6}


def _flat(cells: Iterable[Any]) -> Iterator[Any]:
    for cell in cells:
        yield from cell if isinstance(cell, list) else (cell,)


def row(*cells: Any, text: int = 1, total: bool = False) -> Markup:
    """A table row. `text` is how many leading cells hold words; the others are numbers.

    A row whose first cell is blank belongs to the one above, and stays on its page.
    """
    parts = [
        f"<td{' class=w' if index < text else ''}>{escape(DASH if cell is None else cell)}</td>"
        for index, cell in enumerate(_flat(cells))
    ]
    classes = " ".join(name for name, applies in (("total", total), ("continued", cells[:1] == ("",))) if applies)
    attribute = f' class="{classes}"' if classes else ""
    return Markup(f"<tr{attribute}>{''.join(parts)}</tr>")


def _width_em(text: str) -> float:
    return 1.06 * text_width_em(text)  # room for the bold face


def column_shares(headers: list[str], body: str, text: int, dense: bool) -> list[float]:
    """Each column's percent of the width. WeasyPrint would lay every cell out twice more to find them."""
    rows = [re.findall(r"<td[^>]*>(.*?)</td>", line, re.DOTALL) for line in str.split(body, "</tr>")]
    padding_em, page_em = _PADDING_EM[dense], _PAGE_EM[dense]
    least, wanted = [], []
    for index, (header, *cells) in enumerate(zip_longest(headers, *filter(None, rows), fillvalue="")):
        name, _, unit = header.partition("|")
        lines = {unescape(line).strip(" \n") for cell in cells for line in cell.split("<br>")}
        widest = max(map(_width_em, (*lines, unit)))
        unbroken = (
            min(widest, max(_width_em(word) for line in (*lines, unit) for word in line.split(" ")), 14)
            if index < text
            else widest
        )
        least.append(max(unbroken, *map(_width_em, name.split(" "))) + padding_em)
        wanted.append(max(widest, _width_em(name)) + padding_em)
    if sum(wanted) <= page_em:
        widths = [width + (page_em - sum(wanted)) / len(wanted) for width in wanted]
    else:  # short columns get what they want, and the long ones share the rest
        spare, widths = max(page_em - sum(least), 0), list(least)
        for done, index in enumerate(sorted(range(len(least)), key=lambda n: wanted[n] - least[n])):
            widths[index] += (more := min(wanted[index] - least[index], spare / (len(least) - done)))
            spare -= more
    return [round(100 * width / sum(widths), 1) for width in widths]
