"""IS-IS PDUs, written from RFC 1142 section 9, and links to send them on."""

import concurrent.futures
import ctypes
import socket
import struct

ALL_ISS = bytes.fromhex("09002b000005")
LLC = bytes.fromhex("fefe03")


def tlv(kind, value):
    return bytes([kind, len(value)]) + value


def tlvs(pdu):
    data = pdu[pdu[1]:] if pdu else b""
    while len(data) >= 2:
        yield data[0], data[2:2 + data[1]]
        data = data[2 + data[1]:]


def entries(pdu):
    """Those of a CSNP or PSNP, of 16 bytes each."""
    return [value[at:at + 16] for kind, value in tlvs(pdu)
            if pdu[4] >= 24 and kind == 9 for at in range(0, len(value), 16)]


def header(kind, size):
    return bytes([0x83, size, 1, 0, kind, 1, 0, 0])


def system_id(number):
    return number.to_bytes(6, "big")


def hello(system, body=b"", hold=30):
    """Point-to-point, for level 2."""
    return (header(17, 20) + b"\2" + system_id(system)
            + struct.pack("!HHB", hold, 20 + len(body), 0) + body)


def frame(pdu):
    return (ALL_ISS + bytes.fromhex("020000000001")
            + struct.pack("!H", 3 + len(pdu)) + LLC + pdu)


def pdu_of(ethernet):
    """The IS-IS PDU in an untagged frame, or nothing."""
    if ethernet[14:18] != LLC + b"\x83":
        return b""
    return ethernet[17:14 + int.from_bytes(ethernet[12:14], "big")]


def inside(router, function):
    """Calls it on a thread that has entered the router's namespace."""
    def call():
        with open(f"/run/netns/{router.namespace}") as namespace:
            assert ctypes.CDLL(None).setns(namespace.fileno(), 0) == 0
        return function()
    with concurrent.futures.ThreadPoolExecutor(1) as thread:
        return thread.submit(call).result()


def open_link(router, interface):
    """A socket for all Ethernet frames of that interface."""
    def bound():
        link = socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
        link.bind((interface, 3))
        return link
    link = inside(router, bound)
    router.case.addCleanup(link.close)
    return link
