"""A path or a file object as pieces of bytes."""

import errno
import io
import os
import stat
import sys
from collections.abc import Callable
from typing import Any, Protocol, Union

PIECE = 1 << 20
"""The most bytes that are read for one batch."""

SMALL_PIECE = 64 << 10
"""What is read where little may be needed."""

_NO_CONTROLLING_TERMINAL = getattr(os, "O_NOCTTY", 0)
"""Else a port becomes the terminal of a service that opens it, and unplugging it ends the service."""

_PORT_MESSAGE = (
    "read cannot tell a silence on a serial port or a terminal from its end; "
    "feed its bytes to a Codec.receiver(), as in receiver.feed(port.read(port.in_waiting or 1))"
)


class BinaryFile(Protocol):
    def read(self, size: int, /) -> "bytes | None": ...


Source = Union[str, "os.PathLike[str]", BinaryFile]


class Pieces:
    """Bytes that come in pieces, of which the first can be looked at before they are taken."""

    def __init__(self, read_piece: Callable[[int], bytes]) -> None:
        self._read_piece = read_piece
        self._head = b""
        self._has_ended = False

    def peek_until(self, verdict: Callable[[bytes, bool], Any]) -> Any:
        """Gives `verdict` more of the first bytes, and whether they are all, until it says something else than None."""
        while (answer := verdict(self._head, self._has_ended)) is None and not self._has_ended:
            self._head += self._read(SMALL_PIECE)
        return answer

    @property
    def head(self) -> bytes:
        """The bytes that were looked at and not yet taken."""
        return self._head

    def take(self, size: int = PIECE) -> bytes:
        """Up to `size` bytes, as soon as there are any. Nothing is the end."""
        if not self._head:
            return self._read(size)
        piece, self._head = self._head[:size], self._head[size:]
        return piece

    def skip(self, count: int) -> None:
        while count > 0 and (skipped := self.take(min(count, PIECE))):
            count -= len(skipped)

    def _read(self, size: int) -> bytes:
        piece = b"" if self._has_ended else self._read_piece(size)
        self._has_ended = not piece
        return piece


def open_source(source: Source) -> BinaryFile:
    """Opens a path, and checks a file object."""
    if isinstance(source, (str, os.PathLike)):
        _refuse_port_by_path(source)
        return open(
            source, "rb", buffering=0, opener=lambda path, flags: os.open(path, flags | _NO_CONTROLLING_TERMINAL)
        )
    if isinstance(source, io.TextIOBase):
        raise TypeError("the file is open for text; open it with the mode 'rb'")
    if not hasattr(source, "read"):
        name = type(source).__name__
        raise TypeError(f"expected a path or a binary file, not {name!r}; Codec.decode_batch takes bytes in memory")
    # Every port of pyserial has `in_waiting`. To ask the object itself would be to ask the device.
    if any(hasattr(type(file), "in_waiting") for file in (source, getattr(source, "raw", None))):
        raise TypeError(_PORT_MESSAGE)
    if is_terminal(source):
        _refuse_unless_raw(source)
    return source


def is_terminal(file: Any) -> bool:
    return isinstance(getattr(file, "raw", file), io.FileIO) and bool(file.isatty())


def _refuse_port_by_path(path: "str | os.PathLike[str]") -> None:
    if stat.S_ISCHR(os.stat(path).st_mode):
        # An ordinary `open` waits for a modem's carrier.
        flags = os.O_RDONLY | getattr(os, "O_NONBLOCK", 0) | _NO_CONTROLLING_TERMINAL
        with open(os.open(path, flags), "rb", buffering=0) as device:
            if device.isatty():
                _refuse_unless_raw(device)


def _refuse_unless_raw(terminal: Any) -> None:
    """Only after `stty raw` does a terminal give each byte as it comes, and wait out a silence."""
    if sys.platform != "win32":
        import termios

        _, _, _, local_modes, _, _, controls = termios.tcgetattr(terminal)
        if not local_modes & termios.ICANON and controls[termios.VMIN] == 1:
            return
    raise ValueError(_PORT_MESSAGE)


def tell(file: Any) -> "int | None":
    """Where the file stands, or None if it cannot seek. An `mmap` can, though it may lack `seekable`."""
    can_seek = file.seekable() if hasattr(file, "seekable") else hasattr(file, "seek") and hasattr(file, "tell")
    return file.tell() if can_seek else None


def seek(file: Any, target: int) -> None:
    """Moves to `target`, or to the end of a file that is shorter."""
    if file.tell() == target:
        return
    try:
        file.seek(target)
    except (OSError, ValueError):
        # Some files refuse a place past their end.
        file.seek(0, os.SEEK_END)
        if file.tell() > target:
            raise


def pieces_of(file: Any) -> Pieces:
    """The file from where it stands."""
    # A buffered pipe or socket waits in `read` until it has all that was asked for.
    has_read1 = getattr(type(file), "read1", io.BufferedIOBase.read1) is not io.BufferedIOBase.read1

    def read_piece(size: int) -> bytes:
        # `read1` gives nothing both at the end and when a non-blocking file has to wait. `read` tells them apart.
        piece = (has_read1 and file.read1(size)) or file.read(size)
        if piece is None:
            raise BlockingIOError(errno.EAGAIN, "the file is non-blocking; feed its bytes to a Codec.receiver()")
        return piece if type(piece) is bytes else bytes(memoryview(piece))

    return Pieces(read_piece)
