"""FRR with its default timers flaps the only link of a feeder's router.

FLEXLS_FLAPS says how often. Each flap takes about 20 s.
"""

import os
import sys
import time

from tests.support import bgpls
from tests.support.c_feeder import FEEDER
from tests.support.feeding import FeedCase
from tests.support.frr import Router, needs_namespaces
from tests.support.harness import TestCase, wait_for

FLAPS = int(os.environ.get("FLEXLS_FLAPS", 2))

# Stands for the hooks of a daemon that follows docs/embedding.md, and prints
# the events of feeder.c. It says "down" only 0.2 s after its neighbor has gone.
HOOKS = """
import select, socket, struct, time
listener = socket.create_server(("127.0.0.1", 40001))
api = socket.create_connection(("127.0.0.1", 2607), source_address=("", 40000))
events = listener.accept()[0]
REGISTER, SYNC, UPDATE, DELETE, NEIGHBOR, FULL = 3, 4, 12, 13, 17, 9
for kind in REGISTER, SYNC:
    api.sendall(struct.pack("!BBHIHBB", 1, kind, 4, kind, 0xffff, 2, 0))
    api.recv(12, socket.MSG_WAITALL)
print("root c0000201", flush=True)
lsas, deleted, is_up, down_at = {}, {}, False, None
def tell(*lines):
    if is_up:
        print(*lines, sep="\\n", flush=True)
while True:
    if down_at and time.time() > down_at:
        tell("down")
        is_up, down_at = False, None
    if not select.select([events], [], [], 0.05)[0]:
        # ospfd replaces an LSA by a delete and an update.
        while deleted:
            key, lsa = deleted.popitem()
            lsas.pop(key, None)
            tell(f"remove {lsa[:20].hex()} 0")
        continue
    kind, size = struct.unpack("!xBH4x", events.recv(8, socket.MSG_WAITALL))
    body = events.recv(size, socket.MSG_WAITALL)
    lsa, key = body[12:], body[15:24]
    if kind == DELETE:
        deleted[key] = lsa
    elif kind == UPDATE:
        deleted.pop(key, None)
        lsas[key] = lsa[:int.from_bytes(lsa[18:20], "big")].hex() + " 0"
        tell(lsas[key])
    elif kind == NEIGHBOR and body[12] == FULL:
        is_up, down_at = True, None
        tell("up", *lsas.values(), "synced")
    elif kind == NEIGHBOR and is_up:
        down_at = down_at or time.time() + 0.2
"""


def config(router, links):
    return "".join(
        f"interface {link}\n ip ospf network point-to-point\nexit\n"
        for link in links) + (
        f"router ospf\n ospf router-id 192.0.2.{router.host}\n"
        " capability opaque\n network 198.51.100.0/24 area 0\n")


def is_of_first_link(nlri):
    """One of its two Link NLRIs, or its prefix."""
    descriptors = dict(bgpls.tlvs(nlri[13:]))
    return (descriptors.get(259, b"\xff")[-1] < 4
            or descriptors.get(265) == bytes([30, 198, 51, 100, 0]))


@needs_namespaces
class FlapTest(TestCase):
    def test_a_flap_costs_only_its_link(self):
        routers = r1, r2, r3 = [Router(self, host) for host in (1, 2, 3)]
        for n, ends in enumerate([(r1, r2), (r2, r3)]):
            ends[0].connect(ends[1], f"link{n}")
            for host, router in enumerate(ends, 4 * n + 1):
                router.ip(f"address add 198.51.100.{host}/30 dev link{n}")
        for router in routers:
            router.ip(f"address add 198.51.100.{100 + router.host}/32 dev lo")
            router.daemon("zebra")
        r1.daemon("ospfd", config(r1, ["link0"]), "-a")

        # Each feeder has a server and a BGP peer of its own.
        sides = by_api, by_c = self.new_side(), self.new_side()
        by_api.start_feed(r1, "--frr-ospf=127.0.0.1")
        r1.start("bash", "-c", 'exec "$0" -c "$1" > >("$2" "$3" ospfv2)',
                 sys.executable, HOOKS, FEEDER, by_c.server.address)
        by_c.wait_for_state("syncing")
        r2.daemon("ospfd", config(r2, ["link0", "link1"]))
        r3.daemon("ospfd", config(r3, ["link1"]))
        # 3 nodes, 4 links, the prefix of each link's end, and 3 loopbacks.
        wait_for(lambda: all(len(side.peer.table) == 14 for side in sides),
                 "all routes", seconds=120)
        by_api.wait_for_state("complete")
        expected = dict(by_api.peer.table)
        earlier = [len(side.withdrawn()) for side in sides]

        for flap in range(FLAPS):
            r1.ip("link set link0 down")
            for side in sides:
                side.wait_for_state("stale")
            time.sleep(flap % 4)  # To meet FRR's timers in other phases.
            r1.ip("link set link0 up")
            for side, count in zip(sides, earlier):
                side.wait_for_state("complete")
                wait_for(lambda: side.peer.table == expected, "all routes")
                withdrawn = side.withdrawn()[count:]
                self.assertEqual([nlri.hex() for nlri in withdrawn
                                  if not is_of_first_link(nlri)], [], flap)

    def new_side(self):
        side = FeedCase()
        self.addCleanup(side.doCleanups)
        side.setUp()
        side.start_server()
        return side
