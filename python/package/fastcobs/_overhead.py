"""The size of a frame, which has the same bound in COBS and in COBS/R."""


def encoding_overhead(source_len: int) -> int:
    """Returns the most bytes that encoding adds to a packet of this length: one for every 254 or part of them."""
    return max(1, -(-source_len // 254))


def max_encoded_length(source_len: int) -> int:
    """Returns the length of the longest frame that a packet of this length can have, without a delimiter."""
    return source_len + encoding_overhead(source_len)
