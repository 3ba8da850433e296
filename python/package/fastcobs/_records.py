"""From a log to an array for each type of packet."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import closing
from typing import TYPE_CHECKING, Any

from ._native import Sorting, prefix_of
from ._pieces import Source
from ._read import Batches, read

if TYPE_CHECKING:
    import numpy
    from numpy.typing import DTypeLike, NDArray


def read_records(source: Source, types: Mapping[Any, DTypeLike], **options: Any) -> Records:
    """Sorts the packets of a file by their first bytes, and returns a numpy array for each type.

    source, options: as for `read`.
    types: for each prefix, the dtype of the one record that follows it in a packet. A prefix is bytes, or one byte as a
        number. The longest that matches wins, and `b""` matches all.

    If a prefix comes only with wrong lengths, it warns. That is how a struct with other padding shows.
    """
    if not isinstance(types, Mapping):
        raise TypeError(
            f"types must map prefixes to dtypes, as {{b'': dtype}} does, and not be {type(types).__name__!r}"
        )
    sorting = Sorting(list(types.items()))
    with closing(read(source, **options)) as batches:
        for batch in batches:
            sorting.add(batch)
    return Records(list(types), sorting.finish(), sorting, batches)


class Records(Mapping[Any, "NDArray[Any]"]):
    """An array for each prefix. With `unknown`, `wrong_length` and `damaged`, that is every frame."""

    def __init__(self, keys: list[Any], arrays: list[NDArray[Any]], sorting: Sorting, batches: Batches) -> None:
        self._keys = keys
        self._numbers = {prefix_of(key): number for number, key in enumerate(keys)}
        self._arrays = arrays
        self._sorting = sorting
        self._is_recording = batches._reading.is_recording()
        self.unknown: int = sorting.unknown
        """How many good packets have none of the prefixes."""
        self.wrong_length: int = sorting.wrong_length
        """How many good packets have a prefix, but not the length of its record."""
        self.damaged: int = batches.damaged
        """How many frames were damaged."""
        self.lost: int = batches.lost
        """How often a part of the input was missing, as a `LossWarning` tells."""

    def offsets(self, key: int | bytes) -> NDArray[numpy.int64]:
        """Where the frame of each of these records starts in the stream. That gives the order among types."""
        return self._sorting.offsets(self._number(key))

    def times(self, key: int | bytes) -> NDArray[numpy.datetime64]:
        """When each of these records came, in UTC. Only a recording has times."""
        if not self._is_recording:
            raise ValueError("only a recording has times; `fastcobs decode --record` makes one")
        return self._sorting.times(self._number(key))

    def _number(self, key: int | bytes) -> int:
        try:
            return self._numbers[prefix_of(key)]
        except (KeyError, TypeError, ValueError):
            raise KeyError(key) from None

    def __getitem__(self, key: int | bytes) -> NDArray[Any]:
        return self._arrays[self._number(key)]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)

    def __repr__(self) -> str:
        counts = {key: len(records) for key, records in self.items()}
        others = f"{self.unknown} unknown, {self.wrong_length} of a wrong length, {self.damaged} damaged"
        return f"<fastcobs.Records: {counts}, {others}>"
