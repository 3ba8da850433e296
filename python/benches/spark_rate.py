"""How fast Spark reads a stream, once it is warm. With 0 workers, how fast the source alone does.

Usage: python python/benches/spark_rate.py WORKERS [MIB]
"""

import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain
from pathlib import Path

import pyarrow as pa
from pyspark.sql import DataFrame

import cluster
import fastcobs
from fastcobs.spark import CobsDataSource
from workload import small_packets

ROUNDS = 3


def report(title: str, path: Path, payload: int, count_bytes: Callable[[], int]) -> None:
    """The first round also warms Spark up."""
    times = []
    for _ in range(ROUNDS):
        started = time.perf_counter()
        assert count_bytes() == payload
        times.append(time.perf_counter() - started)
    print(f"{title}: {path.stat().st_size / min(times) / 1e6:.0f} MB/s of stream")


def count_in_spark(frames: DataFrame) -> int:
    return int(frames.selectExpr("sum(length(data))").collect()[0][0])


def count_alone(path: Path) -> int:
    source = CobsDataSource({"path": str(path), "checksum": "crc32"})
    reader = source.reader(source.schema())
    batches: Iterable[pa.RecordBatch] = chain.from_iterable(map(reader.read, reader.partitions()))
    return sum(batch["data"].total_values_length for batch in batches)


def main(workers: int, mebibytes: int = 480) -> None:
    packets = small_packets(1 << 20)
    payload = sum(map(len, packets)) * mebibytes
    wire = fastcobs.Codec(checksum="crc32").encode_batch(packets)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "stream.cobs")
        with path.open("wb") as file:
            file.writelines([wire] * mebibytes)
        if workers == 0:
            report("the source alone", path, payload, partial(count_alone, path))
            return
        spark = cluster.start(workers, Path(folder))
        spark.dataSource.register(CobsDataSource)
        for columns in "path string, offset long, data binary, damage string", "data binary":
            frames = spark.read.format("cobs").schema(columns).option("checksum", "crc32").load(str(path))
            report(", ".join(frames.columns), path, payload, partial(count_in_spark, frames))
        spark.stop()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
