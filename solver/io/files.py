"""Reading text however it was saved, and writing files whole or not at all."""

import codecs
import itertools
import os
import re
import secrets
import shutil
import time
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, cast

from solver.errors import ScenarioError, WriteError

_DESCRIPTOR = re.compile(r"(?:/dev|/proc/(?P<process>\d+)(?:/task/\d+)?)/fd/(?P<number>\d{1,9})")
_MOST_LINKS = 40
_SHARING_VIOLATION = 32  # Windows' error for a file that is open in another program
_TRIES_WHILE_HELD, _SECONDS_BETWEEN = 5, 0.05  # a virus scanner or an indexer lets go in that time
_HELD = "it is open in another program, such as Excel"
# A Scenario does not know which tables it came from, so `save` and `save_sweep` cannot be told them.
_tables_read: set[Path] = set()


def read_bytes(path: Path, most: int) -> bytes:
    """The whole file, or a ScenarioError if it cannot be read or has more than `most` bytes."""
    try:
        with path.open("rb") as file:
            too_big = (size := os.fstat(file.fileno()).st_size) > most
            # Windows sets aside all the memory that a read asks for. Only a pipe has more than its size says.
            data = b"" if too_big else file.read(size + 1)
            if len(data) > size:
                data += file.read(most - size)
    except (OSError, ValueError) as error:
        raise ScenarioError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
    if too_big or len(data) > most:
        raise ScenarioError(f"{path} is larger than the limit of {most // 10**6} MB")
    return data


def utf16_of(start: bytes) -> str | None:
    """The kind of UTF-16 that a file with these first bytes is in, if any. It may lack its byte-order mark."""
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return None


def decode(data: bytes) -> str:
    """Text from UTF-8, UTF-16 or Windows-1252, without a byte-order mark and with plain line ends."""
    if utf16 := utf16_of(data[:200]):
        text = data.decode(utf16, errors="replace")
    else:
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            text = data.decode("cp1252", errors="replace")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


@contextmanager
def _plain_write_errors(path: str | Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror or error
        raise WriteError(f"cannot write {path}: {reason}") from None


def _descriptor(path: str | Path) -> re.Match[str] | None:
    """The descriptor that a name such as /dev/stdout stands for. `realpath` would go on to the file behind it."""
    link = Path(path)
    for _ in range(_MOST_LINKS):
        link = Path(os.path.realpath(link.parent), link.name)
        if (found := _DESCRIPTOR.fullmatch(str(link))) or not link.is_symlink():
            return found
        link = link.parent / link.readlink()
    return None


def _own_descriptor(path: str | Path) -> int | None:
    found = _descriptor(path)
    return (
        int(found["number"])
        if found and found["process"] in (None, Path(os.path.realpath("/proc/self")).name)
        else None
    )


def _is_stream(path: str | Path) -> bool:
    """Whether `path` is a pipe, a device or an open descriptor, which is written in place and never replaced."""
    if not str(path):
        raise WriteError("cannot write a file with an empty name")
    if "\0" in str(path):
        raise WriteError(f"cannot write {str(path)!r}: a name cannot hold a null character")
    if Path(path).is_dir() or str(path).endswith(("/", os.sep)):
        raise WriteError(f"cannot write {path}: it is a folder, not a file")
    return bool(_descriptor(path)) or (Path(path).exists() and not Path(path).is_file())


@contextmanager
def _draft_beside(path: str | Path) -> Iterator[tuple[Path, Path]]:
    """The real path behind `path`, and a free name beside it that is cleared away afterwards."""
    target = Path(os.path.realpath(path))
    if target.exists() and not os.access(target, os.W_OK):
        raise WriteError(f"cannot write {path}: the file is read-only")
    draft = target.with_name(f".{target.name[:50]}.{secrets.token_hex(4)}.part")
    try:
        yield target, draft
    finally:
        with suppress(OSError):
            draft.unlink()


def _is_held(path: Path) -> bool:
    """Whether another program keeps the file open so that it cannot be replaced. That happens only on Windows."""
    for _ in range(_TRIES_WHILE_HELD):
        try:
            path.rename(path)  # needs the same right as replacing it, and changes nothing
            return False
        except OSError as error:
            if getattr(error, "winerror", None) != _SHARING_VIOLATION:
                return False
        time.sleep(_SECONDS_BETWEEN)
    return True


def _put_in_place(draft: Path, target: Path, path: str | Path) -> None:
    """Replace `target`. If it was opened elsewhere in the meantime, keep the finished file under a free name."""
    with suppress(PermissionError):
        draft.replace(target)
        return
    if _is_held(target):
        names = (target.with_stem(f"{target.stem} ({number})") for number in itertools.count(2))
        draft.rename(kept := next(name for name in names if not name.exists()))
        raise WriteError(f"cannot write {path}: {_HELD}. The new file is saved beside it as {kept.name}")
    draft.replace(target)


def check_writable(path: str | Path) -> None:
    """Raise now the error that writing `path` would raise after a long run. Nothing is changed."""
    with _plain_write_errors(path):
        if not _is_stream(path):
            with _draft_beside(path) as (target, draft):
                draft.touch(exist_ok=False)
                if _is_held(target):
                    raise WriteError(f"cannot write {path}: {_HELD}. Close it there, or choose another name")
        elif (number := _own_descriptor(path)) is not None:
            os.write(number, b"")


def _same_file(one: str | Path, other: str | Path) -> bool:
    """Whether two paths lead to one file, or will once it is written."""
    first, second = Path(os.path.realpath(one)), Path(os.path.realpath(other))
    with suppress(OSError):
        return first == second or Path(one).samefile(other)
    if len({unicodedata.normalize("NFKC", path.name).upper().casefold().rstrip(". ") for path in (first, second)}) > 1:
        return False
    with suppress(OSError):
        if first.parent.samefile(second.parent):
            # Only the file system knows whether it tells these two names apart.
            # tempfile is not used: on Windows it retries almost without end in a folder that is denied.
            (trial := first.parent / f".{secrets.token_hex(4)}.part").mkdir()
            try:
                (trial / first.name).touch()
                return (trial / second.name).exists()
            finally:
                shutil.rmtree(trial, ignore_errors=True)
    return False


def check_outputs(outputs: Iterable[str | Path | None], inputs: Iterable[str | Path] = ()) -> None:
    """Refuse an output that cannot be written, or that would replace an input or another output by any name.

    An output that is None is not asked for. Nothing is changed.
    """
    # A terminal that was read from can be written to without loss.
    taken = [(path, f"it would replace the input {path}") for path in inputs if os.path.isfile(path)]  # noqa: PTH113 (Path's raises for a long name)
    for path in (path for path in outputs if path is not None):
        check_writable(path)
        for other, reason in taken:
            if _same_file(path, other):
                raise WriteError(f"cannot write {path}: {reason}")
        if not _same_file(path, os.devnull):
            taken.append((path, "it is named for two different outputs"))


def protect(table: Path) -> None:
    """Note a table of the user's that this program has read, for `check_unprotected`."""
    _tables_read.add(Path(os.path.realpath(table)))


def check_unprotected(path: str | Path) -> None:
    """Refuse to replace a table that this program has read."""
    check_outputs([path], _tables_read.copy())


@contextmanager
def write_whole(path: str | Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once all of it is on disk."""
    with _plain_write_errors(path):
        if _is_stream(path):
            # A copy of the descriptor goes on from where its owner has got to, and keeps what is there.
            number = _own_descriptor(path)
            mode = "ab" if number is None and _descriptor(path) else "wb"
            with open(path if number is None else os.dup(number), mode) as stream:  # noqa: PTH123
                yield cast(BinaryIO, stream)
            return
        with _draft_beside(path) as (target, draft):
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):
                shutil.copymode(target, draft)
            _put_in_place(draft, target, path)
