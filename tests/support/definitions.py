"""Captures with every sub-TLV of RFC 9351, laid out from RFC 9350's figures.

Each has one router with algorithm 128 (metric type 1, priority 100), which
excludes bit 2 and SRLGs 7 and 70000, includes any of bit 33 and all of bits 0
and 1, and has the M flag; and 192.0.2.0/24 with prefix metric 70001.
"""

import struct

from tests.support.captures import fletcher, isis_frame, pcap
from tests.support.isis import lsp

MASKS = [(1, "00000004"), (2, "00000000 00000002"), (3, "00000003")]
SRLGS = (5, "00000007 00011170")


def isis(kind, value):
    return f"{kind:02x} {len(bytes.fromhex(value)):02x} {value} "


def ospf(kind, value):
    size = len(bytes.fromhex(value))
    return f"{kind:04x} {size:04x} {value} {'00' * (-size % 4)} "


def internet_checksum(data):
    total = sum(struct.unpack(f"!{len(data) // 2}H", data))
    return struct.pack("!H", -total % 0xffff)


def isis_capture(unknown_types=()):
    subs = [*MASKS, (4, "80"), SRLGS, *((kind, "") for kind in unknown_types)]
    definition = "80010064" + "".join(isis(*sub) for sub in subs)
    tlvs = (isis(242, "c0000201 00" + isis(26, definition))
            + isis(135, "0000000a 58 c00002 07" + isis(6, "80 00011171")))
    return pcap(isis_frame(lsp(1, tlvs).hex()))


def lsa(kind, link_state_id, body):
    body = bytes.fromhex(body)
    return b"\0\1" + fletcher(bytes.fromhex(
        f"42 {kind:02x} {link_state_id} c0000201 80000001 0000"
        f"{20 + len(body):04x}") + body, 14)


def ospf_capture():
    """The prefix is external, so its metric has the E flag."""
    subs = [*MASKS, (4, "80000000"), SRLGS]
    lsas = [
        lsa(1, "c0000201", "02000000"),
        lsa(5, "c0000200", "ffffff00 8000000a 00000000 00000000"),
        lsa(10, "04000000",
            ospf(16, "80010064" + "".join(ospf(*sub) for sub in subs))),
        lsa(11, "07000001",
            ospf(1, "05 18 00 00 c0000200" + ospf(3, "80 80 0000 00011171")))]
    body = bytes(10) + struct.pack("!I", len(lsas)) + b"".join(lsas)
    head = bytes.fromhex(f"0204 {14 + len(body):04x} c0000201 00000000")
    update = head + internet_checksum(head + body) + body
    head = bytes.fromhex(f"45c0 {20 + len(update):04x} 00000000 0159")
    addresses = bytes.fromhex("c0000201 e0000005")
    packet = head + internet_checksum(head + addresses) + addresses + update
    return pcap("01005e000005 020000000001 0800" + packet.hex())
