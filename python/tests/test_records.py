import gc
import io
import random
import struct

import numpy
import pytest

from fastcobs import Codec, read_records
from support import plain_stream, run_python

pytestmark = pytest.mark.filterwarnings("error")


def records_of(packets, types):
    return read_records(io.BytesIO(plain_stream(packets)), types)


def batch_of(packets):
    return Codec().decode_batch(plain_stream(packets))


def test_every_frame_is_a_record_or_is_counted():
    sizes = {b"\1": 5, b"\2": 64, b"\2\7": 65, b"\2\7\0\1": 300, b"\xff": 1}
    generator = random.Random(1)
    wire = bytearray()
    expected = {prefix: [] for prefix in sizes}
    counts = {"unknown": 0, "wrong_length": 0, "damaged": 0}
    for _ in range(30_000):
        start = generator.choice([*sizes, b"\3", b""])
        packet = start + generator.randbytes(sizes.get(start, 0) + (generator.random() < 0.1))
        prefix = max((prefix for prefix in sizes if packet.startswith(prefix)), key=len, default=None)
        if prefix is None:
            counts["unknown"] += 1
        elif len(packet) != len(prefix) + sizes[prefix]:
            counts["wrong_length"] += 1
        else:
            expected[prefix].append((len(wire), packet[len(prefix) :]))
        wire += plain_stream([packet])
        if generator.random() < 0.001:
            counts["damaged"] += 1
            # The idle fill makes offsets jump by about as much as two bytes hold.
            wire += b"\x09cut" + bytes(generator.randrange(65_000, 65_600))

    log = read_records(io.BytesIO(wire), {prefix: f"V{size}" for prefix, size in sizes.items()})
    assert {name: getattr(log, name) for name in counts} == counts
    for prefix, records in log.items():
        assert list(zip(log.offsets(prefix).tolist(), records.tolist(), strict=True)) == expected[prefix]


def test_an_empty_prefix_takes_what_no_longer_one_does():
    log = records_of([b"\1a", b"\2b", b"\1cc"], {b"": "S2", 1: "S1"})
    assert (log[b""].tolist(), log[1].tolist(), log[b"\1"].tolist()) == ([b"\2b"], [b"a"], [b"a"])
    assert (log.unknown, log.wrong_length, list(log), 2 in log, "a" in log) == (0, 1, [b"", 1], False, False)
    with pytest.raises(ValueError, match="only a recording"):
        log.times(1)


@pytest.mark.parametrize(
    ("dtype", "packed", "value"),
    [
        ([("a", ">u2"), ("b", "<f4")], b"\1\2" + struct.pack("<f", 1.5), (258, 1.5)),
        (numpy.dtype([("a", "u1"), ("b", "<u4")], align=True), b"\7pad\2\0\0\0", (7, 2)),
        ({"names": ["a"], "formats": ["u1"], "offsets": [2], "itemsize": 4}, b"..\7.", (7,)),
        ([("in", [("a", "u1")]), ("name", "S3")], b"\1ab\0", ((1,), b"ab")),
        (("<i2", (2, 2)), struct.pack("<4h", 1, 2, 3, -4), [[1, 2], [3, -4]]),
        ("<u8", struct.pack("<Q", 1 << 63), 1 << 63),
        ([], b"", ()),
    ],
)
def test_any_dtype_of_a_fixed_size_works(dtype, packed, value):
    packets = [b"\1" + packed, b"\2" + packed, b"\1" + packed + b"!", b"\1" + packed]
    assert batch_of(packets).records(dtype, prefix=b"\1").tolist() == [value, value]
    assert records_of(packets, {1: dtype})[1].tolist() == [value, value]
    assert batch_of([packed]).records(dtype).tolist() == [value]
    assert batch_of([]).records(dtype).tolist() == []


def test_an_array_is_writable_and_outlives_its_source_without_being_a_copy():
    records = batch_of([struct.pack("<3d", 1, 2, 3)] * 1000).records([("v", "<f8", 3)])
    gc.collect()
    records["v"][0] = 0
    assert records["v"].sum() == 6 * 999
    assert records.flags.aligned
    assert not records.flags.owndata


def test_a_type_with_only_wrong_lengths_is_a_warning_with_those_lengths():
    packets = [b"\1" + bytes(3), *[b"\1" + bytes(8)] * 2]
    words = "prefix 1 fits its dtype of 5 bytes: they have 8 or 3 bytes"
    with pytest.warns(UserWarning, match=words) as from_file:
        assert records_of(packets, {1: "u1,<u4", 2: "u1"}).wrong_length == 3
    with pytest.warns(UserWarning, match=words) as from_batch:
        assert len(batch_of(packets).records("u1,<u4", 1)) == 0
    assert [warning.filename for warning in [*from_file, *from_batch]] == [__file__] * 2


@pytest.mark.parametrize(
    ("types", "error", "words"),
    [
        ({1: [("a", "u1"), ("b", [("c", "O")])]}, TypeError, "holds Python objects"),
        ({1: numpy.dtypes.StringDType()}, TypeError, "holds Python objects"),
        ({1: "S"}, TypeError, "has no size"),
        ({1: None}, TypeError, "needs a dtype"),
        ({256: "u1"}, ValueError, "not a byte"),
        ({"a": "u1"}, TypeError, "not the text 'a'"),
        ({1: "u1", b"\1": "u2"}, ValueError, "given twice"),
        (numpy.dtype("u1"), TypeError, "must map prefixes"),
    ],
)
def test_wrong_types_are_refused_before_the_file_is_opened(types, error, words):
    with pytest.raises(error, match=words):
        read_records("no such file", types)


def test_numpy_is_needed_only_for_records():
    code = """
import sys
sys.modules["numpy"] = None
import fastcobs
try:
    fastcobs.Codec().decode_batch(b"").records("u1")
except ImportError as error:
    print(error)
"""
    assert run_python(code) == "records need numpy: pip install numpy"
