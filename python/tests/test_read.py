import gzip
import io
import itertools
import mmap
import os
from contextlib import ExitStack

import pyarrow as pa
import pytest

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
