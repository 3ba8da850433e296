import gzip
import io
import json

import pyarrow as pa
import pytest

from fastcobs import LossWarning, read, read_records
from support import ROOT, damaged_stream, rows_of
from tape import Tape


def items(source, **options):
    """`(time, sender, offset, packet or kind)`."""
    found = []
    for batch in read(io.BytesIO(bytes(source)), **options):
        found += zip(batch.times, batch.senders, batch.offsets, batch, strict=True)
        found += [(error.time, error.sender, error.offset, error.kind) for error in batch.errors]
    return sorted(found, key=lambda item: item[:3])


@pytest.mark.parametrize("direction", ["received", "sent"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_recording_of_version_1_gives_what_the_tool_gives(direction, pack):
    stored = ROOT / "cli/tests/data/recording-v1.pcapng"
    lines = map(json.loads, stored.with_suffix(".jsonl").read_text().splitlines())
    expected = [line for line in lines if line["direction"] == direction]
    with pytest.warns(LossWarning, match="lost inputs: 1"):
        found = items(pack(stored.read_bytes()), direction=direction)
    assert found
    for line, (time, sender, offset, what) in zip(expected, found, strict=True):
        assert (time, sender, offset) == (line["time"], line.get("peer", sender), line["offset"])
        assert what == (line.get("damage") or bytes.fromhex(line["data"]))


def two_senders():
    tape = Tape({"a": "connection", "b": "connection"})
    return tape.read("a", 1, b"\3a").read("b", 2, b"\3bb\0\3c").read("a", 3, b"a\0").read("b", 4, b"c\0")


def test_each_sender_has_its_own_frames_and_can_be_picked():
    assert items(two_senders()) == [(2, "b", 0, b"bb"), (3, "a", 0, b"aa"), (4, "b", 4, b"cc")]
    assert items(two_senders(), sender="a") == [(3, "a", 0, b"aa")]
    with pytest.raises(ValueError, match="no sender c; the senders are: a, b"):
        items(two_senders(), sender="c")


def test_times_and_senders_reach_arrow_and_records():
    table = pa.table(read(io.BytesIO(bytes(two_senders()))))
    table.validate(full=True)
    assert table["sender"].to_pylist() == ["b", "a", "b"]
    assert [time.timestamp() for time in table["time"].to_pylist()] == [2, 3, 4]
    log = read_records(io.BytesIO(bytes(two_senders())), {b"": "S2", b"a": "S1"})
    assert log.times(b"").astype(str).tolist() == ["1970-01-01T00:00:02.000000", "1970-01-01T00:00:04.000000"]
    assert log.offsets(b"").tolist() == [0, 4]


def test_a_long_recording_is_the_stream_that_it_holds():
    wire, rows = damaged_stream(15_000)
    tape = Tape({"port": "port"})
    for start in range(0, len(wire), 5000):
        tape.read("port", start, wire[start : start + 5000])
    assert rows_of(read(io.BytesIO(bytes(tape)), checksum="crc32")) == rows


@pytest.mark.parametrize(("how", "tail"), [("closed", b"a"), ("cut", "unfinished"), ("stopped", "unfinished")])
def test_no_frame_spans_an_end_and_only_a_clean_one_keeps_its_tail(how, tail):
    tape = Tape({"port": "port"}).read("port", 1, b"\2a").end("port", 2, how).read("port", 3, b"\2b\0")
    assert items(tape, keep_tail=True) == [(1, "port", 0, tail), (3, "port", 2, b"b")]


def test_no_frame_spans_two_datagrams():
    tape = Tape({"a": "datagrams"}).read("a", 1, b"\2a").read("a", 2, b"\2b\0")
    assert items(tape) == [(1, "a", 0, "unfinished"), (2, "a", 2, b"b")]


@pytest.mark.parametrize(("kept", "words"), [(0, "some reads of port are missing"), (20, "torn block")])
def test_a_hole_is_one_loss_and_no_frame_spans_it(kept, words):
    tape = Tape({"port": "port"}).read("port", 1, b"\2a").read("port", 2, b"\0\2b\0").read("port", 3, b"\2c\0")
    tape.blocks[-2] = tape.blocks[-2][:kept]
    with pytest.warns(LossWarning, match=words) as warnings:
        assert [item[3] for item in items(tape)] == ["unfinished", b"c"]
    assert [warning.filename for warning in warnings] == [__file__]


def test_a_later_version_is_refused_after_the_packets_before_it():
    batches = read(io.BytesIO(bytes(two_senders()) + bytes(Tape({}, version=2))))
    assert len(next(batches)) == 3
    with pytest.raises(ValueError, match="version 2"):
        next(batches)


def test_options_that_do_not_go_with_the_file_are_refused():
    with pytest.raises(ValueError, match="start and end do not go"):
        items(two_senders(), start=5)
    with pytest.raises(ValueError, match="only with a recording"):
        items(b"\2a\0", sender="a")
    with pytest.raises(ValueError, match="'received' or 'sent'"):
        items(two_senders(), direction="up")
