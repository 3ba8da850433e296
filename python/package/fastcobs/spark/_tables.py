"""Keeps the options of `CREATE TABLE ... USING cobs`.

Spark gives a Python source a table's options only while the table is created. Later it gives nothing but the schema
that it has stored. So the options travel in the metadata of the column `path`.
"""

from __future__ import annotations

import json
from collections.abc import Mapping

from pyspark.sql.types import StructField, StructType

from ._files import may_hold_secret
from ._options import Options

_METADATA_KEY = "fastcobs.options"

_OPTION_PREFIX = "option."
"""Among a new table's properties, this marks those that were given as `OPTIONS`."""


def with_table_options(schema: StructType, properties: Mapping[str, str]) -> StructType:
    """The schema to store, if `properties` are those of a new table. Any other read gets `schema` as it is."""
    if "provider" not in properties:
        return schema
    options = {
        name.removeprefix(_OPTION_PREFIX): text for name, text in properties.items() if name.startswith(_OPTION_PREFIX)
    }
    # Spark writes the path as a URI, but without escapes.
    options["path"] = properties.get("path", "").replace("%", "%25")
    # A wrong option is refused now, and not at the first query.
    Options(options)
    if may_hold_secret(options["path"]):
        raise ValueError("a table of the format cobs cannot keep a URI with a secret; use CREATE TEMPORARY VIEW")
    metadata = {"path": {_METADATA_KEY: json.dumps(options)}}
    return StructType([StructField(field.name, field.dataType, metadata=metadata.get(field.name)) for field in schema])


def options_for_reading(schema: StructType, options: Mapping[str, str]) -> Mapping[str, str]:
    """The options of a read. One that names no path is that of a table."""
    if "path" in options or "paths" in options:
        return options
    stored = next((field.metadata[_METADATA_KEY] for field in schema if _METADATA_KEY in field.metadata), "{}")
    return {**json.loads(stored), **options}
