"""Standard output and error that cannot stop a command, however they fail."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO


class GuardedStream:
    """Passes text on until a write fails. From then on it drops the text, and `error` says why."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = None if getattr(stream, "closed", False) else stream
        self.encoding = getattr(stream, "encoding", None) or "utf-8"
        self.error: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def isatty(self) -> bool:
        return hasattr(self._stream, "isatty") and bool(self._stream and self._stream.isatty())

    def write(self, text: str) -> int:
        try:
            if self._stream is None:
                raise OSError(errno.EBADF, "standard output is closed")
            if self.error is None:
                try:
                    self._stream.write(text)
                except UnicodeEncodeError:
                    self._stream.write(text.encode(self.encoding, "backslashreplace").decode(self.encoding))
                self._stream.flush()
        except OSError as error:
            self.error = error
        return len(text)

    def flush(self) -> None:
        """Every write is flushed already."""

    def discard_unwritten(self) -> None:
        """Python flushes once more as it exits, and a failure there would change the exit status."""
        if self.error is not None:
            with suppress(OSError, AttributeError), open(os.devnull, "wb") as null:  # noqa: PTH123
                os.dup2(null.fileno(), self.fileno())


def _reserve_closed_descriptors() -> None:
    """Or else the next file to be opened would get the number of standard output, and whatever is printed there."""
    while (number := os.open(os.devnull, os.O_RDONLY)) <= 2:
        os.set_inheritable(number, True)
    os.close(number)


@contextmanager
def guarded_streams() -> Iterator[GuardedStream]:
    """Guard both streams within the block. It gets standard output, to ask whether all was printed."""
    _reserve_closed_descriptors()
    before = sys.stdout, sys.stderr
    sys.stdout, sys.stderr = output, errors = GuardedStream(sys.stdout), GuardedStream(sys.stderr)
    try:
        yield output
    finally:
        sys.stdout, sys.stderr = before
        output.discard_unwritten()
        errors.discard_unwritten()
