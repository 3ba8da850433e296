from collections.abc import Iterable, Iterator
from typing import Any, Protocol, Self, SupportsIndex, final, overload, type_check_only

import numpy
from numpy.typing import DTypeLike, NDArray
from typing_extensions import Buffer

from ._damage import Damage

__all__ = [
    "VERSION",
    "Batch",
    "CobsDecodeError",
    "CobsrDecodeError",
    "Codec",
    "Receiver",
    "Recording",
    "Sorting",
    "Unpacker",
    "arrow_stream",
    "checksum",
    "cobs_decode",
    "cobs_encode",
    "cobsr_decode",
    "cobsr_encode",
    "compression_of",
    "prefix_of",
    "starts_like_recording",
]

VERSION: str

@type_check_only
class _ArrowArray(Protocol):
    def __arrow_c_array__(self) -> tuple[object, object]: ...

@type_check_only
class _ArrowStream(Protocol):
    def __arrow_c_stream__(self) -> object: ...

@final
class Codec:
    """The settings of one link. A codec never changes, so threads can share it, and it can be pickled."""

    def __new__(
        cls,
        scheme: str = "cobs",
        delimiter: int = 0,
        checksum: str | None = None,
        *,
        checksum_skip: int = 0,
        checksum_at: int | None = None,
        checksum_zeroed: bool = False,
        max_frame: int = 67108864,
        leading_delimiter: bool = False,
        short_frames: bool = False,
        accm: int | None = None,
    ) -> Self: ...
    def encode(self, packet: Buffer) -> bytes:
        """Returns the frame of one packet, without a delimiter: `frame` is the one to send."""

    def frame(self, packet: Buffer) -> bytes:
        """Returns the frame of one packet with its delimiters, ready to be written to a port or a socket."""

    def decode(self, frame: Buffer) -> bytes:
        """Returns the packet of one frame that has no delimiter. A damaged frame raises `DecodeError`."""

    def encode_batch(self, packets: Iterable[Buffer] | _ArrowArray | _ArrowStream) -> bytes:
        """Returns the stream of many packets: buffers, an Arrow binary column, or a table with the column `data`."""

    def decode_batch(self, wire: Buffer) -> Batch:
        """Decodes a stream up to its last delimiter. Damage goes to the batch's `errors`."""

    def receiver(self, *, keep_tail: bool = False) -> Receiver:
        """Returns a receiver, for a stream that arrives in pieces."""

    def _range_receiver(self, start: int, end: int, keep_tail: bool) -> Receiver: ...
    @property
    def scheme(self) -> str: ...
    @property
    def delimiter(self) -> int: ...
    @property
    def checksum(self) -> str: ...
    @property
    def max_frame(self) -> int: ...
    def __getnewargs_ex__(self) -> tuple[tuple[()], dict[str, Any]]: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class Batch:
    """Good packets, and the damage among them. It is also an Arrow table with the columns `offset` and `data`."""

    @property
    def errors(self) -> list[Damage]:
        """Each frame that could not be delivered, in order. If they are many, each is made on demand."""

    @property
    def damaged(self) -> int:
        """How many frames could not be delivered."""

    @property
    def times(self) -> list[float] | None:
        """When each good packet of a recording came, in seconds since 1970."""

    @property
    def senders(self) -> list[str] | None:
        """The sender of each good packet of a recording."""

    @property
    def offsets(self) -> list[int]:
        """Where the frame of each good packet starts in the stream."""

    @property
    def consumed(self) -> int:
        """How many bytes were used: by `decode_batch` all up to the last delimiter, and by a receiver all."""

    def records(self, dtype: DTypeLike, prefix: Buffer | int = b"") -> NDArray[Any]:
        """Returns the packets that are `prefix` and then one record of `dtype`, as a numpy array of those records."""

    def __len__(self) -> int: ...
    @overload
    def __getitem__(self, index: SupportsIndex, /) -> bytes: ...
    @overload
    def __getitem__(self, index: slice, /) -> list[bytes]: ...
    def __iter__(self) -> Iterator[bytes]: ...
    def count(self, value: object, /) -> int: ...
    def index(self, value: object, start: int = 0, stop: int | None = None, /) -> int: ...
    def __arrow_c_schema__(self) -> object: ...
    def __arrow_c_array__(self, requested_schema: object | None = None) -> tuple[object, object]: ...
    def __arrow_c_stream__(self, requested_schema: object | None = None) -> object: ...

@final
class Receiver:
    """Decodes a stream that arrives in pieces of any size. `Codec.receiver` makes one."""

    def feed(self, piece: Buffer) -> Batch:
        """Takes the next bytes, and returns the packets and the damage of the frames that end in them."""

    def finish(self) -> Batch:
        """Ends the stream. A frame without its delimiter is damage, unless `keep_tail` was set."""

    def _break_off(self) -> Batch: ...
    @property
    def _is_done(self) -> bool: ...

@final
class Unpacker:
    def __new__(cls, start: bytes) -> Self: ...
    def put(self, piece: bytes) -> None: ...
    def take(self) -> bytes | None: ...

@final
class Recording:
    def __new__(cls, codec: Codec, keep_tail: bool, sender: str | None, sent: bool) -> Self: ...
    def feed(self, piece: bytes) -> tuple[Batch, list[str]]: ...
    def check(self) -> None: ...

@final
class Sorting:
    def __new__(cls, types: list[tuple[Any, DTypeLike]]) -> Self: ...
    def add(self, batch: Batch) -> None: ...
    def finish(self) -> list[NDArray[Any]]: ...
    def offsets(self, number: int) -> NDArray[numpy.int64]: ...
    def times(self, number: int) -> NDArray[numpy.datetime64]: ...
    @property
    def unknown(self) -> int: ...
    @property
    def wrong_length(self) -> int: ...

def arrow_stream(batches: Iterator[Batch], is_recorded: bool) -> object: ...
def compression_of(start: bytes, is_all: bool, path: str | None, codec: Codec) -> tuple[str, bool] | None: ...
def prefix_of(key: Buffer | int) -> bytes: ...
def starts_like_recording(start: bytes) -> bool | None: ...

class CobsDecodeError(Exception): ...
class CobsrDecodeError(Exception): ...

def checksum(name: str, data: Buffer) -> int:
    """Returns the checksum of `data` as a number, whatever its byte order. `name` is one that `Codec` takes."""

def cobs_encode(in_bytes: Buffer, /) -> bytes:
    """Returns the COBS frame of a packet, without a delimiter."""

def cobs_decode(in_bytes: Buffer, /) -> bytes:
    """Returns the packet of a COBS frame that has no delimiter. A damaged frame raises `DecodeError`."""

def cobsr_encode(in_bytes: Buffer, /) -> bytes:
    """Returns the COBS/R frame of a packet, without a delimiter."""

def cobsr_decode(in_bytes: Buffer, /) -> bytes:
    """Returns the packet of a COBS/R frame that has no delimiter. A zero in it raises `DecodeError`."""
