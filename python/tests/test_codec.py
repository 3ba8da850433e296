import json
import pickle
import sys

import pytest

import fastcobs
from fastcobs import Codec
from support import ROOT, SCHEMES, damaged_stream, plain_stream, random_packets, rows_of, run_python


def vectors(name):
    return [json.loads(line) for line in (ROOT / "tests/vectors" / name).read_text().splitlines()]


def is_same(scheme, decoded, packet):
    """rzCOBS adds up to six zeros."""
    return decoded in [packet + bytes(zeros) for zeros in range(7 if scheme == "rzcobs" else 1)]


@pytest.mark.parametrize("scheme", ["cobs", "cobs-r", "zpe", "rcobs", "rzcobs"])
def test_frames_are_the_published_ones(scheme):
    cases = [case for case in vectors("frames.jsonl") + vectors("reverse.jsonl") if case["scheme"] == scheme]
    assert cases
    for case in cases:
        packet, frame = bytes.fromhex(case["packet"]), bytes.fromhex(case["frame"])
        assert Codec(scheme).encode(packet) == frame
        assert is_same(scheme, Codec(scheme).decode(frame), packet)


def test_streams_give_the_published_packets_and_damage():
    for case in vectors("streams.jsonl"):
        pairs = zip(case["options"][::2], case["options"][1::2], strict=True)
        options = {flag[2:].replace("-", "_"): int(text, 0) if text[0].isdigit() else text for flag, text in pairs}
        receiver = Codec(**options).receiver()
        batches = [receiver.feed(bytes.fromhex(case["wire"])), receiver.finish()]
        assert [packet.hex() for batch in batches for packet in batch] == case["packets"]
        assert [error.offset for batch in batches for error in batch.errors] == case["damaged_at"]


@pytest.mark.parametrize(
    ("options", "packet", "wire"),
    [
        ({"scheme": "slip"}, b"\xc0a", b"\xdb\xdca\xc0"),
        ({"scheme": "ppp"}, b"123456789", b"~123456789\x6e\x90~"),
        ({"scheme": "ppp", "checksum": "none"}, b"\1~", b"~}!}^~"),
        ({"scheme": "ppp", "checksum": "none", "accm": 4}, b"\1\2", b'~\1}"~'),
        ({"scheme": "ppp", "short_frames": True, "accm": 0}, b"", b"~\0\0~"),
        ({"delimiter": 0x20}, b"a", b'"A '),
        ({"leading_delimiter": True}, b"a", b"\0\2a\0"),
        ({"checksum": "modbus"}, b"123456789", b"\x0c123456789\x37\x4b\0"),
        ({"checksum": "crc-16/modbus:be"}, b"123456789", b"\x0c123456789\x4b\x37\0"),
        ({"checksum": "fcs16", "checksum_skip": 2}, b"AB123456789", b"\x0eAB123456789\x6e\x90\0"),
        ({"max_frame": 1}, b"a", b"\2a\0"),
    ],
)
def test_each_option_takes_effect_and_survives_pickling(options, packet, wire):
    codec = Codec(**options)
    for copy in codec, pickle.loads(pickle.dumps(codec)), eval(repr(codec)):
        assert copy.encode_batch([packet]) == wire
        assert list(copy.decode_batch(wire)) == [packet]
        assert copy == codec != Codec()
        assert hash(copy) == hash(codec)


def test_a_codec_tells_its_settings():
    codec = Codec("ppp", 0, None, max_frame=1500)
    assert (codec.scheme, codec.delimiter, codec.checksum, codec.max_frame) == ("ppp", 0x7E, "fcs16", 1500)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_scheme_carries_packets_singly_and_in_batches(scheme):
    codec = Codec(scheme)
    packets = [*random_packets(2000, shortest=2), bytes(70_000), b"~\xc0" * 600_000]
    batch = codec.decode_batch(codec.encode_batch(packets))
    assert list(batch) == [codec.decode(codec.encode(packet)) for packet in packets]
    assert all(is_same(scheme, *pair) for pair in zip(batch, packets, strict=True))


def test_a_long_batch_is_the_peers_stream():
    packets = random_packets(20_000)
    assert Codec().encode_batch(iter(packets)) == plain_stream(packets)
    assert Codec().encode_batch([]) == b""


@pytest.mark.parametrize("kind", [bytes, bytearray])
def test_damage_is_data_and_the_tail_is_left(kind):
    wire, rows = damaged_stream(3000)
    batch = Codec(checksum="crc32").decode_batch(kind(wire + b"\1" * 200_000))
    assert rows_of([batch]) == rows[:-1]
    assert batch.consumed == rows[-1][0]


@pytest.mark.parametrize("size", [1, 7, 5000, 70_000])
def test_a_receiver_takes_pieces_of_any_size(size):
    wire, rows = damaged_stream(100 if size == 1 else 1000)
    receiver = Codec(checksum="crc32").receiver()
    batches = [receiver.feed(wire[start : start + size]) for start in range(0, len(wire), size)]
    assert rows_of([*batches, receiver.finish()]) == rows
    assert sum(batch.consumed for batch in batches) == len(wire)


def test_a_receiver_can_keep_the_tail():
    receiver = Codec().receiver(keep_tail=True)
    assert rows_of([receiver.feed(b"\2a\0\2b"), receiver.finish()]) == [(0, b"a", None), (3, b"b", None)]


def test_a_batch_is_a_sequence():
    packets = [b"a", b"", b"c", b"a"]
    batch = Codec().decode_batch(plain_stream(packets) + b"\5\0")
    assert (len(batch), batch[0], batch[-2], batch.count(b"a"), batch.index(b"a", 1)) == (4, b"a", b"c", 2, 3)
    assert (batch[1:3], batch[::-2], batch[9:]) == (packets[1:3], packets[::-2], [])
    assert list(reversed(batch)) == packets[::-1]
    assert b"c" in batch
    assert repr(batch) == "<fastcobs.Batch: 4 good, 1 damaged>"
    for index in 4, -5:
        with pytest.raises(IndexError):
            batch[index]


def test_damage_has_words_and_crosses_processes():
    (damage,) = pickle.loads(pickle.dumps(Codec().decode_batch(b"\0\5a\0").errors))
    assert str(damage).startswith("damaged frame at offset 1: a block is cut short")
    with pytest.raises(fastcobs.DecodeError, match="at offset 2: a block is cut short") as caught:
        Codec().decode(b"\2a\5b")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.offset, error.kind) == (2, "cut-block")


@pytest.mark.parametrize(
    ("frame", "kind"),
    [(b"", "empty-frame"), (b"\2a\0", "trailing-delimiter"), (b"\4abc", "too-long"), (b"\1" * 99_999, "too-long")],
    ids=range(4),
)
def test_a_bad_single_frame_raises(frame, kind):
    with pytest.raises(fastcobs.DecodeError) as caught:
        Codec(max_frame=2).decode(frame)
    assert caught.value.kind == kind


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: Codec("hdlc"), ValueError, "choose from cobs, cobs-r"),
        (lambda: Codec(delimiter=256), ValueError, "delimiter must be a byte"),
        (lambda: Codec(delimiter="0"), TypeError, "integer"),
        (lambda: Codec("slip", 10), ValueError, "delimiter does not go with"),
        (lambda: Codec(checksum="modbsu"), ValueError, "did you mean 'crc-16/modbus'"),
        (lambda: Codec(checksum="maxim"), ValueError, "crc-8/maxim-dow, crc-16/maxim-dow"),
        (lambda: Codec("rzcobs", checksum="crc32"), ValueError, "checksum does not go with"),
        (lambda: Codec(checksum_skip=1), ValueError, "needs a checksum"),
        (lambda: Codec(short_frames=True), ValueError, "short_frames does not go with"),
        (lambda: Codec(accm=0), ValueError, "accm does not go with"),
        (lambda: Codec(max_frame=-1), ValueError, "max_frame must be"),
        (lambda: Codec(max_frame=1).encode(b"ab"), ValueError, "size limit"),
        (lambda: Codec("slip").encode(b""), ValueError, "too short"),
        (lambda: Codec(max_frame=1).encode_batch([b"a", b"ab"]), ValueError, "packet 1: .* size limit"),
        (lambda: Codec("slip").encode_batch([b"a"] * 200_000 + [b""]), ValueError, "packet 200000: too short"),
        (lambda: Codec().encode_batch([b"a", "b"]), TypeError, "packet 1: .*'str'"),
        (lambda: Codec().encode_batch(b"ab"), TypeError, "many packets"),
        (lambda: Codec().encode_batch(1 // 0 for _ in "a"), ZeroDivisionError, "zero"),
        (lambda: Codec().encode_batch(None), TypeError, "not iterable"),
        (lambda: Codec().decode_batch("text"), TypeError, "bytes-like"),
        (lambda: Codec().receiver().feed(None), TypeError, "bytes-like"),
    ],
)
def test_a_wrong_argument_is_an_ordinary_exception(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_largest_limit_overflows_nothing(scheme):
    codec = Codec(scheme, max_frame=2**64 - 1)
    assert is_same(scheme, codec.decode(codec.encode(b"ab")), b"ab")
    assert is_same(scheme, codec.decode_batch(codec.encode_batch([b"ab"]))[0], b"ab")


def test_the_package_imports_nothing_from_outside():
    code = "import sys; old = set(sys.modules); import fastcobs; print(*set(sys.modules) - old)"
    imported = {name.partition(".")[0] for name in run_python(code).split()}
    assert imported - sys.stdlib_module_names == {"fastcobs"}


@pytest.mark.parametrize(
    ("options", "wire"),
    [
        ({}, b"\3ab\0"),
        ({"leading_delimiter": True}, b"\0\3ab\0"),
        ({"scheme": "slip"}, b"ab\xc0"),
        ({"scheme": "ppp", "checksum": "none"}, b"~ab~"),
        ({"checksum": "xor8"}, b"\4ab\3\0"),
    ],
)
def test_a_frame_to_send_has_its_delimiters(options, wire):
    assert Codec(**options).frame(b"ab") == Codec(**options).frame(bytearray(b"ab")) == wire
    with pytest.raises(ValueError, match="size limit"):
        Codec(**options, max_frame=1).frame(b"ab")
