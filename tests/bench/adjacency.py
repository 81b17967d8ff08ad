"""Time and memory of 'flexls feed --isis' beside an isisd with 10,000 LSPs.

Needs root and FRR. Run from the top folder: python3 -m tests.bench.adjacency
"""

import random
import statistics
import time
import unittest

from tests.bench.processes import finish, peak_mebibytes
from tests.support.frr import needs_namespaces
from tests.support.harness import wait_for
from tests.support.isis_lab import IsisCase

LSPS = 10_000
RUNS = 5


@needs_namespaces
class Adjacency(IsisCase):
    def run_once(self, lsps):
        self.start_server()
        start = time.monotonic()
        feed = self.listen("--whole-database")
        wait_for(lambda: self.source().get("pdus", 0) > lsps, "the LSPs", 300)
        held = time.monotonic() - start
        wait_for(lambda: "in step" in feed.log, "completeness", 300)
        complete = time.monotonic() - start
        memory = peak_mebibytes(feed)
        feed.terminate()
        cpu = finish(feed)
        self.server.stop()
        return held, complete, cpu, memory

    def measure(self, name, lsps=LSPS):
        self.peer.reading.clear()  # Python would take the CPU for the routes.
        runs = [self.run_once(lsps) for _ in range(RUNS)]
        held, complete, cpu, memory = map(statistics.median, zip(*runs))
        print(f"\n{name}: at the server in {held:.1f} s, complete "
              f"in {complete:.1f} s; feeder {cpu:.0f} ms CPU, {memory:.1f} MiB")

    def test_two_routers(self):
        self.plug()
        self.start_network()
        self.measure("Two routers at both levels", lsps=5)

    def test_without_loss(self):
        self.plug()
        self.start_large_network(LSPS)
        self.measure(f"{LSPS} LSPs")

    def test_with_loss(self):
        chance = random.Random(1)
        self.plug_through(lambda frame: chance.random() >= 0.2)
        self.start_large_network(LSPS)
        self.measure(f"{LSPS} LSPs, 20% loss")


if __name__ == "__main__":
    unittest.main()
