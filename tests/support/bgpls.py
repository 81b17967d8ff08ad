"""Reads BGP-LS from UPDATE messages, written from RFC 4271, 4760 and 9552."""

import struct

MARKER = b"\xff" * 16


def tlvs(data):
    while data:
        kind, length = struct.unpack_from("!HH", data)
        assert len(data) >= 4 + length, "a TLV overruns"
        yield kind, data[4:4 + length]
        data = data[4 + length:]


def tlv(kind, value):
    return struct.pack("!HH", kind, len(value)) + value


def message(kind, body=b""):
    return MARKER + struct.pack("!HB", 19 + len(body), kind) + body


def messages(stream):
    while stream:
        length, kind = struct.unpack_from("!HB", stream, 16)
        assert stream[:16] == MARKER and 19 <= length <= len(stream)
        yield kind, stream[19:length]
        stream = stream[length:]


def path_attributes(update):
    data = update[4 + struct.unpack_from("!H", update)[0]:]
    attributes = {}
    while data:
        start = 4 if data[0] & 0x10 else 3
        end = start + int.from_bytes(data[2:start], "big")
        attributes[data[1]] = data[start:end]
        data = data[end:]
    return attributes


def apply_update(table, update):
    """Changes a table of NLRI to attribute. True for an End-of-RIB."""
    attributes = path_attributes(update)
    for kind, value in tlvs(attributes.get(15, b"")[3:]):
        table.pop(tlv(kind, value), None)
    if reach := attributes.get(14):
        for kind, value in tlvs(reach[5 + reach[3]:]):
            table[tlv(kind, value)] = attributes.get(29, b"")
    return list(attributes) == [15] and len(attributes[15]) == 3


def table_of(stream):
    table = {}
    for kind, body in messages(stream):
        if kind == 2:
            apply_update(table, body)
    return table


def definitions(attribute):
    return [value for kind, value in tlvs(attribute) if kind == 1039]
