//! The checks on batches that tests and fuzz targets share.
