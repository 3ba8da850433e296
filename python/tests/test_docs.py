"""The examples in the manual, the package's description and its docstring."""

import asyncio
import doctest
import io
import os
import pty
import subprocess
import threading
import tty
from contextlib import contextmanager, suppress

import polars
import pytest
import serial

import fastcobs
from support import ROOT, documented_examples
from tape import Tape

WIRE = fastcobs.Codec(checksum="crc32").encode_batch([b"one", b"two"])


@pytest.fixture
def manual(tmp_path, monkeypatch):
    """Runs the examples one after another, and gives the names that they define."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "day.cobs").write_bytes(WIRE)
    (tmp_path / "link.pcapng").write_bytes(bytes(Tape({"/dev/ttyUSB0": "port"}).read("/dev/ttyUSB0", 1, WIRE)))
    names = {}
    for example in documented_examples("python.md"):
        exec(example, names)
    return names


def test_the_first_example_prints_what_its_comment_says(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    example = documented_examples("python.md")[0]
    exec(example, {})
    assert capsys.readouterr().out == example.rpartition("# ")[2]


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


@contextmanager
def slow_device():
    """A terminal's name. Its device answers in capitals, but `slow` only just before it answers the next command."""
    device, terminal = pty.openpty()
    tty.setraw(terminal)

    def serve():
        codec = fastcobs.Codec(checksum="crc32")
        receiver, replies = codec.receiver(), b""
        with suppress(OSError):
            while True:
                for command in receiver.feed(os.read(device, 100)):
                    replies += b"noise\0" + codec.frame(command[:1] + command[1:].upper())
                    if command[1:] != b"slow":
                        os.write(device, replies)
                        replies = b""

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        yield os.ttyname(terminal)
    finally:
        os.close(terminal)
        thread.join()
        os.close(device)


def test_the_pyserial_example_gets_replies_and_times_out(manual):
    with slow_device() as path, serial.Serial(path) as port:
        device = manual["Device"](port)
        assert device.ask(b"one", timeout=60) == b"ONE"
        with pytest.raises(TimeoutError):
            device.ask(b"slow", timeout=0.05)
        assert device.ask(b"two", timeout=60) == b"TWO"


def test_the_asyncio_example_gets_replies_and_times_out(manual):
    async def serve(reader, writer):
        codec = fastcobs.Codec(checksum="crc32")
        commands = [codec.decode((await reader.readuntil(b"\0"))[:-1]) for _ in range(2)]
        writer.write(codec.encode_batch(command.upper() for command in commands))
        await reader.readuntil(b"\0")
        writer.close()

    async def talk():
        async with await asyncio.start_server(serve, "127.0.0.1", 0) as server:
            reader, writer = await asyncio.open_connection(*server.sockets[0].getsockname())
            device = manual["AsyncDevice"](reader, writer)
            with pytest.raises(asyncio.TimeoutError):
                await device.ask(b"slow", timeout=0.05)
            assert await device.ask(b"two", timeout=60) == b"TWO"
            with pytest.raises(ConnectionError):
                await device.ask(b"three", timeout=60)
            writer.close()

    asyncio.run(talk())


FIRMWARE = """
static void send(const char *prefix, const void *record, size_t size) {
    putchar((int)(strlen(prefix) + size));
    fputs(prefix, stdout);
    fwrite(record, size, 1, stdout);
}
int main(void) {
    for (uint32_t t = 0; t < 100; t++) {
        send("\\1", &(struct imu){t, 0, 0, t / 2.0f}, sizeof(struct imu));
        if (t % 10 == 0) send("\\2\\7", &(struct gps){t, 48.5, 9.25, 7}, sizeof(struct gps));
    }
}
"""


def test_the_page_on_records_takes_its_c_structs_to_parquet_and_a_plot(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "svg")
    includes = "".join(f"#include <{name}.h>\n" for name in ("stdint", "stdio", "string"))
    (structs,) = documented_examples("records.md", "c")
    subprocess.run(["cc", "-xc", "-", "-o", "firmware"], input=includes + structs + FIRMWARE, text=True, check=True)
    sent = io.BytesIO(subprocess.check_output("./firmware"))
    packets = [sent.read(length[0]) for length in iter(lambda: sent.read(1), b"")]
    (tmp_path / "flight.cobs").write_bytes(fastcobs.Codec(checksum="crc32").encode_batch(packets))

    names = {}
    for example in documented_examples("records.md"):
        exec(example, names)
    for name in "imu.parquet", "all-imu.parquet":
        assert polars.read_parquet(name).rows() == [(t, 0, 0, t / 2) for t in range(100)]
    assert polars.read_parquet("gps.parquet").rows() == [(t, 48.5, 9.25, 7) for t in range(0, 100, 10)]
    assert "<svg" in (tmp_path / "az.svg").read_text()
