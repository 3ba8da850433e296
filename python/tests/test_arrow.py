import gc

import duckdb
import numpy
import pandas
import polars
import pyarrow as pa
import pytest

from fastcobs import Codec
from support import damaged_stream, plain_stream, random_packets


def duckdb_table(batch):
    connection = duckdb.connect(config={"autoinstall_known_extensions": False})
    return connection.sql('select "offset", data from batch')


CONSUMERS = {
    "pyarrow.table": (pa.table, lambda table: [tuple(row.values()) for row in table.to_pylist()]),
    "pyarrow.record_batch": (pa.record_batch, lambda table: [tuple(row.values()) for row in table.to_pylist()]),
    "polars": (polars.DataFrame, polars.DataFrame.rows),
    "duckdb": (duckdb_table, lambda relation: relation.fetchall()),
}


@pytest.mark.parametrize(("take", "rows_in"), CONSUMERS.values(), ids=CONSUMERS)
@pytest.mark.parametrize("count", [0, 3000])
def test_a_consumer_gets_the_good_packets_and_outlives_the_batch(take, rows_in, count):
    wire, rows = damaged_stream(count)
    codec = Codec(checksum="crc32")
    held = take(codec.decode_batch(wire))
    gc.collect()
    # These would take over memory that was freed too early.
    others = [codec.decode_batch(damaged_stream(count, seed)[0]) for seed in (2, 3)]
    assert rows_in(held) == [(offset, data) for offset, data, damage in rows if damage is None]
    assert list(held.columns if take in (polars.DataFrame, duckdb_table) else held.column_names) == ["offset", "data"]
    del others


def test_a_batch_is_shared_and_not_copied():
    batch = Codec().decode_batch(plain_stream(random_packets(1000)))
    first, second = pa.record_batch(batch), pa.RecordBatchReader.from_stream(batch).read_next_batch()
    first.validate(full=True)
    assert first["data"].buffers()[2].address == second["data"].buffers()[2].address
    assert pa.schema(batch) == pa.schema({"offset": pa.int64(), "data": pa.large_binary()})


def test_a_consumer_may_ask_for_another_type():
    schema = pa.schema({"offset": pa.int64(), "data": pa.binary()})
    table = pa.table(Codec().decode_batch(b"\2a\0"), schema=schema)
    assert (table.schema, table["data"].to_pylist()) == (schema, [b"a"])


PRODUCERS = {
    "binary": lambda packets: pa.array(packets, pa.binary()),
    "large": lambda packets: pa.array(packets, pa.large_binary()),
    "view": lambda packets: pa.array(packets, pa.binary_view()),
    "sliced": lambda packets: pa.array([None, b"x", *packets, None], pa.binary())[2:-1],
    "sliced view": lambda packets: pa.array([None, b"x", *packets, None], pa.binary_view())[2:-1],
    "chunked": lambda packets: pa.chunked_array([packets[:5], [], packets[5:]], pa.binary()),
    "sliced table": lambda packets: pa.table({"data": [b"x", *packets]})[1:],
    "sliced struct": lambda packets: pa.array([{"data": packet} for packet in [b"x", *packets]])[1:],
    "polars": lambda packets: polars.Series(packets, dtype=polars.Binary),
    "pandas": lambda packets: pandas.Series(packets, dtype=object),
    "batch": lambda packets: Codec().decode_batch(plain_stream(packets)),
    "duckdb": lambda packets: duckdb_table(Codec().decode_batch(plain_stream(packets))),
}


@pytest.mark.parametrize("produce", PRODUCERS.values(), ids=PRODUCERS)
@pytest.mark.parametrize("count", [0, 3000])
def test_an_arrow_column_is_encoded(produce, count):
    packets = random_packets(count)
    assert Codec().encode_batch(produce(packets)) == plain_stream(packets)


def test_a_column_of_one_size_is_encoded():
    assert Codec().encode_batch(pa.array([b"ab", b"cd", b"ef"], pa.binary(2))[1:]) == b"\3cd\0\3ef\0"


def with_offsets(*offsets):
    """pyarrow checks offsets only as it builds an array."""
    bounds = numpy.zeros(len(offsets), numpy.int32)
    column = pa.Array.from_buffers(pa.binary(), len(offsets) - 1, [None, pa.py_buffer(bounds), pa.py_buffer(b"abcd")])
    bounds[:] = offsets
    return column


class Replayed:
    def __init__(self, capsules):
        self.capsules = capsules

    def __arrow_c_array__(self):
        return self.capsules


def consumed():
    capsules = pa.array([b"a"]).__arrow_c_array__()
    Codec().encode_batch(Replayed(capsules))
    return Replayed(capsules)


def failing_stream():
    return pa.RecordBatchReader.from_batches(pa.schema({"data": pa.binary()}), (1 // 0 for _ in "a"))


@pytest.mark.parametrize(
    ("produce", "error", "words"),
    [
        (lambda: pa.chunked_array([[b"a"], [b"b", None]]), ValueError, "packet 2: it is null"),
        (lambda: pa.array([{"data": b"a"}, None]), ValueError, "packet 1: it is null"),
        (lambda: pa.array(["text"]), TypeError, "must be binary, not Utf8"),
        (lambda: pa.array(["text"]).dictionary_encode(), TypeError, "must be binary, not Utf8"),
        (lambda: polars.Series([1], dtype=polars.Int128), TypeError, "must be binary"),
        (lambda: polars.Series([None]), TypeError, "must be binary, not Null"),
        (lambda: pa.DictionaryArray.from_arrays([0, 1], [b"a"], safe=False), ValueError, "packet 1: its key"),
        (lambda: pa.table({"other": [b"a"]}), TypeError, "column called 'data'"),
        (lambda: with_offsets(0, 3, 1, 4), ValueError, "packet 1: its offsets"),
        (lambda: with_offsets(0, 1 << 30, 4), ValueError, "packet 0: its offsets"),
        (lambda: with_offsets(0, -1, 4), ValueError, "packet 0: its offsets"),
        (lambda: Replayed((1, 2)), TypeError, "PyCapsule"),
        (lambda: Replayed(pa.array([b"a"]).__arrow_c_array__()[::-1]), ValueError, "incorrect name"),
        (consumed, ValueError, "already consumed"),
        (failing_stream, ValueError, "by zero"),
    ],
)
def test_a_wrong_column_is_an_ordinary_exception(produce, error, words):
    column = produce()
    with pytest.raises(error, match=words):
        Codec().encode_batch(column)


def test_the_other_columns_of_a_table_do_not_matter():
    packets = [b"skipped", b"a", b"b"]
    wide = polars.Series([1, 2, 3], dtype=polars.Int128)
    for table in (
        polars.DataFrame({"nothing": [None] * 3, "data": packets, "wide": wide}),
        pa.table({"nothing": [None] * 3, "data": packets}),
        pa.array([{"nothing": None, "data": packet} for packet in packets]),
        pandas.DataFrame({"mixed": [1, object(), "a"], "data": packets}),
    ):
        assert Codec().encode_batch(table[1:]) == b"\2a\0\2b\0"


def test_a_table_is_released_once_it_is_encoded():
    before = pa.total_allocated_bytes()
    Codec().encode_batch(pa.table({"other": range(1000), "data": [b"a"] * 1000}))
    assert pa.total_allocated_bytes() == before


@pytest.mark.parametrize("kind", [pa.binary(), pa.large_binary(), pa.binary_view(), pa.binary(1)])
@pytest.mark.parametrize("key", [pa.uint8(), pa.int64()])
def test_a_dictionary_encoded_column_is_encoded(kind, key):
    column = pa.DictionaryArray.from_arrays(pa.array([1, 2, 0, 2], key), pa.array([b"a", None, b"c"], kind))
    assert (
        Codec().encode_batch(column[1:]) == Codec().encode_batch(pa.table({"data": column[1:]})) == b"\2c\0\2a\0\2c\0"
    )
    with pytest.raises(ValueError, match="packet 0: it is null"):
        Codec().encode_batch(column)


def test_an_empty_column_needs_no_type():
    for empty in polars.Series([]), polars.DataFrame({"data": []}), pa.array([]):
        assert Codec().encode_batch(empty) == b""
