"""What Spark registers."""

from pyspark.sql.datasource import DataSource, DataSourceReader, DataSourceWriter
from pyspark.sql.types import StructType

from ._options import Options
from ._reader import SCHEMA, CobsReader
from ._tables import options_for_reading, with_table_options
from ._writer import CobsWriter


class CobsDataSource(DataSource):
    """Reads and writes files of delimited frames, as the format `cobs`.

    A row has the columns `path`, `offset`, `data` and `damage`. For a damaged frame `data` is null, and `damage` is
    its kind.

    The options are the arguments of `fastcobs.Codec`. Reading also takes `split_size`, `keep_tail` and `raw`, and
    writing takes `column` and `part_size`.
    """

    @classmethod
    def name(cls) -> str:
        return "cobs"

    def schema(self) -> StructType:
        return with_table_options(SCHEMA, self.options)

    def reader(self, schema: StructType) -> DataSourceReader:
        return CobsReader(Options(options_for_reading(schema, self.options)), schema)

    def writer(self, schema: StructType, overwrite: bool) -> DataSourceWriter:
        return CobsWriter(Options(self.options), schema, overwrite)
