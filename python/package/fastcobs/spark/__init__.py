"""The Spark data source `cobs`. It needs the extra `fastcobs[spark]`, on the driver and on every worker.

spark.dataSource.register(CobsDataSource)
frames = spark.read.format("cobs").option("checksum", "crc32").load("/data/recordings/*.cobs")
frames.where("damage is null").write.format("cobs").mode("append").save("/data/clean")
"""

try:
    from ._source import CobsDataSource
except ModuleNotFoundError as error:
    if error.name not in ("pyarrow", "pyspark"):
        raise
    message = f"fastcobs.spark needs {error.name}: pip install 'fastcobs[spark]'"
    raise ModuleNotFoundError(message, name=error.name) from error

__all__ = ["CobsDataSource"]
