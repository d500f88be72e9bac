"""The `dispersal` command."""

import atexit
import errno
import gc
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from dispersal_lab.cli.arguments import parse
from model.support.errors import InputError, WorkerDied

__all__ = ["main"]

_RESUME = "What was finished is saved: run the same command to resume."


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, and return its exit status."""
    _prepare_console()
    # The collector would go over the libraries' objects many times at import, and again at exit.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    remedy = ""
    try:
        options = parse(sys.argv[1:] if arguments is None else arguments)
        remedy = _RESUME if "dry_run" in options else ""  # Only a study has that flag.
        module, function = options.handler.split(":")
        getattr(import_module(f"{__name__}.{module}"), function)(options)
        sys.stdout.flush()
    except InputError as error:
        return _fail(f"Error: {error}", 2)
    except KeyboardInterrupt:
        return _fail(f"\nInterrupted. {remedy}", 130)
    except WorkerDied as error:
        return _fail(f"Error: {error} {remedy}", 1)
    except MemoryError:
        return _fail("Error: out of memory. Use fewer workers or animats, or a smaller map.", 1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        cause = f"{error.strerror or error}{f': {error.filename}' if error.filename else ''}"
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return _fail(f"Error: {cause}. Free some disk space. {remedy}", 1)
        return _fail(
            f"Error: {cause}. Check its permissions, and close any program that has it open. "
            + remedy,
            1,
        )
    return 0


def _fail(message: str, status: int) -> int:
    print(message.rstrip(), file=sys.stderr)
    return status


class _Notices(logging.Handler):
    """Prints above any progress bar."""

    def emit(self, record: logging.LogRecord) -> None:
        from tqdm import tqdm

        tqdm.write(self.format(record), file=sys.stderr)


def _prepare_console() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # A console that is not UTF-8 must not stop a study over an accent in a path.
            stream.reconfigure(errors="backslashreplace", line_buffering=True)
    log = logging.getLogger("dispersal_lab")
    log.handlers, log.propagate = [_Notices()], False
    log.setLevel(logging.INFO)
