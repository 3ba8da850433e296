"""COBS/R, one packet at a time. It replaces `cobs.cobsr`, with the same functions, exceptions and results."""

from ._native import CobsrDecodeError as DecodeError
from ._native import cobsr_decode as decode
from ._native import cobsr_encode as encode
from ._overhead import encoding_overhead, max_encoded_length

__all__ = ["DecodeError", "decode", "encode", "encoding_overhead", "max_encoded_length"]

# Tracebacks and pickles get the public name.
DecodeError.__name__ = DecodeError.__qualname__ = "DecodeError"
