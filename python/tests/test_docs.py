"""The examples in the manual, the package's description and its docstring."""

import asyncio
import doctest
import os
import pty

import pytest
import serial

import fastcobs
from support import ROOT, documented_examples

WIRE = fastcobs.Codec(checksum="crc32").encode_batch([b"one", b"two"])


@pytest.fixture
def manual(tmp_path, monkeypatch):
    """Runs the examples one after another, and gives the names that they define."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "day.cobs").write_bytes(WIRE)
    names = {}
    for example in documented_examples(with_spark=False):
        exec(example, names)
    return names


def test_the_pyserial_example_reads_a_port(manual):
    device, terminal = pty.openpty()
    with serial.Serial(os.ttyname(terminal)) as port:
        packets = manual["packets_from_port"](port)
        os.write(device, b"noise\0" + WIRE[:-3])
        assert next(packets) == b"one"
        os.write(device, WIRE[-3:])
        assert next(packets) == b"two"
    os.close(device)
    os.close(terminal)


def test_the_asyncio_example_reads_a_connection(manual):
    async def send(_, writer):
        writer.write(WIRE + b"\5cut")
        writer.close()

    async def receive():
        async with await asyncio.start_server(send, "127.0.0.1", 0) as server:
            reader, writer = await asyncio.open_connection(*server.sockets[0].getsockname())
            batches = [batch async for batch in manual["batches_from_stream"](reader)]
            writer.close()
            return batches

    batches = asyncio.run(receive())
    assert [packet for batch in batches for packet in batch] == [b"one", b"two"]
    assert [error.kind for error in batches[-1].errors] == ["unfinished"]


def test_the_short_examples_run():
    assert doctest.testmod(fastcobs) == (0, 4)
    names = {}
    exec((ROOT / "python/description.md").read_text().split("```")[1].removeprefix("python"), names)
    assert len(names["batch"]) == 2
