"""The data source on two worker processes. This alone needs Java: `scripts/check-spark` runs it."""

import os
from pathlib import Path

import pytest
from cobs import cobs as peer
from pyspark import TaskContext

import cluster
from fastcobs.spark import CobsDataSource
from support import damaged_stream, documented_examples


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    # The jobs are too short to repay Java's optimising compiler.
    os.environ["JAVA_TOOL_OPTIONS"] = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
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


def test_the_manuals_example_runs(spark, tmp_path, capsys):
    wire, rows = damaged_stream(100)
    (tmp_path / "recordings").mkdir()
    (tmp_path / "recordings/day.cobs").write_bytes(wire)
    (example,) = documented_examples(with_spark=True)
    exec(example.replace("/data/", f"{tmp_path}/"), {"spark": spark})
    assert "bad-checksum" in capsys.readouterr().out
    (part,) = (tmp_path / "clean").glob("part-*")
    assert part.read_bytes().count(0) == sum(damage is None for _, _, damage in rows)
