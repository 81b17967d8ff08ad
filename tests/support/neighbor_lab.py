"""Two routers and a listener's host, whatever the IGP."""

import contextlib
import fcntl
import os
import select
import socket
import struct
import threading
import time

from tests.support import isis_link
from tests.support.feeding import FeedCase
from tests.support.frr import Router


def pump(case, ends, handle):
    """Calls handle(end) on a thread whenever an end is readable."""
    over = threading.Event()

    def run():
        while not over.is_set():
            for end in select.select(ends, [], [], 0.1)[0]:
                with contextlib.suppress(OSError):  # The link may be down.
                    handle(end)
    thread = threading.Thread(target=run)
    thread.start()
    case.addCleanup(thread.join)
    case.addCleanup(over.set)


class Tap:
    """Keeps the frames of a link."""

    def __init__(self, router, interface):
        self.frames = []  # Each with its time, and whether the router sent it.
        link = isis_link.open_link(router, interface)
        link.setsockopt(socket.SOL_SOCKET, 33, 1 << 24)  # SO_RCVBUFFORCE
        pump(router.case, [link], self.read)

    def read(self, link):
        frame, address = link.recvfrom(1 << 16)
        self.frames.append(
            (time.time(), frame, address[2] == socket.PACKET_OUTGOING))

    def pdus(self):
        """Those of IS-IS."""
        return [pdu for _, frame, _ in list(self.frames)
                if (pdu := isis_link.pdu_of(frame))]

    def sent_pdus(self):
        return [pdu for _, frame, is_sent in list(self.frames)
                if is_sent and (pdu := isis_link.pdu_of(frame))]

    def pcap(self):
        return struct.pack("<IHHQII", 0xa1b2c3d4, 2, 4, 0, 65535, 1) + b"".join(
            struct.pack("<IIII", int(at), int(at % 1 * 1e6), len(frame),
                        len(frame)) + frame
            for at, frame, _ in list(self.frames))


class NeighborCase(FeedCase):
    """far - core0 - near - edge0 - host"""

    def setUp(self):
        super().setUp()
        self.near, self.far, self.host = (Router(self, n) for n in (1, 2, 9))

    def build_core(self):
        self.near.connect(self.far, "core0")
        for router in self.near, self.far:
            n = router.host
            router.ip(f"address add 198.51.100.{n}/30 dev core0")
            router.ip(f"address add 192.0.2.{n}/32 dev lo")
            router.ip(f"address add 2001:db8:ffff::{n}/128 dev lo")
        self.core = Tap(self.far, "core0")

    def captured_table(self):
        """What all the flooding on core0, from its start, comes to."""
        capture = self.write("core.pcap", self.core.pcap())
        return self.table("translate", "--asn=64496", capture)

    def address_edge(self):
        self.near.ip("address add 198.51.100.5/30 dev edge0")
        self.host.ip("address add 198.51.100.6/30 dev edge0")

    def plug(self):
        self.near.connect(self.host, "edge0")
        self.address_edge()

    def add_tunnel(self, carry):
        """Tun devices of the GRE type, which pass a packet if carry is true."""
        def open_tunnel():
            tunnel = os.open("/dev/net/tun", os.O_RDWR)
            self.addCleanup(os.close, tunnel)
            fcntl.ioctl(tunnel, 0x400454ca,  # TUNSETIFF
                        struct.pack("16sH22x", b"edge0", 1))
            fcntl.ioctl(tunnel, 0x400454cd, 778)  # TUNSETLINK, ARPHRD_IPGRE
            return tunnel
        if not os.path.exists("/dev/net/tun"):
            self.skipTest("no /dev/net/tun")
        ends = [isis_link.inside(router, open_tunnel)
                for router in (self.near, self.host)]

        def relay(end):
            packet = os.read(end, 1 << 16)
            if carry():
                os.write(ends[end == ends[0]], packet)
        pump(self, ends, relay)
