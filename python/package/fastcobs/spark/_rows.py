"""From a batch to Spark's rows."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pyarrow as pa

from .._native import Batch

MOST_ROWS = 16384
"""A batch of tiny frames is cut, since each of its rows repeats the path."""

ARROW_TYPES = {
    "path": pa.string(),
    "offset": pa.int64(),
    "data": pa.binary(),
    "damage": pa.string(),
    "time": pa.timestamp("us", "UTC"),
    "sender": pa.string(),
}


def rows_of(batch: Batch) -> Iterator[pa.RecordBatch]:
    """Packets and damage in order, with `offset`, `data` and `damage`, and a recording's `time` and `sender`."""
    good = pa.record_batch(batch)
    is_recorded = "time" in good.schema.names
    columns = {
        "offset": good["offset"],
        "data": good["data"].cast(pa.binary()),
        "damage": pa.nulls(len(good), pa.string()),
    }
    if is_recorded:
        columns.update(time=good["time"], sender=good["sender"].cast(pa.string()))
    rows = pa.record_batch(columns)
    if batch.damaged:
        damage = _damage_columns(batch, is_recorded)
        rows = pa.record_batch({name: pa.concat_arrays([columns[name], damage[name]]) for name in columns})
        rows = rows.sort_by([(name, "ascending") for name in ("time", "offset") if name in columns])
    for start in range(0, len(rows), MOST_ROWS):
        yield rows.slice(start, MOST_ROWS)


def _damage_columns(batch: Batch, is_recorded: bool) -> dict[str, pa.Array]:
    errors: list[Any] = list(batch.errors)
    columns = {
        "offset": pa.array([error.offset for error in errors], pa.int64()),
        "data": pa.nulls(len(errors), pa.binary()),
        "damage": pa.array([error.kind for error in errors], pa.string()),
    }
    if is_recorded:
        columns["time"] = pa.array([round(error.time * 1e6) for error in errors], ARROW_TYPES["time"])
        columns["sender"] = pa.array([error.sender for error in errors], pa.string())
    return columns


def loss_row() -> pa.RecordBatch:
    """Says that a part of the file is missing. Nobody would see a worker's warning."""
    return pa.record_batch({"damage": ["lost"]})
