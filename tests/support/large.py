"""Parts of inputs that take much memory, and little time to make."""

import functools
import gzip
import struct

MIB = 1 << 20


def field(tag, value):
    """In Protobuf's encoding, for a value of less than 256 MiB."""
    size = [len(value) >> shift & 0x7f for shift in (0, 7, 14, 21)]
    return bytes([tag, *(part | 0x80 for part in size[:3]), size[3]]) + value


def puts(*pdus):
    """The fields of a Batch."""
    return b"".join(field(0x12, field(0x1a, pdu)) for pdu in pdus)


def unchecked_lsp(router, tlvs=b""):
    """Of level 2, for a source that skips checksums."""
    return struct.pack("!QHH2xI2xI2xB", 0x831b010014010000, 27 + len(tlvs),
                       1200, router, 1, 3) + tlvs


# 60 kB of padding TLVs.
PADDING = (b"\x08\xf8" + bytes(248)) * 240


def packed(*parts):
    """In gzip, with a member for each part, so that repeats cost nothing."""
    return b"".join(map(functools.cache(
        functools.partial(gzip.compress, compresslevel=1)), parts))
