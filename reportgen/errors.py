"""Failures that a user can mend. Each message names the place, the cause and the fix."""

import os


class ReportgenError(Exception):
    """Base of every error that the commands print without a traceback."""

    exit_code = 1


class DataError(ReportgenError):
    """A file, station or database cannot be used."""


class UsageError(ReportgenError):
    """An argument, a setting or a query is wrong."""

    exit_code = 2


class DatabaseBusyError(ReportgenError):
    """Another process held the database for longer than the wait allows."""

    exit_code = 75


def as_failure(error: BaseException) -> ReportgenError:
    """One station's bug must not stop the others, and is reported as a bug."""
    if isinstance(error, ReportgenError):
        return error
    if os.environ.get("REPORTGEN_DEBUG"):
        raise error
    return DataError(
        f"internal error ({type(error).__name__}: {error}). Set REPORTGEN_DEBUG=1 for a traceback, and report it."
    )
