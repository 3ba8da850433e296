import bz2
import gzip
import io
import lzma
import os
import zlib

import pyarrow as pa
import pytest

from fastcobs import Codec, LossWarning, read
from support import damaged_stream, rows_of, run_python


def zstd(data):
    return pa.compress(data, "zstd", asbytes=True)


class Trickle(io.BytesIO):
    def read1(self, size):
        return super().read1(min(size, 3))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("pack", [gzip.compress, zstd])
def test_parts_and_padding_are_unpacked_under_any_name(pack, tmp_path):
    wire, rows = damaged_stream(8000)
    path = tmp_path / "stream.bin"
    path.write_bytes(pack(wire[:999]) + pack(wire[999:]) + bytes(500))
    assert rows_of(read(path, checksum="crc32")) == rows
    assert rows_of(read(path, 70_000, 90_000, checksum="crc32")) == [row for row in rows if 70_000 <= row[0] < 90_000]
    wire, rows = damaged_stream(30)
    assert rows_of(read(Trickle(pack(wire) + b"\xff" * 9), checksum="crc32")) == rows


def test_cut_data_gives_every_whole_packet_and_never_its_tail():
    packed = gzip.compress(Codec().encode_batch(b"%d\0\0\0\0\0\0\0\0" % number for number in range(5000)))[:4000]
    wire = zlib.decompressobj(31).decompress(packed)
    assert not wire.endswith(b"\0")
    batches = read(io.BytesIO(packed), keep_tail=True)
    with pytest.warns(LossWarning, match="the gzip data is cut short"):
        assert rows_of(batches) == rows_of(read(io.BytesIO(wire)))
    assert (batches.damaged, batches.lost) == (1, 1)


def test_other_bytes_after_the_data_are_a_loss(tmp_path):
    (tmp_path / "day.zst").write_bytes(zstd(b"\2a\0") + b"more")
    with pytest.warns(LossWarning, match="other bytes follow the zstd data"):
        assert rows_of(read(tmp_path / "day.zst")) == [(0, b"a", None)]


def test_corrupt_data_is_an_error_that_names_the_file(tmp_path):
    packed = bytearray(gzip.compress(b"\2a\0"))
    packed[-5] ^= 1
    (tmp_path / "day.GZ").write_bytes(packed)
    with pytest.raises(OSError, match=r"day\.GZ: the gzip data is corrupt"):
        list(read(tmp_path / "day.GZ"))


@pytest.mark.parametrize(("pack", "name"), [(lzma.compress, "xz"), (bz2.compress, "bzip2")])
def test_another_compression_is_refused_by_name(pack, name):
    batches = read(io.BytesIO(pack(b"\2a\0")))
    for call in pa.table, list:
        with pytest.raises(ValueError, match=f"compressed with {name}.*raw=True"):
            call(batches)


def test_a_stream_that_only_starts_like_compressed_data_is_read_as_it_is():
    lookalike = b"\x8b\x08" + b"\xff" * 28
    with pytest.warns(UserWarning, match="starts like gzip data, but is read as it is"):
        assert rows_of(read(io.BytesIO(Codec().frame(lookalike)))) == [(0, lookalike, None)]
    packet = gzip.compress(b"a file as a packet")
    assert rows_of(read(io.BytesIO(Codec("slip").frame(packet)), scheme="slip", raw=True)) == [(0, packet, None)]


def test_a_compressed_pipe_gives_its_packets_without_waiting_for_more():
    reading, writing = os.pipe()
    packer = zlib.compressobj(wbits=31)
    with open(reading, "rb") as source, open(writing, "wb", buffering=0) as sink:
        sink.write(packer.compress(b"\2a\0") + packer.flush(zlib.Z_SYNC_FLUSH))
        assert list(next(read(source))) == [b"a"]


def test_memory_stays_bounded_however_well_it_was_packed():
    code = """
import fastcobs, gzip, io, resource
packed = gzip.compress((b"\\xff" * 255 + b"\\0") * 4096) * 60
resource.setrlimit(resource.RLIMIT_DATA, (48 << 20, 48 << 20))
print(sum(map(len, fastcobs.read(io.BytesIO(packed)))))
"""
    assert run_python(code) == str(4096 * 60)
