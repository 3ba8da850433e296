"""Reads a file, or a range of one, a piece at a time."""

import errno
import io
import operator
import os
from collections.abc import Callable, Generator
from contextlib import AbstractContextManager, nullcontext
from typing import Any, Protocol

from ._native import Batch, Codec

PIECE = 1 << 20
"""The most bytes that are read for one batch."""

_PIECE_PAST_RANGE = 64 << 10
"""Past a range, only the rest of one frame is wanted."""

_LAST_OFFSET = (1 << 63) - 1


class BinaryFile(Protocol):
    def read(self, size: int, /) -> bytes | None: ...


def read(
    source: str | os.PathLike[str] | BinaryFile,
    start: int | None = None,
    end: int | None = None,
    *,
    codec: Codec | None = None,
    keep_tail: bool = False,
    **options: Any,
) -> Generator[Batch, None, None]:
    """Yields the packets and the damage of a file in batches, and holds about 1 MiB and one frame at a time.

    source: a path, or a binary file object, which is left open.
    start, end: only the frames whose first byte lies in this range are given. So any cut of a file into ranges
        yields every frame exactly once. Without `start`, a file object is read from where it stands.
    codec, options: a `Codec`, or the arguments for one, such as `checksum="crc32"`.
    keep_tail: whether the bytes after the last delimiter are decoded as a frame. Else they are damage.

    Offsets count from the start of the file, or from the first byte read if it cannot seek.
    """
    if codec is None:
        codec = Codec(**options)
    elif not isinstance(codec, Codec):
        raise TypeError(f"codec must be a Codec, not {type(codec).__name__!r}")
    elif options:
        raise TypeError(f"codec does not go with {', '.join(options)}")
    start = None if start is None else _offset("start", start)
    end = _LAST_OFFSET if end is None else _offset("end", end)
    if start is not None and start > end:
        raise ValueError(f"start ({start}) is after end ({end})")
    return _batches(_open(source), start, end, codec, bool(keep_tail))


def _offset(name: str, value: int) -> int:
    offset = operator.index(value)
    if offset < 0:
        raise ValueError(f"{name} must not be negative, but is {offset}")
    return min(offset, _LAST_OFFSET)


def _open(source: str | os.PathLike[str] | BinaryFile) -> AbstractContextManager[BinaryFile]:
    if isinstance(source, str | os.PathLike):
        return open(source, "rb", buffering=0)
    if isinstance(source, io.TextIOBase):
        raise TypeError("the file is open for text; open it with the mode 'rb'")
    if not hasattr(source, "read"):
        name = type(source).__name__
        raise TypeError(f"expected a path or a binary file, not {name!r}; Codec.decode_batch takes bytes in memory")
    return nullcontext(source)


def _batches(
    opened: AbstractContextManager[BinaryFile], start: int | None, end: int, codec: Codec, keep_tail: bool
) -> Generator[Batch, None, None]:
    with opened as file:
        position = _tell(file)
        first = (position or 0) if start is None else start
        receiver = codec._range_receiver(first, end, keep_tail)
        if start is not None:
            # The byte before the range tells whether a frame starts with the range.
            _go_to(file, position, max(start - 1, 0))
        elif first > 0:
            # What the caller has read, such as a header, is no part of the first frame.
            receiver.feed(bytes([codec.delimiter]))

        left = end - first
        read_piece = _piece_reader(file)
        while not receiver._is_done:
            piece = read_piece(min(PIECE, max(left, _PIECE_PAST_RANGE)))
            batch = receiver.feed(piece) if piece else receiver.finish()
            if batch or batch.errors:
                yield batch
            if not piece:
                return
            left -= len(piece)


def _tell(file: Any) -> int | None:
    """Where the file stands, or None if it cannot seek. An `mmap` can, though it may lack `seekable`."""
    can_seek = file.seekable() if hasattr(file, "seekable") else hasattr(file, "seek") and hasattr(file, "tell")
    return file.tell() if can_seek else None


def _go_to(file: Any, position: int | None, target: int) -> None:
    """Moves to `target`, or to the end of a file that is shorter."""
    if position is None:
        read_piece = _piece_reader(file)
        while target > 0 and (skipped := read_piece(min(target, PIECE))):
            target -= len(skipped)
    elif position != target:
        try:
            file.seek(target)
        except (OSError, ValueError):
            # Some files refuse a place past their end.
            file.seek(0, os.SEEK_END)
            if file.tell() > target:
                raise


def _piece_reader(file: Any) -> Callable[[int], bytes]:
    # A buffered pipe or socket waits in `read` until it has all that was asked for.
    has_read1 = getattr(type(file), "read1", io.BufferedIOBase.read1) is not io.BufferedIOBase.read1

    def read_piece(size: int) -> bytes:
        # `read1` gives nothing both at the end and when a non-blocking file has to wait. `read` tells them apart.
        piece: bytes | None = (has_read1 and file.read1(size)) or file.read(size)
        if piece is None:
            raise BlockingIOError(errno.EAGAIN, "the file is non-blocking; feed its bytes to a Codec.receiver()")
        return piece

    return read_piece
