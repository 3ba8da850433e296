"""What Spark registers."""

from pyspark.sql.datasource import DataSource, DataSourceReader, DataSourceWriter
from pyspark.sql.types import StructType

from ._options import Options
from ._reader import SCHEMA, CobsReader
from ._writer import CobsWriter


class CobsDataSource(DataSource):
    """Reads and writes files of delimited frames, as the format `cobs`.

    A row has the columns `path`, `offset`, `data` and `damage`. For a damaged frame `data` is null, and `damage` is
    its kind.

    The options are the arguments of `fastcobs.Codec`. Reading also takes `split_size` and `keep_tail`, and writing
    takes `column`.
    """

    @classmethod
    def name(cls) -> str:
        return "cobs"

    def schema(self) -> StructType:
        return SCHEMA

    def reader(self, schema: StructType) -> DataSourceReader:
        return CobsReader(Options(self.options), schema)

    def writer(self, schema: StructType, overwrite: bool) -> DataSourceWriter:
        return CobsWriter(Options(self.options), schema, overwrite)
