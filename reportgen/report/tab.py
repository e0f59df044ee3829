"""WAsP's observed wind climate (.tab)."""

from collections.abc import Sequence


def tab_text(title: str, latitude: float, longitude: float, height_m: float, counts: Sequence[Sequence[float]]) -> str:
    """`counts` has a row for each 1 m/s bin from 0, and a column for each sector from north."""
    totals = [sum(column) for column in zip(*counts, strict=True)]
    lines = [
        " ".join(title.encode("ascii", "replace").decode().split()),
        f"{latitude:.6f} {longitude:.6f} {height_m:.2f}",
        f"{len(totals)} 1.0 0.0",  # sectors, speed factor, direction offset
        " " * 6 + " ".join(f"{100 * total / sum(totals):9.4f}" for total in totals),
    ]
    for upper_ms, row in enumerate(counts, 1):
        per_mille = (1000 * count / total if total else 0 for count, total in zip(row, totals, strict=True))
        lines.append(f"{upper_ms:5.1f} " + " ".join(f"{share:9.4f}" for share in per_mille))
    return "\r\n".join(lines) + "\r\n"
