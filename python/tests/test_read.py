import gzip
import io
import itertools
import mmap
import os
import pty
import tty
from collections.abc import Generator
from contextlib import ExitStack
from types import SimpleNamespace

import duckdb
import polars
import pyarrow as pa
import pytest
import serial

from fastcobs import Codec, read
from support import damaged_stream, rows_of, run_python


class OnlyRead:
    """It cannot seek, and gives less than was asked for."""

    def __init__(self, data):
        self.file = io.BytesIO(data)

    def read(self, size):
        return self.file.read(min(size, 1000))


SOURCES = {
    "path": lambda path, stack: path,
    "text": lambda path, stack: str(path),
    "file": lambda path, stack: stack.enter_context(path.open("rb")),
    "unseekable": lambda path, stack: OnlyRead(path.read_bytes()),
    "gzip": lambda path, stack: gzip.GzipFile(fileobj=io.BytesIO(gzip.compress(path.read_bytes(), 0))),
    "mmap": lambda path, stack: mmap.mmap(stack.enter_context(path.open("r+b")).fileno(), 0),
    "pyarrow": lambda path, stack: pa.BufferReader(path.read_bytes()),
}


@pytest.mark.parametrize("make", SOURCES.values(), ids=SOURCES)
def test_a_source_is_read_whole_and_in_ranges(make, tmp_path):
    wire, rows = damaged_stream(15_000)
    path = tmp_path / "stream"
    path.write_bytes(wire)
    cuts = [0, 1_100_000, 1_100_001, len(wire) + 5, 1 << 70, None]
    with ExitStack() as stack:
        assert rows_of(read(make(path, stack), checksum="crc32")) == rows
        parts = [read(make(path, stack), start, end, checksum="crc32") for start, end in itertools.pairwise(cuts)]
        assert [row for part in parts for row in rows_of(part)] == rows


def test_every_cut_gives_every_frame_once():
    wire, rows = damaged_stream(25)
    file, codec = io.BytesIO(wire), Codec(checksum="crc32")
    for cut in range(len(wire) + 1):
        assert rows_of(read(file, 0, cut, codec=codec)) == [row for row in rows if row[0] < cut]
        assert rows_of(read(file, cut, codec=codec)) == [row for row in rows if row[0] >= cut]


def test_a_range_stops_reading_soon_after_its_end():
    file = io.BytesIO(b"\2a\0" * 1_000_000)
    assert rows_of(read(file, 2, 4)) == [(3, b"a", None)]
    assert file.tell() < 100_000


def test_a_file_object_is_read_from_where_it_stands_and_left_open():
    file = io.BytesIO(b"head\2a\0\2b")
    file.read(4)
    assert rows_of(read(file, keep_tail=True)) == [(4, b"a", None), (7, b"b", None)]
    assert not file.closed


def test_a_pipe_gives_its_packets_without_waiting_for_more():
    reading, writing = os.pipe()
    with open(reading, "rb") as source, open(writing, "wb", buffering=0) as sink:
        batches = read(source)
        sink.write(b"\2a\0")
        assert list(next(batches)) == [b"a"]
        os.set_blocking(reading, False)
        with pytest.raises(BlockingIOError, match="receiver"):
            next(batches)


def test_memory_stays_bounded():
    code = """
import fastcobs, itertools, resource, types
frames = (b"\\x64" + b"a" * 99 + b"\\0") * 10_000
pieces = itertools.chain([frames] * 200, [b"\\1" * 1_000_000] * 200, [b"\\0"])
file = types.SimpleNamespace(read=lambda size: next(pieces, b""))
resource.setrlimit(resource.RLIMIT_DATA, (48 << 20, 48 << 20))
counts = [(len(batch), len(batch.errors)) for batch in fastcobs.read(file, max_frame=1000)]
print(*map(sum, zip(*counts)))
"""
    assert run_python(code) == "2000000 1"


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: read("no such file"), FileNotFoundError, "no such file"),
        (lambda: read(b"\2a\0"), TypeError, "decode_batch"),
        (lambda: read(io.StringIO()), TypeError, "'rb'"),
        (lambda: read(io.BytesIO(), -1), ValueError, "start must not be negative"),
        (lambda: read(io.BytesIO(), 2, 1), ValueError, "after end"),
        (lambda: read(io.BytesIO(), 1.5), TypeError, "integer"),
        (lambda: read(io.BytesIO(), checksun="crc32"), TypeError, "checksun"),
        (lambda: read(io.BytesIO(), codec="cobs"), TypeError, "must be a Codec"),
        (lambda: read(io.BytesIO(), codec=Codec(), scheme="slip"), TypeError, "does not go with scheme"),
    ],
)
def test_a_wrong_argument_is_refused_at_the_call(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize("make", [pa.table, lambda batches: polars.DataFrame(batches).to_arrow()])
@pytest.mark.parametrize("count", [0, 15_000])
def test_the_batches_are_an_arrow_stream(make, count):
    wire, rows = damaged_stream(count)
    batches = read(io.BytesIO(wire), checksum="crc32")
    assert make(batches).to_pylist() == [{"offset": row[0], "data": row[1]} for row in rows if row[2] is None]
    assert batches.damaged == sum(row[2] is not None for row in rows)


def test_duckdb_queries_the_batches():
    batches = read(io.BytesIO(b"\2a\0" * 500_000))  # noqa: F841
    assert duckdb.sql("select count(*) from batches").fetchall() == [(500_000,)]


def test_an_arrow_stream_reads_on_demand_and_passes_an_error_on():
    pieces = iter([b"\2a\0"])

    def read_piece(size):
        for piece in pieces:
            return piece
        raise OSError("the disk\0 is gone")

    stream = pa.RecordBatchReader.from_stream(read(SimpleNamespace(read=read_piece)))
    assert len(stream.read_next_batch()) == 1
    with pytest.raises(OSError, match="is gone"):
        stream.read_next_batch()


def test_the_batches_are_still_a_generator(tmp_path):
    (tmp_path / "stream").write_bytes(b"\2a\0" * 500_000)
    batches = read(tmp_path / "stream")
    assert isinstance(batches, Generator)
    assert batches.send(None)[0] == b"a"
    batches.close()
    assert list(batches) == []


def test_a_port_is_refused_unless_it_waits_for_its_bytes():
    device, terminal = pty.openpty()
    path = os.ttyname(terminal)
    with pytest.raises(ValueError, match="receiver"):
        read(path)
    with serial.Serial(path, timeout=0.1) as port, serial.serial_for_url("loop://") as loop:
        for source in port, loop, path:
            with pytest.raises((TypeError, ValueError), match="receiver"):
                read(source)
    tty.setraw(terminal)
    batches = read(path)
    os.write(device, b"\2a\0")
    assert list(next(batches)) == [b"a"]
    batches.close()
    os.close(device)
    os.close(terminal)
