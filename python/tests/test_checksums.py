"""The sums, CRCs by their parameters, and checksums inside a packet."""

import json
import pickle
import zlib

import pytest

import fastcobs
from fastcobs import Codec
from support import ROOT

VECTORS = ROOT / "tests/vectors/checksums.jsonl"
LINE = "width=16 poly=0x2f15 init=0x1234 refin=false refout=false"


@pytest.mark.parametrize("line", VECTORS.read_text().splitlines(), ids=lambda line: json.loads(line)["name"])
def test_the_vectors_hold_before_and_after_pickling(line):
    case = json.loads(line)
    options = zip(case["options"][::2], case["options"][1::2], strict=True)
    codec = Codec(**{flag[2:].replace("-", "_"): int(text) if text.isdigit() else text for flag, text in options})
    packets, stream = [bytes.fromhex(packet) for packet in case["packets"]], bytes.fromhex(case["stream"])
    for copy in codec, pickle.loads(pickle.dumps(codec)), eval(repr(codec)):
        assert copy == codec
        assert copy.encode_batch(packets) == stream
        assert list(copy.decode_batch(stream)) == packets


def test_a_zeroed_place_is_covered_and_survives_pickling():
    codec = pickle.loads(pickle.dumps(Codec(checksum="fletcher16", checksum_at=1, checksum_zeroed=True)))
    assert codec.encode(b"\1\2") == b"\5\1\3\6\2"


@pytest.mark.parametrize("kind", [bytes, bytearray, memoryview])
def test_a_checksum_can_be_computed_alone(kind):
    data = bytes(range(251)) * 4000
    assert fastcobs.checksum("adler32", kind(data)) == zlib.adler32(data)
    assert fastcobs.checksum("crc32:be", kind(data)) == zlib.crc32(data)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"checksum": LINE}, "xorout is missing"),
        ({"checksum": f"{LINE} xorout=0x10000"}, "xorout=0x10000 does not fit"),
        ({"checksum": f"{LINE} xorout=0x00ff check=0x1"}, "check=0x1 is wrong"),
        ({"checksum_at": 0}, "checksum_at needs a checksum"),
        ({"checksum": "xor8", "checksum_at": -1}, "checksum_at must be"),
        ({"checksum": "xor8", "checksum_zeroed": True}, "checksum_zeroed needs a checksum_at"),
    ],
)
def test_a_wrong_setting_is_refused_by_name(options, words):
    with pytest.raises(ValueError, match=words):
        Codec(**options)
