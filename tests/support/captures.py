"""Captures laid out from RFC 791, 2328, 6396 and the pcapng draft."""

import struct
import subprocess

MACS = "0180c2000015 020000000001"


def sized(hex_text, extra=0):
    """Its size in bytes, as a field of two."""
    return f"{len(bytes.fromhex(hex_text)) + extra:04x}"


def fletcher(data, at):
    """`data` with its checksum at that offset (RFC 905 annex B)."""
    low = sum(data) % 255
    high = sum(byte * (len(data) - i) for i, byte in enumerate(data)) % 255
    first = ((len(data) - at - 1) * low - high) % 255 or 255
    second = (-low - first) % 255 or 255
    return data[:at] + bytes([first, second]) + data[at + 2:]


def ipv4(protocol, payload, fragment=0):
    return (f"4500 {sized(payload, 20)} 0001 {fragment:04x} 01 {protocol:02x}"
            f"0000 c0000201 c0000202 {payload}")


def ipv6(protocol, payload):
    return (f"60000000 {sized(payload)} {protocol:02x} 01"
            f"20010db8{1:024x} 20010db8{2:024x} {payload}")


def udp(port, payload):
    return f"c000 {port:04x} {sized(payload, 8)} 0000 {payload}"


def ethernet(ether_type, payload):
    return f"{MACS} {ether_type} {payload}"


def isis_frame(pdu, tags=""):
    return f"{MACS} {tags} {sized(pdu, 3)} fefe03 {pdu}"


def pcap(*frames, link_type=1):
    """Of frames in hex."""
    return struct.pack("<IHH8xII", 0xa1b2c3d4, 2, 4, 65535, link_type) + (
        b"".join(struct.pack("<4I", 1, 0, len(frame), len(frame)) + frame
                 for frame in map(bytes.fromhex, frames)))


def frames_of(capture):
    """Those of a little-endian pcap, in hex."""
    frames, rest = [], capture[24:]
    while rest:
        end = 16 + struct.unpack_from("<I", rest, 8)[0]
        frames.append(rest[16:end].hex())
        rest = rest[end:]
    return frames


class Section:
    """Of a pcapng file; `order` is < or >."""

    def __init__(self, order, version=1):
        self.order, self.bytes = order, b""
        self.block(0x0a0d0d0a, "IHHq", 0x1a2b3c4d, version, 0, -1)

    def block(self, kind, layout, *fields, data=""):
        body = struct.pack(self.order + layout, *fields) + bytes.fromhex(data)
        body += bytes(-len(body) % 4)
        size = struct.pack(self.order + "I", len(body) + 12)
        self.bytes += struct.pack(self.order + "I", kind) + size + body + size
        return self

    def interface(self, link_type=1, snap_length=0, resolution=6, offset=0):
        return self.block(1, "HHI HHB3x HHq", link_type, 0, snap_length,
                          9, 1, resolution, 14, 8, offset)

    def packet(self, frame, interface=0, ticks=0):
        size = len(bytes.fromhex(frame))
        return self.block(6, "5I", interface, ticks >> 32, ticks & 0xffffffff,
                          size, size, data=frame)


def mrt(kind, message):
    body = bytes.fromhex(message)
    return struct.pack("!IHHI", 1_700_000_000, kind, 0, len(body)) + body


def zstd(data):
    return subprocess.run(["zstd"], input=data, capture_output=True,
                          check=True).stdout
