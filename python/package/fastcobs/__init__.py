"""Fast COBS, SLIP and PPP streams that survive damage.

A packet is your bytes, a frame is one stuffed packet, and a stream is frames with delimiters. Damage is a frame that
could not be delivered, and never costs the frames around it.

>>> import fastcobs
>>> codec = fastcobs.Codec(checksum="crc32")
>>> batch = codec.decode_batch(b"noise\\0" + codec.encode_batch([b"one", b"two"]))
>>> list(batch), batch.errors[0].offset
([b'one', b'two'], 0)
"""

from . import cobs, cobsr
from ._damage import Damage, DecodeError, LossWarning, RecordedDamage
from ._native import VERSION, Batch, Codec, Receiver, checksum
from ._read import Batches, read
from ._records import Records, read_records

__all__ = [
    "Batch",
    "Batches",
    "Codec",
    "Damage",
    "DecodeError",
    "LossWarning",
    "Receiver",
    "RecordedDamage",
    "Records",
    "checksum",
    "cobs",
    "cobsr",
    "read",
    "read_records",
]
__version__: str = VERSION
