"""What happened in a scheduled run, as the tables `runs` and `run_events` keep it."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from reportgen.batch.owner import Outcome
from reportgen.loading.station import Loaded
from reportgen.version import __version__
from reportgen.wording import listed, printable


@dataclass(frozen=True)
class Event:
    station_id: str
    event: str
    code: str
    message: str


@dataclass
class RunLog:
    started_at: datetime
    events: list[Event] = field(default_factory=list)
    outcomes: list[Outcome] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)
    run_id: int | None = None
    finished_at: datetime | None = None

    def note(self, station_id: str, event: str, code: str, message: object) -> None:
        self.events.append(Event(station_id, event, code, printable(str(message))))

    def note_load(self, name: str, loaded: Loaded) -> None:
        for text in loaded.failures:
            self.note(name, "failed", "file", text)
        for text in loaded.files:
            self.note(name, "loaded", "file", text)
        for code, text in loaded.warnings:
            self.note(name, "warning", code, text)

    def note_outcomes(self, outcomes: list[Outcome]) -> None:
        self.outcomes = outcomes
        for outcome in outcomes:
            self.note_load(outcome.station_id, outcome.loaded)
        for outcome in outcomes:
            for text in outcome.warnings:
                if not any(text in known for _, known in outcome.loaded.warnings):
                    self.note(outcome.station_id, "warning", "doubt", text)
            if outcome.paths:
                self.note(outcome.station_id, "reported", "report", listed(outcome.paths))
            if outcome.error:
                self.note(outcome.station_id, "failed", "report", outcome.error)

    def count(self, event: str) -> int:
        return sum(entry.event == event for entry in self.events)

    @property
    def exit_code(self) -> int:
        return int(self.count("failed") > 0)

    def row(self) -> dict[str, Any]:
        """A row of the table `runs`."""
        return {
            "started_at": self.started_at,
            "finished_at": self.finished_at,
            "program_version": __version__,
            "exit_code": self.exit_code,
            "files_loaded": self.count("loaded"),
            "reports_written": self.count("reported"),
            "failures": self.count("failed"),
            "warnings": self.count("warning"),
        }
