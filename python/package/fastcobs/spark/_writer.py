"""Writes a binary column as streams, one file to a task.

Each attempt at a task writes a file of its own in a hidden folder. Spark reports one finished attempt for each task,
and only when the whole job has succeeded do those files move into view. The rest go with the hidden folder.
"""

import uuid
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain

import pyarrow as pa
from pyarrow.fs import FileType
from pyspark.sql.datasource import DataSourceArrowWriter, WriterCommitMessage
from pyspark.sql.types import BinaryType, StructType

from ._files import Location
from ._options import Options


@dataclass
class Written(WriterCommitMessage):
    """The file of a finished attempt. A task without rows has none."""

    path: str | None


class CobsWriter(DataSourceArrowWriter):
    def __init__(self, options: Options, schema: StructType, overwrite: bool) -> None:
        self.codec = options.codec
        self.column = _choose_column(options.column, schema)
        self.overwrite = overwrite
        self.folder = Location.parse(options.paths[-1])
        if self.folder.system.get_file_info(self.folder.path).type == FileType.File:
            raise NotADirectoryError(f"{self.folder.name_of(self.folder.path)} is a file, but the output is a folder")
        self.job = uuid.uuid4().hex
        self.hidden = f"{self.folder.path}/_temporary-{self.job}"

    def write(self, iterator: Iterator[pa.RecordBatch]) -> Written:
        pieces = (self._encode(batch[self.column]) for batch in iterator if len(batch) > 0)
        first = next(pieces, None)
        if first is None:
            return Written(None)
        path = f"{self.hidden}/{uuid.uuid4().hex}"
        self.folder.system.create_dir(self.hidden)
        with self.folder.system.open_output_stream(path) as file:
            for piece in chain([first], pieces):
                file.write(piece)
        return Written(path)

    def _encode(self, packets: pa.Array) -> bytes:
        if packets.null_count > 0:
            raise ValueError(f"cannot write a null; keep the rows where {self.column} is not null")
        return self.codec.encode_batch(packets)

    def commit(self, messages: list[WriterCommitMessage | None]) -> None:
        system = self.folder.system
        marker = f"{self.folder.path}/_SUCCESS"
        system.create_dir(self.folder.path)
        replaced = self.folder.files_in_folder() if self.overwrite else []
        with suppress(FileNotFoundError):
            system.delete_file(marker)
        self._move_into_view(messages)
        # The old files go last, so that a failure never costs both the old and the new.
        for file in replaced:
            system.delete_file(file.path)
        self._remove_hidden()
        system.open_output_stream(marker).close()

    def abort(self, messages: list[WriterCommitMessage | None]) -> None:
        self._remove_hidden()

    def _move_into_view(self, messages: list[WriterCommitMessage | None]) -> None:
        """Moves all the files, or none."""
        targets: list[str] = []
        try:
            for task, message in enumerate(messages):
                if not isinstance(message, Written):
                    raise RuntimeError(f"task {task} has not finished")
                if message.path is not None:
                    targets.append(f"{self.folder.path}/part-{task:05}-{self.job}.cobs")
                    self.folder.system.move(message.path, targets[-1])
        except BaseException:
            for target in targets:
                with suppress(FileNotFoundError):
                    self.folder.system.delete_file(target)
            raise

    def _remove_hidden(self) -> None:
        # An attempt that Spark has given up on may still be writing there. What it leaves stays hidden.
        with suppress(OSError):
            self.folder.system.delete_dir(self.hidden)


def _choose_column(wanted: str | None, schema: StructType) -> str:
    """The column that was asked for, or else `data`, or else the only binary one."""
    binary = [field.name for field in schema if field.dataType == BinaryType()]
    if wanted is None:
        wanted = binary[0] if len(binary) == 1 and "data" not in schema.names else "data"
    if binary.count(wanted) != 1:
        raise ValueError(f"{schema.simpleString()} needs one binary column {wanted!r}; the option column names another")
    return wanted
