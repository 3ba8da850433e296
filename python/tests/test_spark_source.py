"""The data source, called as Spark calls it, but without Java. `test_cluster.py` has the real thing."""

import bz2
import errno
import gzip
import itertools
import json
import lzma
import os
import pickle

import fsspec
import pyarrow as pa
import pytest
from fsspec.implementations.memory import MemoryFileSystem
from pyarrow.fs import FSSpecHandler
from pyspark.sql.types import BinaryType, LongType, StringType, StructType, TimestampType

from fastcobs.spark import CobsDataSource
from support import damaged_stream, plain_stream, random_packets, run_python
from tape import Tape

DATA = StructType().add("data", BinaryType())


def planned(schema=None, **options):
    source = CobsDataSource({name: str(value) for name, value in options.items()})
    reader = source.reader(schema or source.schema())
    return pickle.loads(pickle.dumps((reader, reader.partitions())))


def read_batches(schema=None, **options):
    reader, tasks = planned(schema, **options)
    return [batch for task in tasks for batch in reader.read(task)]


def read_rows(schema=None, **options):
    return [tuple(row.values()) for batch in read_batches(schema, **options) for row in batch.to_pylist()]


@pytest.mark.parametrize(("count", "split_size"), [(12, 1), (40, 7), (300, 256), (15_000, "1500K"), (300, "1g")])
def test_every_frame_and_damage_appears_once_in_order(tmp_path, count, split_size):
    wire, rows = damaged_stream(count)
    path = tmp_path / "stream"
    path.write_bytes(wire)
    assert read_rows(path=path, checksum="crc32", split_size=split_size) == [(str(path), *row) for row in rows]


@pytest.mark.parametrize(
    ("options", "wire"),
    [
        ({"checksum": "fletcher16", "checksumAt": 1, "checksum_zeroed": True}, b"\5\1\3\6\2\0"),
        ({"checksum": "width=8 poly=0x02 init=0x00 refin=false refout=false xorout=0x80"}, b"\4\1\2\x80\0"),
    ],
)
def test_any_checksum_reaches_the_workers(tmp_path, options, wire):
    path = tmp_path / "stream"
    path.write_bytes(wire)
    assert read_rows(path=path, **options) == [(str(path), 0, b"\1\2", None)]


@pytest.fixture
def tree(tmp_path):
    for name in "a.cobs", "b c.bin", "[x].bin", "day/1/d.cobs", "day/2/e.cobs", "_SUCCESS", ".f.cobs", "_tmp/g.cobs":
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(b"\2a\0")
    (tmp_path / "empty.cobs").touch()
    return tmp_path


@pytest.mark.parametrize("origin", ["", "file://"])
@pytest.mark.parametrize(
    ("pattern", "names"),
    [
        ("", ["[x].bin", "a.cobs", "b c.bin", "day/1/d.cobs", "day/2/e.cobs"]),
        ("day", ["day/1/d.cobs", "day/2/e.cobs"]),
        ("b c.bin", ["b c.bin"]),
        ("[x].bin", ["[x].bin"]),
        ("*.cobs", ["a.cobs"]),
        ("?.cobs", ["a.cobs"]),
        ("d*/[2-9]", ["day/2/e.cobs"]),
        ("**/*.cobs", ["a.cobs", "day/1/d.cobs", "day/2/e.cobs"]),
        ("_tmp", ["_tmp/g.cobs"]),
        ("empty.cobs", []),
    ],
)
def test_files_folders_and_globs_are_found(tree, origin, pattern, names):
    assert [row[0] for row in read_rows(path=f"{origin}{tree}/{pattern}")] == [f"{origin}{tree}/{n}" for n in names]


def test_a_file_that_is_named_twice_is_read_once(tree):
    paths = json.dumps([str(tree / "day"), str(tree / "day/1/d.cobs"), str(tree / "a.cobs")])
    assert len(read_rows(paths=paths)) == 3


def test_small_files_share_a_task_and_large_ones_are_cut(tree):
    assert [len(planned(path=tree, splitSize=size)[1]) for size in (1, 3, 6, 100)] == [15, 5, 3, 1]


PACKERS = {
    "stream.gz": gzip.compress,
    "padded.GZ": lambda wire: gzip.compress(wire) + bytes(512),
    "stream.zstd": lambda wire: pa.compress(wire, "zstd", asbytes=True),
    "stream.lz4": lambda wire: pa.compress(wire, "lz4", asbytes=True),
    "unnamed": bz2.compress,
}


@pytest.mark.parametrize("name", PACKERS)
def test_a_compressed_file_is_one_task(tmp_path, name):
    wire, rows = damaged_stream(300)
    (tmp_path / name).write_bytes(PACKERS[name](wire))
    assert len(planned(path=tmp_path, split_size=100)[1]) == 1
    assert [row[1:] for row in read_rows(path=tmp_path, checksum="crc32", split_size=100)] == rows


def test_a_cut_file_gives_its_packets_and_a_row_for_the_loss(tmp_path):
    (tmp_path / "cut.gz").write_bytes(gzip.compress(b"\2a\0")[:-3])
    with pytest.warns(UserWarning, match="cut short"):
        assert [row[1:] for row in read_rows(path=tmp_path)] == [(0, b"a", None), (None, None, "lost")]


def test_another_compression_is_refused_by_name_unless_it_is_raw(tmp_path):
    (tmp_path / "day.xz").write_bytes(lzma.compress(b"\2a\0"))
    with pytest.raises(ValueError, match=r"day\.xz: it is compressed with xz"):
        read_rows(path=tmp_path)
    assert read_rows(path=tmp_path, raw=True)[0][3] == "cut-block"


def test_a_recording_has_times_and_senders(tmp_path):
    tape = Tape({"a": "connection", "b": "connection"}).read("a", 1, b"\2a\0\2").read("b", 2, b"\5\0")
    (tmp_path / "link").write_bytes(bytes(tape.read("a", 3, b"c\0")))
    schema = StructType().add("time", TimestampType()).add("sender", StringType()).add("data", BinaryType())
    rows = [(time.timestamp(), *rest) for time, *rest in read_rows(schema, path=tmp_path, split_size=10)]
    assert rows == [(1, "a", b"a"), (2, "b", None), (3, "a", b"c")]


def test_batches_are_bounded_and_have_the_types_that_spark_wants(tmp_path):
    (tmp_path / "tiny").write_bytes(b"\1\0" * 100_000)
    (tmp_path / "large").write_bytes(plain_stream([b"a" * 100_000] * 50))
    batches = read_batches(path=tmp_path)
    assert sum(map(len, batches)) == 100_050
    assert max(map(len, batches)) == 16384
    assert max(batch["data"].nbytes for batch in batches) < 1_200_000
    assert batches[0].schema.types == [pa.string(), pa.int64(), pa.binary(), pa.string()]


def test_options_and_a_schema_of_some_columns_are_followed(tmp_path):
    (tmp_path / "stream").write_bytes(b'"A "B')
    schema = StructType().add("data", BinaryType()).add("offset", LongType())
    assert read_rows(schema, path=tmp_path, delimiter="0x20", keep_tail=True) == [(b"a", 0), (b"b", 3)]


def test_a_file_that_shrinks_fails_its_task(tree):
    reader, (task,) = planned(path=tree / "a.cobs")
    (tree / "a.cobs").write_bytes(b"")
    with pytest.raises(OSError, match=r"a\.cobs: it has shrunk"):
        list(reader.read(task))


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"checksun": "crc32"}, ValueError, "no option 'checksun'"),
        ({"split_size": 0}, ValueError, "split_size must be at least 1"),
        ({"max_frame": "-1"}, ValueError, "max_frame must be a number"),
        ({"keep_tail": "yes"}, ValueError, "keep_tail must be true or false"),
        ({"scheme": "hdlc"}, ValueError, "no delimited scheme"),
        ({"path": ""}, ValueError, "needs a path"),
        ({"path": "no/such/*.cobs"}, FileNotFoundError, r"no/such/\*"),
        ({"path": "no/such"}, FileNotFoundError, "no/such"),
        ({"schema": StructType().add("data", StringType())}, ValueError, "no column data:string"),
    ],
)
def test_a_wrong_option_is_refused(tmp_path, options, error, words):
    with pytest.raises(error, match=words):
        planned(**{"path": tmp_path} | options)


def make_writer(path, overwrite=False, schema=DATA, **options):
    return pickle.loads(pickle.dumps(CobsDataSource({"path": str(path), **options}).writer(schema, overwrite)))


def attempt(writer, *packets, column="data"):
    return writer.write(pa.record_batch({column: pa.array([packet], pa.binary())}) for packet in packets)


def stored(path):
    return sorted(row[2] for row in read_rows(path=path))


@pytest.mark.parametrize("is_remote", [False, True])
def test_failed_and_repeated_attempts_leave_nothing(tmp_path, is_remote):
    path = f"fsspec+memory://{tmp_path}" if is_remote else str(tmp_path)
    writer = make_writer(path)
    with pytest.raises(ValueError, match="where data is not null"):
        attempt(writer, b"a", None)
    attempt(writer, b"a", b"b")
    messages = [attempt(writer, b"a", b"b"), attempt(writer), attempt(writer, b"c")]
    assert stored(path) == []
    writer.commit(messages)
    assert stored(path) == [b"a", b"b", b"c"]
    left = fsspec.filesystem("memory" if is_remote else "file").find(str(tmp_path))
    assert [name.rpartition("/")[2][:10] for name in left] == ["_SUCCESS", "part-00000", "part-00002"]


@pytest.mark.parametrize(("overwrite", "packets"), [(False, [b"new", b"old"]), (True, [b"new"])])
def test_old_files_stay_until_a_job_succeeds(tmp_path, overwrite, packets):
    (tmp_path / "old").write_bytes(b"\4old\0")
    failing = make_writer(tmp_path, overwrite)
    messages = [attempt(failing, b"lost"), attempt(failing, b"lost")]
    os.remove(messages[1].paths[0])
    with pytest.raises(FileNotFoundError):
        failing.commit(messages)
    failing.abort(messages)
    assert os.listdir(tmp_path) == ["old"]

    writer = make_writer(tmp_path, overwrite)
    writer.commit([attempt(writer, b"new")])
    assert stored(tmp_path) == packets


def test_the_column_and_the_codec_are_chosen(tmp_path):
    one = StructType().add("id", LongType()).add("payload", BinaryType())
    two = StructType().add("key", BinaryType()).add("payload", BinaryType())
    for writer in (
        make_writer(tmp_path, True, one, scheme="slip"),
        make_writer(tmp_path, True, two, scheme="slip", column="payload"),
    ):
        writer.commit([attempt(writer, b"a", column="payload")])
        (part,) = tmp_path.glob("part-*")
        assert part.read_bytes() == b"a\xc0"
    with pytest.raises(ValueError, match="the option column"):
        make_writer(tmp_path, schema=two)
    with pytest.raises(NotADirectoryError, match="is a file"):
        make_writer(part, overwrite=True)


def test_a_missing_extra_is_named():
    code = """
import sys
class Absent:
    def find_spec(name, *_):
        if name == "pyspark":
            raise ModuleNotFoundError(name=name)
sys.meta_path.insert(0, Absent)
try:
    import fastcobs.spark
except ImportError as error:
    print(error)
"""
    assert "pip install 'fastcobs[spark]'" in run_python(code)


def test_no_part_is_larger_than_asked_unless_one_frame_is(tmp_path):
    packets = [*random_packets(300), b"a" * 5000, b"last"]
    writer = make_writer(tmp_path, part_size="2K")
    writer.commit([writer.write(pa.record_batch({"data": part}) for part in (packets[:7], packets[7:]))])
    parts = [part.read_bytes() for part in sorted(tmp_path.glob("part-*"))]
    assert b"".join(parts) == plain_stream(packets)
    assert all(part.endswith(b"\0") for part in parts)
    assert [part for part in parts if len(part) > 2048] == [plain_stream([b"a" * 5000])]
    assert all(len(part) + len(following) > 2048 for part, following in itertools.pairwise(parts))


def test_a_missing_file_is_never_deleted(tmp_path, monkeypatch):
    """HDFS answers that with EIO."""
    remove = MemoryFileSystem.rm

    def remove_as_hdfs(system, path, *arguments, **keywords):
        if not system.exists(path):
            raise OSError(errno.EIO, "HDFS delete failed")
        remove(system, path, *arguments, **keywords)

    monkeypatch.setattr(FSSpecHandler, "delete_file", lambda handler, path: remove_as_hdfs(handler.fs, path))
    writer = make_writer(f"fsspec+memory://{tmp_path}")
    writer.commit([attempt(writer, b"a")])
    assert stored(f"fsspec+memory://{tmp_path}") == [b"a"]


def test_a_store_that_cannot_move_is_refused_before_the_job(tmp_path, monkeypatch):
    def move_as_flat_azure(*_):
        raise NotImplementedError("FileSystem::Move() is not implemented")

    monkeypatch.setattr(FSSpecHandler, "move", move_as_flat_azure)
    with pytest.raises(OSError, match="cannot move a file in"):
        make_writer(f"fsspec+memory://{tmp_path}")
    assert fsspec.filesystem("memory").find(str(tmp_path)) == []


def test_a_relative_path_is_written_unless_spark_would_delete_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SPARK_JOB_ARTIFACT_UUID", "default")
    make_writer("clean").commit([])
    assert (tmp_path / "clean/_SUCCESS").exists()
    monkeypatch.setenv("SPARK_JOB_ARTIFACT_UUID", "0b5c7a3e")
    make_writer(tmp_path / "clean").commit([])
    with pytest.raises(ValueError, match="give an absolute path"):
        make_writer("clean")


def new_table(path, **options):
    """The schema that Spark stores for `CREATE TABLE`."""
    properties = {"provider": "cobs", "owner": "me", "location": path, "path": path, **options}
    return CobsDataSource(properties | {f"option.{name}": text for name, text in options.items()}).schema()


def test_a_tables_options_travel_in_its_schema_but_no_secret_does(tmp_path):
    (tmp_path / "a %41").write_bytes(b"a\xc0")
    schema = new_table(f"file:{tmp_path}/a %41", scheme="slip")
    assert [row[2] for row in read_rows(schema)] == [b"a"]
    assert [row[3] for row in read_rows(schema, path=tmp_path)] == ["unfinished"]
    with pytest.raises(ValueError, match="needs a path"):
        CobsDataSource({}).writer(schema, overwrite=True)
    with pytest.raises(ValueError, match="no option 'checksun'"):
        new_table(f"file:{tmp_path}", checksun="crc32")
    for path in "s3://key:secret@bucket/a", "abfs://container@account/a?sv=1&sig=secret":
        with pytest.raises(ValueError, match="cannot keep a URI with a secret"):
            new_table(path)
