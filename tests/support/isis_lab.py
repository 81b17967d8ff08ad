"""FRR's isisd with a link to a host on which 'flexls feed --isis' runs."""

import contextlib
import socket
import struct
import time

from tests.support import isis_link as isis
from tests.support.frr import Router
from tests.support.harness import wait_for
from tests.support.isis import lsp
from tests.support.neighbor_lab import NeighborCase, pump

NET = "49.0001.0000.0000.00ff.00"
LISTENER = isis.system_id(0xff)

INTERFACE = """
interface {name}
 ip router isis lab
 ipv6 router isis lab
 isis network point-to-point
 isis hello-interval 1
{more}
exit
"""

PROCESS = """
interface lo
 ip router isis lab
 ipv6 router isis lab
 isis passive
exit
router isis lab
 lsp-gen-interval 1
 spf-interval 1
 topology ipv6-unicast
{more}
 net 49.0001.0000.0000.000{host}.00
exit
"""


def router_lsp(number, count):
    """Of a ring with chords: four links and three prefixes, in 240 bytes."""
    links = b"".join(
        isis.system_id(0x10000 + (number + step) % count) + b"\0\0\0\x0a\x11"
        + isis.tlv(3, bytes(4)) + isis.tlv(9, b"\x4c\xee\x6b\x28")
        + isis.tlv(18, b"\0\0\x14") for step in (1, -1, 7, -7))
    prefixes = b"".join(
        struct.pack("!IBBHHIQ", 10, 0, 128, 0x2001, 0xdb8, number, n)
        for n in range(3))
    return lsp(0x10000 + number, isis.tlv(1, bytes.fromhex("03490001"))
               + isis.tlv(137, b"n%d" % number) + isis.tlv(22, links)
               + isis.tlv(236, prefixes))


class IsisCase(NeighborCase):
    def setUp(self):
        super().setUp()
        self.build_core()
        self.isisd, self.configs = {}, {}

    def plug_through(self, carry):
        """With a relay, which passes the frames for which carry is true."""
        middle = Router(self, 8)
        ends = []
        for router, name in (self.near, "to-near"), (self.host, "to-host"):
            middle.ip(f"link add {name} type veth peer name edge0 "
                      f"netns {router.namespace}")
            middle.ip(f"link set {name} up")
            router.ip("link set edge0 up")
            ends.append(isis.open_link(middle, name))
            ends[-1].setsockopt(socket.SOL_SOCKET, 33, 1 << 24)

        def relay(end):
            frame, address = end.recvfrom(1 << 16)
            if address[2] != socket.PACKET_OUTGOING and carry(frame):
                ends[end is ends[0]].send(frame)
        pump(self, ends, relay)
        self.address_edge()

    def start_network(self, edge="", process=""):
        """Returns once near has a route to far's loopback."""
        for router in self.near, self.far:
            config = INTERFACE.format(name="core0", more="")
            if router is self.near:
                config += INTERFACE.format(name="edge0", more=edge)
            self.configs[router] = config + PROCESS.format(
                host=router.host, more=process)
            router.daemon("zebra")
            self.start_isisd(router)
        wait_for(lambda: all(
            prefix in router.vtysh("show isis route")
            for router, n in ((self.near, 2), (self.far, 1))
            for prefix in (f"192.0.2.{n}/32", f"2001:db8:ffff::{n}/128")),
            "the routes", seconds=120)

    def start_isisd(self, router):
        self.isisd[router] = router.daemon("isisd", self.configs[router])

    def listen(self, *flags, net=NET):
        return self.start_feed(self.host, "--isis=edge0", f"--net={net}",
                               *flags)

    def wait_for_the_captured_table(self):
        def equal():
            time.sleep(0.5)
            return self.peer.table == self.captured_table()
        wait_for(lambda: "flexls-00ff" in self.host_names() and equal(),
                 "the table of a capture")

    def join_near(self):
        """Makes system 0xfe a neighbor of near, and returns its link."""
        self.near.connect(self.far, "load0")
        self.near.ip("address add 198.51.100.9/30 dev load0")
        self.start_network(process=" is-type level-2-only")
        self.near.vtysh("configure", "interface load0", "ip router isis lab",
                        "isis network point-to-point")
        link = isis.open_link(self.far, "load0")
        link.setsockopt(socket.SOL_SOCKET, 33, 1 << 24)
        link.settimeout(0.5)
        # Without the three-way option, one hello makes an adjacency.
        hello = isis.frame(isis.hello(0xfe, bytes.fromhex(
            "0104 03490001 8101 cc 8404 c633640a"), hold=600))
        wait_for(lambda: link.send(hello) and "load0" in self.near.vtysh(
            "show isis neighbor"), "the adjacency")
        return link

    def start_large_network(self, count):
        """Gives near so many more LSPs, of routers that it cannot reach."""
        link = self.join_near()
        unsent = {pdu[12:20]: pdu
                  for pdu in (router_lsp(n, count) for n in range(count))}

        def flood():
            for n, pdu in enumerate(list(unsent.values())):
                link.send(isis.frame(pdu))
                time.sleep(0.01 * (n % 50 == 0))
            with contextlib.suppress(TimeoutError):
                while True:
                    pdu = isis.pdu_of(link.recv(1 << 16))
                    for entry in isis.entries(pdu):
                        unsent.pop(entry[2:10], None)
            return not unsent
        wait_for(flood, "the router to take the LSPs", seconds=300)
        self.near.vtysh("configure", "interface load0",
                        "no ip router isis lab")
