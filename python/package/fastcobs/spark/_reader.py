"""Cuts files into ranges, and reads each into Arrow batches."""

from collections.abc import Iterator
from dataclasses import dataclass

import pyarrow as pa
from pyspark.sql.datasource import DataSourceReader, InputPartition
from pyspark.sql.pandas.types import to_arrow_schema
from pyspark.sql.types import BinaryType, LongType, StringType, StructType

from .._native import Batch
from .._read import read
from ._files import Location
from ._options import Options

SCHEMA = (
    StructType()
    .add("path", StringType())
    .add("offset", LongType())
    .add("data", BinaryType())
    .add("damage", StringType())
)

MOST_ROWS = 16384
"""A batch of tiny frames is cut, since each of its rows repeats the path."""

_COMPRESSED = {"gz": "gzip", "bz2": "bz2", "zst": "zstd", "lz4": "lz4"}

_FILES_TO_A_TASK = 32
"""Opening a file takes time too, so small ones share a task only up to this number."""


@dataclass(frozen=True)
class Range:
    """The frames of one file that start from `start` and before `end`. A compressed file has no end, and is not cut."""

    location: Location
    path: str
    start: int
    end: int | None


@dataclass
class Task(InputPartition):
    ranges: list[Range]


class CobsReader(DataSourceReader):
    def __init__(self, options: Options, schema: StructType) -> None:
        known = {field.name: field.dataType for field in SCHEMA}
        for field in schema:
            if known.get(field.name) != field.dataType:
                raise ValueError(f"the format cobs has no column {field.simpleString()}, only {SCHEMA.simpleString()}")
        self.options = options
        self.schema = to_arrow_schema(schema)

    def partitions(self) -> list[Task]:
        tasks = [Task([])]
        room = self.options.split_size
        for range_, size in self._ranges():
            if tasks[-1].ranges and (size > room or len(tasks[-1].ranges) == _FILES_TO_A_TASK):
                tasks.append(Task([]))
                room = self.options.split_size
            tasks[-1].ranges.append(range_)
            room -= size
        return tasks

    def _ranges(self) -> Iterator[tuple[Range, int]]:
        """Each range with its size on disk. A file that is named twice is read once."""
        seen: set[str] = set()
        for location in map(Location.parse, self.options.paths):
            for file in location.files():
                name = location.name_of(file.path)
                if name in seen:
                    continue
                seen.add(name)
                if file.extension in _COMPRESSED:
                    yield Range(location, file.path, 0, None), file.size
                    continue
                for start in range(0, file.size, self.options.split_size):
                    end = min(start + self.options.split_size, file.size)
                    yield Range(location, file.path, start, end), end - start

    def read(self, partition: InputPartition) -> Iterator[pa.RecordBatch]:
        assert isinstance(partition, Task)
        for range_ in partition.ranges:
            name = range_.location.name_of(range_.path)
            try:
                yield from self._read_range(range_, name)
            except OSError as error:
                raise OSError(f"cannot read {name}: {error}") from error

    def _read_range(self, range_: Range, name: str) -> Iterator[pa.RecordBatch]:
        paths = pa.array([], pa.string())
        with _open(range_) as file:
            batches = read(file, range_.start, range_.end, codec=self.options.codec, keep_tail=self.options.keep_tail)
            for rows in (rows for batch in batches for rows in _rows(batch)):
                if len(paths) < len(rows):
                    paths = pa.repeat(name, len(rows))
                rows_with_path = rows.append_column("path", paths[: len(rows)])
                yield pa.record_batch(rows_with_path.select(self.schema.names).columns, schema=self.schema)


def _open(range_: Range) -> pa.NativeFile:
    system = range_.location.system
    if range_.end is None:
        return system.open_input_stream(range_.path, compression=_COMPRESSED[range_.path.rpartition(".")[2]])
    file = system.open_input_file(range_.path)
    if file.size() < range_.end:
        file.close()
        raise OSError("it has shrunk since the job was planned")
    return file


def _rows(batch: Batch) -> Iterator[pa.RecordBatch]:
    """The packets and the damage in the stream's order, with the columns `offset`, `data` and `damage`."""
    good = pa.record_batch(batch)
    offsets = good["offset"]
    data = good["data"].cast(pa.binary())
    damage = pa.nulls(len(good), pa.string())
    if batch.errors:
        offsets = pa.concat_arrays([offsets, pa.array([error.offset for error in batch.errors], pa.int64())])
        data = pa.concat_arrays([data, pa.nulls(len(batch.errors), pa.binary())])
        damage = pa.concat_arrays([damage, pa.array([error.kind for error in batch.errors], pa.string())])
    rows = pa.record_batch({"offset": offsets, "data": data, "damage": damage})
    if batch.errors:
        rows = rows.sort_by("offset")
    for start in range(0, len(rows), MOST_ROWS):
        yield rows.slice(start, MOST_ROWS)
