"""What a file holds, judged by its first bytes as the tool does."""

from __future__ import annotations

from ._native import Codec, Unpacker, compression_of, starts_like_recording
from ._pieces import Pieces


def compression(pieces: Pieces, path: str | None, codec: Codec) -> tuple[str, bool]:
    """The name of the compression that they start like, or "", and whether they are compressed."""
    verdict: tuple[str, bool] = pieces.peek_until(lambda start, is_all: compression_of(start, is_all, path, codec))
    return verdict


def is_recording(pieces: Pieces) -> bool:
    return bool(pieces.peek_until(lambda start, _: starts_like_recording(start)))


class Unpacking:
    """What compressed pieces unpack to. A compression that is not read raises `ValueError`."""

    def __init__(self, packed: Pieces, name: str) -> None:
        self._packed = packed
        self._name = name
        self._rest = b""
        try:
            self._unpacker = Unpacker(packed.head)
        except ValueError as error:
            raise ValueError(f"{name}: {error}, or give raw=True to take it as it is") from None
        self.loss: str | None = None
        """Why the data has ended before the file did, or before its own end."""

    def read_piece(self, size: int) -> bytes:
        unpacked = self._rest or self._next()
        piece, self._rest = unpacked[:size], unpacked[size:]
        return piece

    def _next(self) -> bytes:
        while True:
            try:
                unpacked = self._unpacker.take()
            except EOFError as error:
                self.loss = str(error)
                return b""
            except OSError as error:
                raise OSError(f"{self._name}: {error}") from None
            if unpacked is not None:
                return unpacked
            self._unpacker.put(self._packed.take())
