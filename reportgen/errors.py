"""Failures that a user can mend. Each message names the place, the cause and the fix."""

import os
from threading import Event

interrupted = Event()  # set by Ctrl-C, in the command alone


class ReportgenError(Exception):
    """Base of every error that the commands print without a traceback."""

    exit_code = 1


class DataError(ReportgenError):
    """A file, station or database cannot be used."""


class UsageError(ReportgenError):
    """An argument, a setting or a query is wrong."""

    exit_code = 2


class SideFileError(UsageError):
    """A file that one station's settings name cannot be used. That fails the station, and not the others."""


class DatabaseBusyError(ReportgenError):
    """Another process held the database for longer than the wait allows."""

    exit_code = 75


def as_failure(error: BaseException) -> ReportgenError:
    """One station's bug must not stop the others, and is reported as a bug."""
    if interrupted.is_set():
        raise KeyboardInterrupt
    if isinstance(error, ReportgenError):
        return error
    if os.environ.get("REPORTGEN_DEBUG"):
        raise error
    return DataError(
        f"internal error ({type(error).__name__}: {error}). Set REPORTGEN_DEBUG=1 for a traceback, and report it."
    )
