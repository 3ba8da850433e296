"""Cuts files into ranges, and reads each into Arrow batches."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import pyarrow as pa
from pyspark.sql.datasource import DataSourceReader, InputPartition
from pyspark.sql.types import BinaryType, LongType, StringType, StructType, TimestampType

from .._content import compression, is_recording
from .._pieces import pieces_of
from .._read import Batches, Request
from ._files import Location
from ._options import Options
from ._rows import ARROW_TYPES, loss_row, rows_of

SCHEMA = (
    StructType()
    .add("path", StringType())
    .add("offset", LongType())
    .add("data", BinaryType())
    .add("damage", StringType())
)

_ALL_COLUMNS = StructType(list(SCHEMA)).add("time", TimestampType()).add("sender", StringType())
"""A schema may ask for the last two, which only a recording fills."""

_UNPACKED_BY_ARROW = {"bzip2": "bz2", "lz4": "lz4"}
"""`read` refuses these, since it cannot count on pyarrow."""

_FILES_TO_A_TASK = 32
"""Opening a file takes time too, so small ones share a task only up to this number."""


@dataclass(frozen=True)
class Range:
    """The frames of one file that start from `start` and before `end`."""

    location: Location
    path: str
    start: int
    end: int
    is_whole: bool
    """Only a plain stream is ever cut."""


@dataclass
class Task(InputPartition):
    ranges: list[Range]


class CobsReader(DataSourceReader):
    def __init__(self, options: Options, schema: StructType) -> None:
        known = {field.name: field.dataType for field in _ALL_COLUMNS}
        for field in schema:
            if known.get(field.name) != field.dataType:
                columns = _ALL_COLUMNS.simpleString()
                raise ValueError(f"the format cobs has no column {field.simpleString()}, only {columns}")
        self.options = options
        self.schema = pa.schema([(name, ARROW_TYPES[name]) for name in schema.names])

    def partitions(self) -> list[Task]:
        tasks = [Task([])]
        room = self.options.split_size
        for range_ in self._ranges():
            size = range_.end - range_.start
            if tasks[-1].ranges and (size > room or len(tasks[-1].ranges) == _FILES_TO_A_TASK):
                tasks.append(Task([]))
                room = self.options.split_size
            tasks[-1].ranges.append(range_)
            room -= size
        return tasks

    def _ranges(self) -> Iterator[Range]:
        """A file that is named twice is read once."""
        seen: set[str] = set()
        for location in map(Location.parse, self.options.paths):
            for file in location.files():
                name = location.name_of(file.path)
                if name in seen:
                    continue
                seen.add(name)
                step = self.options.split_size
                if file.size > step and self._can_cut(location, file.path):
                    for start in range(0, file.size, step):
                        yield Range(location, file.path, start, min(start + step, file.size), is_whole=False)
                elif file.size > 0:
                    yield Range(location, file.path, 0, file.size, is_whole=True)

    def _can_cut(self, location: Location, path: str) -> bool:
        with location.system.open_input_file(path) as file:
            return self._content(file, path) == "stream"

    def _content(self, file: pa.NativeFile, path: str) -> str:
        """`stream`, `recording`, or the name of a compression."""
        if self.options.raw:
            return "stream"
        pieces = pieces_of(file)
        content, is_compressed = compression(pieces, path, self.options.codec)
        if not is_compressed:
            content = "recording" if is_recording(pieces) else "stream"
        file.seek(0)
        return content

    def read(self, partition: InputPartition) -> Iterator[pa.RecordBatch]:
        assert isinstance(partition, Task)
        for range_ in partition.ranges:
            name = range_.location.name_of(range_.path)
            paths = pa.array([], pa.string())
            try:
                for rows in self._rows(range_):
                    if len(paths) < len(rows):
                        paths = pa.repeat(name, len(rows))
                    yield self._in_schema(rows.append_column("path", paths[: len(rows)]))
            except (OSError, ValueError) as error:
                kind = OSError if isinstance(error, OSError) else ValueError
                raise kind(f"cannot read {name}: {str(error).removeprefix(f'{range_.path}: ')}") from error

    def _in_schema(self, rows: pa.RecordBatch) -> pa.RecordBatch:
        present = rows.schema.names
        columns = [rows[f.name] if f.name in present else pa.nulls(len(rows), f.type) for f in self.schema]
        return pa.record_batch(columns, schema=self.schema)

    def _rows(self, range_: Range) -> Iterator[pa.RecordBatch]:
        request = Request(self.options.codec, self.options.keep_tail, path=range_.path)
        with range_.location.system.open_input_file(range_.path) as file:
            if file.size() < range_.end:
                raise OSError("it has shrunk since the job was planned")
            content = self._content(file, range_.path) if range_.is_whole else "stream"
            if content == "stream":
                batches = Batches(file, replace(request, start=range_.start, end=range_.end, raw=True))
            elif content in _UNPACKED_BY_ARROW:
                batches = Batches(
                    pa.CompressedInputStream(file, _UNPACKED_BY_ARROW[content]), replace(request, path=None)
                )
            else:
                batches = Batches(file, request)
            for batch in batches:
                yield from rows_of(batch)
            if batches.lost:
                yield loss_row()
