"""Time and memory of 'flexls feed --ospf' and '--ospfv3' beside FRR and BIRD.

Needs root. Run from the top folder: python3 -m tests.bench.ospf
"""

import random
import socket
import statistics
import struct
import time
import unittest

from tests.bench.news import CHANGES, SO_TIMESTAMPNS, StampedList
from tests.bench.processes import finish, peak_mebibytes
from tests.support import isis_link
from tests.support.frr import needs_namespaces
from tests.support.harness import output_of, wait_for
from tests.support.ospf_lab import Bird, OspfCase

LSAS = 10_000
RUNS = 3


class Joining:
    def run_once(self, version):
        self.start_server()
        feed = self.listen(version)
        feed.wait_for_log("adjacent to")
        start = time.monotonic()
        wait_for(lambda: "in step" in feed.log, "completeness", 300)
        wait_for(lambda: self.source()["state"] == "complete", "the server")
        complete = time.monotonic() - start
        pdus, memory = self.source()["pdus"], peak_mebibytes(feed)
        feed.terminate()
        cpu = finish(feed)
        self.server.stop()
        time.sleep(self.design.dead_interval + 1)
        return pdus, complete, cpu, memory

    def measure(self, name, lsas):
        self.start_network()
        output_of("ip", "-n", self.far.namespace, "-batch", "-", input="".join(
            f"route add blackhole 10.0.{n >> 8}.{n & 255}/32\n"
            f"route add blackhole 2001:db8:1:{n:x}::/64\n"
            for n in range(lsas)))
        wait_for(lambda: self.routes_of(self.near).count("\n") > 2 * lsas,
                 "the routes", 300)
        self.peer.reading.clear()  # Python would take the CPU for the routes.
        time.sleep(6)  # MinLSInterval, so that the network is quiet.
        for version in 2, 3:
            runs = [self.run_once(version) for _ in range(RUNS)]
            pdus, complete, cpu, memory = map(statistics.median, zip(*runs))
            print(f"\n{self.software.__name__}, OSPFv{version}, {name}: {pdus} "
                  f"LSAs complete {complete:.1f} s after the adjacency; "
                  f"feeder {cpu:.0f} ms CPU, {memory:.1f} MiB")

    def test_two_routers(self):
        self.plug()
        self.measure("two routers", 0)

    def test_without_loss(self):
        self.plug()
        self.measure("no loss", LSAS)

    def test_with_loss(self):
        chance = random.Random(1)
        self.plug_through_tunnel(lambda: chance.random() >= 0.2)
        self.measure("20% loss", LSAS)


@needs_namespaces
class BesideFrr(Joining, OspfCase):
    def test_news(self):
        """From the update on the listener's link to the UPDATE at the peer."""
        self.plug()
        self.start_network()
        self.start_server()
        self.listen(2)
        self.wait_for_state("complete")
        edge = isis_link.open_link(self.host, "edge0")
        edge.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
        times = []
        for cost in range(100, 100 + CHANGES):
            time.sleep(0.2)
            self.peer.updates = updates = StampedList()
            self.far.vtysh("configure", "interface core0",
                           f"ip ospf cost {cost}")
            wait_for(lambda: updates, "the UPDATE")
            frame = b""
            while bytes([1, 0, 0, cost]) not in frame[34:]:
                frame, notes, _, _ = edge.recvmsg(1 << 16, 64)
            seconds, nanos = struct.unpack("qq", notes[0][2])
            times.append(1000 * (updates.stamp - seconds - nanos / 1e9))
        print(f"\nA changed metric in OSPF: median "
              f"{statistics.median(times):.1f} ms, slowest {max(times):.1f} ms")


@needs_namespaces
class BesideBird(Joining, OspfCase):
    software = Bird


if __name__ == "__main__":
    unittest.main()
