"""Reads a file, or a range of one, a piece at a time."""

from __future__ import annotations

import operator
import os
import sys
import warnings
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any, Literal

from ._content import Unpacking, compression, is_recording
from ._damage import LossWarning
from ._native import Batch, Codec, Recording, arrow_stream
from ._pieces import PIECE, SMALL_PIECE, BinaryFile, Pieces, Source, is_terminal, open_source, pieces_of, seek, tell

_LAST_OFFSET = (1 << 63) - 1

_MOST_WARNINGS = 10
"""Later losses of the same file are only counted."""


def read(
    source: Source,
    start: int | None = None,
    end: int | None = None,
    *,
    codec: Codec | None = None,
    keep_tail: bool = False,
    raw: bool = False,
    sender: str | None = None,
    direction: Literal["received", "sent"] = "received",
    **options: Any,
) -> Batches:
    """Yields the packets and the damage of a file in batches, and holds about 1 MiB and one frame at a time.

    The result is also an Arrow stream: pass it to `pyarrow.table` or `polars.DataFrame`.

    source: a path, or a binary file object, which is left open. It holds a stream or a recording of the tool, and may
        be compressed with gzip or zstd.
    start, end: only the frames whose first byte lies in this range are given. So any cut of a stream into ranges
        yields every frame exactly once. Without `start`, a file object is read from where it stands.
    codec, options: a `Codec`, or the arguments for one, such as `checksum="crc32"`.
    keep_tail: whether the bytes after the last delimiter are decoded as a frame. Else they are damage.
    raw: whether the file is taken as a stream even if it starts like compressed data or a recording.
    sender, direction: of a recording, only this sender, and what was received or what was sent.

    Offsets count from the start of the file, or from the first byte read if it cannot seek. In a compressed file they
    and the range count unpacked bytes, and in a recording each sender has its own.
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
    if direction not in ("received", "sent"):
        raise ValueError(f"direction must be 'received' or 'sent', not {direction!r}")
    if not (sender is None or isinstance(sender, str)):
        raise TypeError(f"sender must be a name, not {type(sender).__name__!r}")
    path = os.fsdecode(source) if isinstance(source, (str, os.PathLike)) else None
    request = Request(
        codec, bool(keep_tail), path, start, end, bool(raw), sender, direction == "sent", path is not None
    )
    return Batches(open_source(source), request)


def _offset(name: str, value: int) -> int:
    offset = operator.index(value)
    if offset < 0:
        raise ValueError(f"{name} must not be negative, but is {offset}")
    return min(offset, _LAST_OFFSET)


@dataclass(frozen=True)
class Request:
    """The arguments of `read`, once they are checked."""

    codec: Codec
    keep_tail: bool
    path: str | None
    """It names the file in messages, and its extension may tell a compression."""
    start: int | None = None
    end: int = _LAST_OFFSET
    raw: bool = False
    sender: str | None = None
    sent: bool = False
    closes_file: bool = False

    @property
    def name(self) -> str:
        return self.path or "the input"


class Batches(Generator[Batch, None, None]):
    """The batches of a file, which `read` returns. They can be had once: one by one, or as an Arrow stream."""

    def __init__(self, file: BinaryFile, request: Request) -> None:
        self._reading = _Reading(file, request)
        self._batches = self._reading.batches()

    @property
    def damaged(self) -> int:
        """How many frames were damaged so far. An Arrow stream has only the good ones."""
        return self._reading.damaged

    @property
    def lost(self) -> int:
        """How often a part of the input was missing so far, as a `LossWarning` tells."""
        return self._reading.lost

    def send(self, value: None, /) -> Batch:
        return self._batches.send(value)

    def throw(self, *exception: Any) -> Batch:
        return self._batches.throw(*exception)

    def close(self) -> None:
        """Stops reading, and closes the file if `read` has opened it."""
        self._batches.close()
        self._reading.close()

    def __arrow_c_stream__(self, requested_schema: object | None = None) -> object:
        """The good packets that are still to come, in a capsule. The first bytes are read now, for the schema."""
        return arrow_stream(self._batches, self._reading.is_recording())


class _Reading:
    """The state of one `read`. It reads nothing before it is first asked, since a pipe may keep it waiting."""

    def __init__(self, file: BinaryFile, request: Request) -> None:
        self._file = file
        self._request = request
        self._pieces: Pieces | None = None
        self._unpacking: Unpacking | None = None
        self._refusal: BaseException | None = None
        self._is_recording = False
        self._position: int | None = None
        """Where the pieces start in the file, if they are its own bytes and it can seek."""
        self.damaged = 0
        self.lost = 0

    def __del__(self) -> None:
        self.close()

    def close(self) -> None:
        if self._request.closes_file:
            self._file.close()  # type: ignore[attr-defined]

    def is_recording(self) -> bool:
        self._begin()
        return self._is_recording

    def batches(self) -> Generator[Batch, None, None]:
        with closing(self):
            pieces = self._begin()
            for batch in self._recording_batches(pieces) if self._is_recording else self._stream_batches(pieces):
                self.damaged += batch.damaged
                if batch or batch.damaged:
                    yield batch
            if self._unpacking and self._unpacking.loss:
                self._report_loss(self._unpacking.loss)

    def _begin(self) -> Pieces:
        # The first bytes are gone by then, so a second try would misread the file.
        if self._refusal is not None:
            raise self._refusal
        if self._pieces is None:
            try:
                self._pieces = self._recognise()
            except BaseException as error:
                self._refusal = error
                self.close()
                raise
        return self._pieces

    def _recognise(self) -> Pieces:
        file, request = self._file, self._request
        is_raw = request.raw or is_terminal(file)
        self._position = tell(file)
        if self._position and request.start is not None and not is_raw:
            seek(file, 0)
            self._position = 0
        pieces = pieces_of(file)
        name, is_compressed = ("", False) if is_raw else compression(pieces, request.path, request.codec)
        if is_compressed:
            self._unpacking = Unpacking(pieces, request.name)
            self._position = None
            pieces = Pieces(self._unpacking.read_piece)
        elif name:
            message = f"{request.name} starts like {name} data, but is read as it is; raw=True says that this is meant"
            warnings.warn(message, stacklevel=_callers_level())
        self._is_recording = not is_raw and is_recording(pieces)
        if self._is_recording and (request.start or request.end != _LAST_OFFSET):
            raise ValueError(f"{request.name} is a recording, so start and end do not go with it")
        if not self._is_recording and (request.sender is not None or request.sent):
            raise ValueError(f"sender and direction go only with a recording, and {request.name} is not read as one")
        return pieces

    def _stream_batches(self, pieces: Pieces) -> Iterator[Batch]:
        request = self._request
        first = (self._position or 0) if request.start is None else request.start
        receiver = request.codec._range_receiver(first, request.end, request.keep_tail)
        if request.start is not None:
            # The byte before the range tells whether a frame starts with the range.
            pieces = self._go_to(pieces, max(first - 1, 0))
        elif first > 0:
            # What the caller has read, such as a header, is no part of the first frame.
            receiver.feed(bytes([request.codec.delimiter]))

        left = request.end - first
        while not receiver._is_done:
            # Past a range, only the rest of one frame is wanted.
            piece = pieces.take(min(PIECE, max(left, SMALL_PIECE)))
            if not piece:
                yield receiver._break_off() if self._unpacking and self._unpacking.loss else receiver.finish()
                return
            yield receiver.feed(piece)
            left -= len(piece)

    def _go_to(self, pieces: Pieces, target: int) -> Pieces:
        if self._position is None or self._position == target:
            pieces.skip(target - (self._position or 0))
            return pieces
        seek(self._file, target)
        return pieces_of(self._file)

    def _recording_batches(self, pieces: Pieces) -> Iterator[Batch]:
        request = self._request
        recording = Recording(request.codec, request.keep_tail, request.sender, request.sent)
        while True:
            piece = pieces.take()
            batch, losses = recording.feed(piece)
            yield batch
            for loss in losses:
                self._report_loss(loss)
            try:
                recording.check()
            except ValueError as error:
                raise ValueError(f"{request.name}: {error}") from None
            if not piece:
                return

    def _report_loss(self, loss: str) -> None:
        self.lost += 1
        if self.lost <= _MOST_WARNINGS:
            warnings.warn(f"{self._request.name}: {loss}", LossWarning, stacklevel=_callers_level())


def _callers_level() -> int:
    """How many frames up the nearest code is that is neither this package nor a generator's machinery."""
    level, frame = 1, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("fastcobs.", "collections.abc")):
        level, frame = level + 1, frame.f_back
    return level
