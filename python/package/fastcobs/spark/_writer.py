"""Writes a binary column as streams, in files of bounded size.

Each attempt at a task writes files of its own in a hidden folder. Spark reports one finished attempt for each task,
and only when the whole job has succeeded do those files move into view. The rest go with the hidden folder.
"""

from __future__ import annotations

import os
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass

import pyarrow as pa
from pyarrow.fs import FileType
from pyspark.sql.datasource import DataSourceArrowWriter, WriterCommitMessage
from pyspark.sql.types import BinaryType, StructType

from ._files import Location, is_relative
from ._options import Options

_MOST_MOVED_ON_S3 = 5 << 30
"""A move is one copy there."""


@dataclass
class Written(WriterCommitMessage):
    """The files of a finished attempt, in order. A task without rows has none."""

    paths: list[str]


class CobsWriter(DataSourceArrowWriter):
    def __init__(self, options: Options, schema: StructType, overwrite: bool) -> None:
        self.codec = options.codec
        self.column = _choose_column(options.column, schema)
        self.overwrite = overwrite
        self.part_size = options.part_size
        _refuse_temporary(options.paths[-1])
        self.folder = Location.parse(options.paths[-1])
        if self.folder.system.get_file_info(self.folder.path).type == FileType.File:
            raise NotADirectoryError(f"{self.folder.name_of(self.folder.path)} is a file, but the output is a folder")
        if self.folder.system.type_name == "s3" and self.part_size > _MOST_MOVED_ON_S3:
            raise ValueError("the option part_size must be at most 5G on S3, which cannot move a larger file")
        self.job = uuid.uuid4().hex
        self.hidden = f"{self.folder.path}/_temporary-{self.job}"
        self._try_write_move_delete()

    def _try_write_move_delete(self) -> None:
        """Does to an empty file what the commit will do, so that a job that cannot end well does not start."""
        system = self.folder.system
        written, moved = f"{self.hidden}/trial", f"{self.folder.path}/_trial-{self.job}"
        step = "write"
        try:
            system.create_dir(self.hidden)
            system.open_output_stream(written).close()
            step = "move"
            system.move(written, moved)
            step = "delete"
            system.delete_file(moved)
        except (OSError, NotImplementedError) as error:
            name = self.folder.name_of(self.folder.path)
            raise OSError(f"cannot {step} a file in {name}, which the format cobs needs: {error}") from error
        finally:
            self._remove_hidden()

    def write(self, iterator: Iterator[pa.RecordBatch]) -> Written:
        paths: list[str] = []
        room = 0
        with ExitStack() as open_part:
            for batch in iterator:
                wire, start = self._encode(batch[self.column]), 0
                while start < len(wire):
                    end = wire.rfind(self.codec.delimiter, start, start + room) + 1
                    if end == 0:
                        open_part.close()
                        paths.append(f"{self.hidden}/{uuid.uuid4().hex}")
                        file = open_part.enter_context(self._create(paths[-1]))
                        room = self.part_size
                        # A part has at least one frame, however long, and the delimiters before it.
                        end = wire.find(self.codec.delimiter, min(start + 1, len(wire) - 1)) + 1
                    file.write(memoryview(wire)[start:end])
                    room = max(room - (end - start), 0)
                    start = end
        return Written(paths)

    def _create(self, path: str) -> pa.NativeFile:
        self.folder.system.create_dir(self.hidden)
        return self.folder.system.open_output_stream(path)

    def _encode(self, packets: pa.Array) -> bytes:
        if packets.null_count > 0:
            raise ValueError(f"cannot write a null; keep the rows where {self.column} is not null")
        return self.codec.encode_batch(packets)

    def commit(self, messages: list[WriterCommitMessage | None]) -> None:
        system = self.folder.system
        marker = f"{self.folder.path}/_SUCCESS"
        system.create_dir(self.folder.path)
        replaced = self.folder.files_in_folder() if self.overwrite else []
        self._delete_if_there(marker)
        self._move_into_view(messages)
        # The old files go last, so that a failure never costs both the old and the new.
        for file in replaced:
            self._delete_if_there(file.path)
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
                for part, path in enumerate(message.paths):
                    targets.append(f"{self.folder.path}/part-{task:05}-{self.job}-{part:05}.cobs")
                    self.folder.system.move(path, targets[-1])
        except BaseException:
            for target in targets:
                self._delete_if_there(target)
            raise

    def _delete_if_there(self, path: str) -> None:
        """HDFS reports a missing file as it does any failure, so this looks first."""
        if self.folder.system.get_file_info(path).type != FileType.NotFound:
            # Another job may be at the same file.
            with suppress(FileNotFoundError):
                self.folder.system.delete_file(path)

    def _remove_hidden(self) -> None:
        # An attempt that Spark has given up on may still be writing there. What it leaves stays hidden.
        with suppress(OSError, NotImplementedError):
            self.folder.system.delete_dir(self.hidden)


def _refuse_temporary(path: str) -> None:
    """A session with files of its own, as each of Spark Connect has, runs Python in a folder that Spark deletes."""
    if is_relative(path) and os.environ.get("SPARK_JOB_ARTIFACT_UUID", "default") != "default":
        raise ValueError(
            f"the relative path {path!r} would be in a temporary folder that Spark deletes when it stops; "
            "give an absolute path or a URI"
        )


def _choose_column(wanted: str | None, schema: StructType) -> str:
    """The column that was asked for, or else `data`, or else the only binary one."""
    binary = [field.name for field in schema if field.dataType == BinaryType()]
    if wanted is None:
        wanted = binary[0] if len(binary) == 1 and "data" not in schema.names else "data"
    if binary.count(wanted) != 1:
        raise ValueError(f"{schema.simpleString()} needs one binary column {wanted!r}; the option column names another")
    return wanted
