"""Buffers of every kind, threads, and memory."""

import array
import ctypes
import mmap
import sys
import threading
from contextlib import contextmanager, suppress

import numpy
import pyarrow as pa
import pytest

from fastcobs import Codec, DecodeError, cobs
from support import plain_stream, random_packets, run_python


def mapped(data):
    memory = mmap.mmap(-1, len(data))
    memory.write(data)
    return memory


KINDS = {
    "bytearray": bytearray,
    "memoryview": memoryview,
    "subclass": type("Subclass", (bytes,), {}),
    "mmap": mapped,
    "words": lambda data: array.array("H", data),
    "ctypes": lambda data: (ctypes.c_ubyte * len(data)).from_buffer_copy(data),
    "matrix": lambda data: numpy.frombuffer(data, numpy.uint8).reshape(2, -1),
    "strided": lambda data: numpy.frombuffer(data, numpy.uint8).repeat(2)[::2],
    "backwards": lambda data: memoryview(data[::-1])[::-1],
    "pyarrow": pa.py_buffer,
}


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_any_buffer_is_taken(kind):
    codec = Codec()
    assert codec.encode(kind(b"a\0bc")) == b"\2a\3bc"
    assert codec.decode(kind(b"\2a\2b")) == b"a\0b"
    assert codec.encode_batch([kind(b"ab")]) == b"\3ab\0"
    packets = random_packets(1000)
    assert list(codec.decode_batch(kind(plain_stream(packets) * 2))) == packets * 2


def test_pointers_are_not_taken_for_bytes():
    objects = numpy.array([b"a", b"b"], dtype=object)
    with pytest.raises(TypeError, match="Python objects"):
        Codec().encode(objects)
    assert Codec().encode_batch(objects) == b"\2a\0\2b\0"


def test_a_buffer_is_given_back_and_may_be_reused():
    memory = mapped(b"\2a\0")
    batch = Codec().decode_batch(memory)
    memory.close()
    assert list(batch) == [b"a"]

    def reused(buffer):
        for size in 1, 2:
            buffer[:] = b"x" * size
            yield buffer

    assert Codec().encode_batch(reused(bytearray())) == b"\2x\0\3xx\0"


@contextmanager
def meanwhile(step):
    stop = threading.Event()

    def repeat():
        while not stop.is_set():
            step()

    thread = threading.Thread(target=repeat)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def test_a_buffer_that_changes_gives_wrong_data_at_worst():
    streams = [plain_stream(random_packets(8000, seed))[: 1 << 20] for seed in (1, 2)]
    versions = [numpy.frombuffer(version, numpy.uint8) for version in (*streams, b"\xff" * (1 << 20))]
    shared = versions[0].copy()
    # A read-only view proves nothing about its owner.
    view = memoryview(shared).toreadonly()
    column = pa.Array.from_buffers(pa.binary(128), len(shared) // 128, [None, pa.py_buffer(shared)])
    codec = Codec()

    def scribble():
        # numpy copies without the GIL.
        for version in versions:
            numpy.copyto(shared, version)

    counts = set()
    with meanwhile(scribble):
        for _ in range(100):
            batch = codec.decode_batch(view)
            pa.table(batch).validate(full=True)
            counts.add(len(batch))
            assert len(cobs.decode(cobs.encode(view))) == len(view)
            assert len(codec.decode_batch(codec.encode_batch(column))) == len(column)
            with suppress(DecodeError):
                codec.decode(view)
    assert len(counts) > 1, "the buffer never changed"


CALLS = {
    "encode": lambda data: Codec().encode(data),
    "decode": lambda data: Codec().decode(data),
    "cobs.decode": cobs.decode,
    "decode_batch": lambda data: Codec().decode_batch(data),
    "feed": lambda data: Codec().receiver().feed(data),
    "encode_batch": lambda data: Codec().encode_batch([data]),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_other_threads_run_during_a_large_call(call):
    data = b"\1" * (8 << 20)
    steps = []
    pause = threading.Event()
    interval = sys.getswitchinterval()
    # Now the GIL changes hands only when it is released.
    sys.setswitchinterval(1000)
    try:
        with meanwhile(lambda: steps.append(pause.wait(0.0001))):
            steps.clear()
            for _ in range(500):
                call(data)
                if steps:
                    break
            assert steps
    finally:
        sys.setswitchinterval(interval)


def test_a_mapped_file_is_not_copied(tmp_path):
    path = tmp_path / "idle"
    with path.open("wb") as file:
        file.truncate(256 << 20)
        file.write(b"\2a")
    code = """
import fastcobs, mmap, resource, sys
file = open(sys.argv[1], "rb")
mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
resource.setrlimit(resource.RLIMIT_DATA, (64 << 20, 64 << 20))
batch = fastcobs.Codec().decode_batch(mapped)
print(list(batch), batch.consumed)
"""
    assert run_python(code, path) == f"[b'a'] {256 << 20}"


@pytest.mark.parametrize("call", ["decode_batch(data)", "encode(data)", "encode_batch([data[:999]] * 99999)"])
def test_a_result_that_does_not_fit_is_a_memory_error(call):
    code = f"""
import fastcobs, resource
data = (b"\\xff" * 255 + b"\\0") * (160 << 10)
resource.setrlimit(resource.RLIMIT_DATA, (72 << 20, 72 << 20))
try:
    fastcobs.Codec().{call}
except MemoryError:
    print("refused")
"""
    assert run_python(code) == "refused"
