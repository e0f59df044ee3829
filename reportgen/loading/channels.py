"""Decides which channel of a station each column of a file continues."""

from typing import Any

from reportgen.readers.types import Channel
from reportgen.readers.units import STORED
from reportgen.results.inputs import FIRST_NEW_KEY


class Channels:
    def __init__(self, station_id: str, rows: list[dict[str, Any]]) -> None:
        self._station_id, self._rows = station_id, sorted(rows, key=lambda row: row["channel_key"])
        self._next_key = FIRST_NEW_KEY

    def keep(self, keys: set[int]) -> None:
        self._rows = [row for row in self._rows if row["channel_key"] in keys]

    def _continued(self, channel: Channel) -> dict[str, Any] | None:
        """A column continues the channel of its name and height. A stated height also settles an assumed one."""
        alike = [row for row in self._rows if (row["column_name"], row["quantity"]) == (channel.name, channel.quantity)]
        row = next((row for row in alike if row["height_m"] == channel.height_m), None)
        return row or next((row for row in alike if row["height_assumed"] and not channel.height_assumed), None)

    def key_for(self, channel: Channel) -> int:
        """Adds the channel if it is new, and else updates it."""
        if (row := self._continued(channel)) is None:
            row = {
                "channel_key": self._next_key,
                "station_id": self._station_id,
                "column_name": channel.name,
                "quantity": str(channel.quantity),
                "unit": STORED[channel.quantity][0],
            }
            self._rows.append(row)
            self._next_key += 1
        row |= {
            "source_unit": channel.source_unit,
            "height_m": channel.height_m,
            "boom_deg": row.get("boom_deg") if channel.boom_deg is None else channel.boom_deg,
            "height_assumed": channel.height_assumed and row.get("height_assumed", True),
            "parent": channel.parent,
        }
        return int(row["channel_key"])

    def rows(self) -> list[dict[str, Any]]:
        """A channel goes by its column's name, unless the station has that name at several heights."""
        for row in self._rows:
            namesakes = [other for other in self._rows if other["column_name"] == row["column_name"]]
            row["channel"] = row["column_name"]
            if len(namesakes) > 1:
                row["channel"] += f"@{row['height_m']:g}" if row["height_m"] is not None else ""
                row["channel"] += f" ({row['quantity']})" if len({n["quantity"] for n in namesakes}) > 1 else ""
        return self._rows
