"""Failures that a user can mend. Each message names the place, the cause and the fix."""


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
