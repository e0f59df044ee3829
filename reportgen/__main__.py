"""The command's entry point. It sets up Ctrl-C before the slow imports."""

import os
import signal
import sys

from reportgen import errors

INTERRUPTED = 130


class _Interrupt(KeyboardInterrupt):
    """If the plain one passes through an exec(), as in an import, Python ends by the signal and not with our code."""


def _interrupt(*_: object) -> None:
    """Libraries turn an interrupt into errors of their own, or swallow it, so it is remembered too."""
    if errors.interrupted.is_set():
        os._exit(INTERRUPTED)
    errors.interrupted.set()
    sys.unraisablehook = lambda _: os._exit(INTERRUPTED)
    raise _Interrupt


def main() -> None:
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        signal.signal(signal.SIGINT, _interrupt)
    try:
        try:
            from reportgen.cli.main import main as command

            command()
        finally:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
    except BaseException:
        if errors.interrupted.is_set():
            sys.exit(INTERRUPTED)
        raise


if __name__ == "__main__":
    main()
