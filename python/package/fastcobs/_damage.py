"""A frame that could not be delivered: as data in a batch, and as an exception for a single frame."""

import sys
from collections import UserList
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

_MOST_MADE_AT_ONCE = 1000
"""So many objects take a millisecond or two."""

_SLOTS = {"slots": True} if sys.version_info >= (3, 10) else {}


@dataclass(frozen=True, **_SLOTS)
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


@dataclass(frozen=True)
class RecordedDamage(Damage):
    """Damage in a recording."""

    time: float
    """When the frame ended, in seconds since 1970."""
    sender: str


class LossWarning(UserWarning):
    """A part of the input is missing: compressed data is cut short, or a recording has a hole."""


class DecodeError(ValueError):
    """`Codec.decode` got a damaged frame. `offset` is the byte at fault, and `kind` and `reason` are as in `Damage`."""

    def __init__(self, offset: int, kind: str, reason: str) -> None:
        super().__init__(offset, kind, reason)
        self.offset = offset
        self.kind = kind
        self.reason = reason

    def __str__(self) -> str:
        return f"at offset {self.offset}: {self.reason}"


class _Maker(Protocol):
    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> Damage: ...


def damage_list(maker: _Maker) -> "list[Damage] | _LazyDamageList":
    """What `Batch.errors` is. The extension calls this."""
    if len(maker) <= _MOST_MADE_AT_ONCE:
        return [maker[index] for index in range(len(maker))]
    return _LazyDamageList(maker)


class _LazyDamageList(UserList[Damage]):
    """A long list of damage. Reading it makes only the objects that are asked for, and changing it makes them all.

    It is no subclass of `list`, because C code would look past these methods and see an empty one.
    """

    def __init__(self, maker: _Maker) -> None:
        self._maker = maker

    @cached_property
    def data(self) -> list[Damage]:  # type: ignore[override]
        return list(self)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """So `isinstance` takes it for a list, and `UserList` makes real ones of its sums and copies."""
        return list

    def _items(self) -> Any:
        return self.__dict__.get("data", self._maker)

    def __len__(self) -> int:
        return len(self._items())

    def __iter__(self) -> Iterator[Damage]:
        items: Iterator[Damage] = iter(self._items())
        return items

    def __getitem__(self, index: Any) -> Any:
        items = self._items()
        try:
            places = range(len(items))[index]
        except IndexError:
            raise IndexError("list index out of range") from None
        return [items[place] for place in places] if isinstance(places, range) else items[places]

    def __contains__(self, item: object) -> bool:
        return any(mine == item for mine in self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, (list, UserList)):
            return NotImplemented
        return len(self) == len(other) and all(mine == theirs for mine, theirs in zip(self, other))

    def __copy__(self) -> list[Damage]:  # type: ignore[override]
        return list(self)

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return list, (list(self),)


# Tracebacks and pickles get the public names.
Damage.__module__ = RecordedDamage.__module__ = DecodeError.__module__ = LossWarning.__module__ = "fastcobs"
