"""The data source on two worker processes. This alone needs Java: `scripts/check-spark` runs it."""

import os
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

import pytest
from cobs import cobs as peer
from moto.server import ThreadedMotoServer
from pyarrow.fs import FileSelector, FileSystem
from pyspark import TaskContext

import cluster
from fastcobs.spark import CobsDataSource
from support import damaged_stream, documented_examples, plain_stream, random_packets
from tape import Tape

REGION = "us-east-1"


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    # The jobs are too short to repay Java's optimising compiler.
    os.environ["JAVA_TOOL_OPTIONS"] = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
    # With these, an S3 client has nothing to look up, and asks no address but its endpoint. The workers inherit them.
    os.environ.update(
        AWS_ACCESS_KEY_ID="made-up",
        AWS_SECRET_ACCESS_KEY="made-up",
        AWS_DEFAULT_REGION=REGION,
        AWS_EC2_METADATA_DISABLED="true",
    )
    session = cluster.start(2, tmp_path_factory.mktemp("spark"))
    yield session
    session.stop()


def failing_once(notes):
    """The source, but one task fails after it has read a batch, and another after it has written one.

    Every attempt leaves a file in `notes`. The classes are local, so that they reach the workers by value.
    """

    def failing(batches, job, victim):
        task = TaskContext.get()
        Path(notes, f"{job} {task.partitionId()} {task.attemptNumber()}").write_text(str(os.getppid()))
        for batch in batches:
            yield batch
            if (task.partitionId(), task.attemptNumber()) == (victim, 0):
                raise RuntimeError("this failure is part of the test")

    class FailingOnce(CobsDataSource):
        @classmethod
        def name(cls):
            return "failing"

        def reader(self, schema):
            reader = super().reader(schema)
            read = reader.read
            reader.read = lambda task: failing(read(task), "read", 1)
            return reader

        def writer(self, schema, overwrite):
            writer = super().writer(schema, overwrite)
            write = writer.write
            writer.write = lambda batches: write(failing(batches, "write", 2))
            return writer

    return FailingOnce


def test_the_result_is_exact_though_tasks_fail(spark, tmp_path):
    source, output, notes = tmp_path / "in", tmp_path / "out", tmp_path / "notes"
    source.mkdir()
    notes.mkdir()
    expected = []
    for seed in 1, 2:
        wire, rows = damaged_stream(3000, seed)
        (source / f"{seed}.cobs").write_bytes(wire)
        expected += [(f"{source}/{seed}.cobs", *row) for row in rows]
    spark.dataSource.register(failing_once(str(notes)))
    frames = spark.read.format("failing").option("checksum", "crc32").option("split_size", 200_003).load(str(source))
    frames.cache()

    assert [tuple(row) for row in frames.collect()] == expected

    frames.where("damage is null").write.format("failing").mode("append").save(str(output))
    marker, *parts = sorted(output.iterdir())
    assert marker.name == "_SUCCESS"
    assert len(parts) == frames.rdd.getNumPartitions()
    written = [peer.decode(frame) for part in parts for frame in part.read_bytes().split(b"\0")[:-1]]
    assert written == [data for _, _, data, damage in expected if damage is None]

    assert sorted(note.name for note in notes.glob("* 1")) == ["read 1 1", "write 2 1"]
    # A Python worker's parent is its executor's daemon.
    assert len({note.read_text() for note in notes.glob("read *")}) == 2


def test_the_manuals_examples_run(spark, tmp_path, capsys):
    wire, rows = damaged_stream(100)
    (tmp_path / "recordings").mkdir()
    (tmp_path / "recordings/day.cobs").write_bytes(wire)
    for example in documented_examples("spark.md"):
        exec(example.replace("/data/", f"{tmp_path}/"), {"spark": spark})
    shown = capsys.readouterr().out
    assert "bad-checksum" in shown
    assert shown.partition("packets")[2].split("|")[2].strip() == str(sum(damage is None for _, _, damage in rows))
    (part,) = (tmp_path / "clean").glob("part-*")
    assert part.read_bytes().count(0) == sum(damage is None for _, _, damage in rows)


@pytest.fixture
def bucket(spark):
    """The URI of a bucket on a server of the test's own."""
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    endpoint = "{}:{}".format(*server.get_host_and_port())
    # The server's first answer is slow, and pyarrow would not wait for it.
    with closing(HTTPConnection(endpoint)) as connection:
        connection.request("PUT", "/logs")
        assert connection.getresponse().status == 200
    yield f"s3://logs/{{}}?endpoint_override={endpoint}&scheme=http&region={REGION}"
    server.stop()


def test_a_stream_goes_to_s3_and_comes_back(spark, bucket, tmp_path):
    packets = random_packets(1000)
    (tmp_path / "day.cobs").write_bytes(plain_stream(packets))
    spark.dataSource.register(CobsDataSource)
    system, folder = FileSystem.from_uri(bucket.format("clean"))
    system.open_output_stream(f"{folder}/old").close()

    frames = spark.read.format("cobs").load(str(tmp_path))
    frames.write.format("cobs").option("part_size", "100K").mode("overwrite").save(bucket.format("clean"))
    names = sorted(entry.base_name[:8] for entry in system.get_file_info(FileSelector(folder, recursive=True)))
    assert names == ["_SUCCESS", "part-000", "part-000"]

    rows = spark.read.format("cobs").option("split_size", "70K").load(bucket.format("clean/part-*")).collect()
    assert [row.data for row in rows] == packets
    assert rows[0].path.startswith("s3://logs/clean/part-00000")
    with pytest.raises(ValueError, match="at most 5G on S3"):
        CobsDataSource({"path": bucket.format("clean"), "part_size": "6G"}).writer(frames.schema, False)


def test_a_recording_reaches_spark_with_its_times(spark, tmp_path):
    (tmp_path / "link").write_bytes(bytes(Tape({"port": "port"}).read("port", 7, b"\2a\0")))
    spark.dataSource.register(CobsDataSource)
    frames = spark.read.format("cobs").schema("time timestamp, sender string, data binary").load(str(tmp_path))
    assert [tuple(row) for row in frames.selectExpr("unix_seconds(time)", "sender", "data").collect()] == [
        (7, "port", b"a")
    ]
