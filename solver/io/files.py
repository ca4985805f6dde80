"""Reading text however it was saved, and writing files whole or not at all."""

import codecs
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from solver.errors import ScenarioError, WriteError


def read_bytes(path: Path, most: int) -> bytes:
    try:
        with path.open("rb") as file:
            too_big = os.fstat(file.fileno()).st_size > most
            data = b"" if too_big else file.read(most + 1)
    except (OSError, ValueError) as error:
        raise ScenarioError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
    if too_big or len(data) > most:
        raise ScenarioError(f"{path} is larger than the limit of {most // 10**6} MB")
    return data


def decode(data: bytes) -> str:
    """Text from UTF-8, UTF-16 or Windows-1252, without a byte-order mark and with plain line ends."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", errors="replace")
    elif data[:200].count(0) > len(data[:200]) / 4:  # UTF-16 without its mark
        little = data[1:200:2].count(0) > data[0:200:2].count(0)
        text = data.decode("utf-16-le" if little else "utf-16-be", errors="replace")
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


def _is_stream(path: str | Path) -> bool:
    """Whether `path` is a pipe or a device, which is written in place because it cannot be replaced."""
    if not str(path):
        raise WriteError("cannot write a file with an empty name")
    if Path(path).is_dir() or str(path).endswith(("/", os.sep)):
        raise WriteError(f"cannot write {path}: it is a folder, not a file")
    return Path(path).exists() and not Path(path).is_file()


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


def check_writable(path: str | Path) -> None:
    """Raise now the error that writing `path` would raise after a long run. Nothing is changed."""
    with _plain_write_errors(path):
        if not _is_stream(path):
            with _draft_beside(path) as (_, draft):
                draft.touch(exist_ok=False)


@contextmanager
def write_whole(path: str | Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once all of it is on disk."""
    with _plain_write_errors(path):
        if _is_stream(path):
            with Path(path).open("wb") as stream:
                yield stream
            return
        with _draft_beside(path) as (target, draft):
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):
                shutil.copymode(target, draft)
            draft.replace(target)
