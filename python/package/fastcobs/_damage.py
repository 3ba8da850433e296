"""A frame that could not be delivered: as data in a batch, and as an exception for a single frame."""

from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Damage:
    """A frame of a stream that could not be delivered."""

    offset: int
    """Where the frame starts in the stream."""
    kind: str
    """A name that never changes, such as `cut-block`, `bad-checksum`, `too-long` or `unfinished`."""
    reason: str = field(repr=False, compare=False)
    """The kind in words."""

    def __str__(self) -> str:
        return f"damaged frame at offset {self.offset}: {self.reason}"


class DecodeError(ValueError):
    """`Codec.decode` got a damaged frame. `offset` is the byte at fault, and `kind` and `reason` are as in `Damage`."""

    def __init__(self, offset: int, kind: str, reason: str) -> None:
        super().__init__(offset, kind, reason)
        self.offset = offset
        self.kind = kind
        self.reason = reason

    def __str__(self) -> str:
        return f"at offset {self.offset}: {self.reason}"


# Tracebacks and pickles get the public names.
Damage.__module__ = DecodeError.__module__ = "fastcobs"
