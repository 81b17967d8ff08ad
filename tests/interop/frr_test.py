"""Feeds from real FRR daemons, judged by what a BGP peer sees."""

import signal
import sys

from tests.support import bgpls
from tests.support.feeding import FeedCase
from tests.support.frr import ORIGINATE, Router, needs_namespaces
from tests.support.harness import wait_for

OSPFD = """
interface link{n}
 ip ospf network point-to-point
 ip ospf hello-interval 1
 ip ospf dead-interval 3
 ip ospf retransmit-interval 2
exit
"""

OSPF_ROUTER = """
router ospf
 ospf router-id 192.0.2.{host}
 capability opaque
 timers throttle lsa all 0
 timers lsa min-arrival 0
 network 198.51.100.0/24 area 1
 area 1 nssa
 redistribute connected
"""

ISISD = """
interface link{n}
 ip router isis lab
 isis network point-to-point
 isis hello-interval 1
 isis hello-multiplier 3
 isis csnp-interval 2
exit
"""

ISIS_ROUTER = """
router isis lab
 lsp-gen-interval 1
 is-type level-2-only
 mpls-te on
 net 49.0001.0000.0000.000{host}.00
"""


def config(router, interface, process):
    return (interface.format(n=0) + interface.format(n=1)
            + process.format(host=router.host))


@needs_namespaces
class FrrTest(FeedCase):
    """Two routers with two parallel links; flexls is fed at the first."""

    def setUp(self):
        super().setUp()
        self.near, self.far = self.routers = Router(self, 1), Router(self, 2)
        for n in 0, 1:
            self.near.connect(self.far, f"link{n}")
            for router in self.routers:
                router.ip(f"address add 198.51.100.{4 * n + router.host}/30 "
                          f"dev link{n}")
        for router in self.routers:
            router.daemon("zebra")
        self.ospfd = {}

    def start_ospfd(self, router, nssa=False):
        text = config(router, OSPFD, OSPF_ROUTER)
        if not nssa:
            text = text[:text.index(" area 1 nssa")]
        self.ospfd[router] = router.daemon("ospfd", text, "-a")
        return self.ospfd[router]

    def follow_ospfd(self, *flags):
        return self.start_feed(self.near, "--frr-ospf=127.0.0.1", *flags)

    def start_ospf(self, *server_flags, nssa=False):
        """Returns the near ospfd and its feeder, once both have settled."""
        self.start_server(*server_flags)
        ospfd = self.start_ospfd(self.near, nssa)
        feed = self.follow_ospfd()
        self.start_ospfd(self.far, nssa)
        self.wait_for_links(1, 2, 5, 6)
        feed.wait_for_log("in step")
        return ospfd, feed

    def links(self):
        """The IGP metric of each link at the BGP peer, by its address."""
        return {dict(bgpls.tlvs(nlri[13:])).get(259, b"\0")[-1]:
                int.from_bytes(dict(bgpls.tlvs(attribute))[1095], "big")
                for nlri, attribute in dict(self.peer.table).items()
                if nlri[1] == 2}

    def wait_for_links(self, *hosts):
        wait_for(lambda: sorted(self.links()) == list(hosts),
                 f"links from {hosts}")

    def add_prefix(self, router, address):
        router.ip(f"address add {address}/32 dev lo")
        wait_for(lambda: self.has_prefix(address), address)

    def test_ospfd_through_its_api(self):
        _, feed = self.start_ospf()
        # ospfd replaces an LSA by a delete and an update.
        for n in range(100, 120):
            self.add_prefix(self.routers[n % 2], f"198.51.100.{n}")
        self.assertEqual(self.withdrawn(), [])

        fad = "0010 0014 80010064 0001 0004 00000004 8001 0001 aa000000"
        origin = self.far.start(sys.executable, "-c", ORIGINATE, "1", fad)
        definition = [bytes.fromhex(
            "80010064 0410 0004 00000004 0416 0003 03 8001")]

        def defined():
            return definition in map(bgpls.definitions,
                                     dict(self.peer.table).values())
        wait_for(defined, "the FAD")
        # It reports a flush by the delete alone.
        origin.stop()
        wait_for(lambda: not defined(), "the FAD to go")

        self.far.ip("link set link1 down")
        self.wait_for_links(1, 2)
        wait_for(lambda: not self.has_prefix("198.51.100.4", 30),
                 "the link's prefixes to go")
        expected = dict(self.peer.table)
        self.assertEqual(self.table("show", self.server.flag), expected)

        # A new feeder causes no churn, and finds a new server by itself.
        wait_for(lambda: self.peer.ends_of_rib, "End-of-RIB")
        updates = len(self.peer.updates)
        feed.stop()
        self.follow_ospfd().wait_for_log("in step")
        self.wait_for_state("complete")
        self.assertEqual(self.table("show", self.server.flag), expected)
        self.assertEqual(len(self.peer.updates), updates)
        self.server.stop()
        self.start_server()
        wait_for(lambda: self.peer.ends_of_rib == 2
                 and self.peer.table == expected, "the table again")

    def test_a_restart_of_ospfd_withdraws_nothing(self):
        ospfd, feed = self.start_ospf()
        self.add_prefix(self.far, "198.51.100.100")
        expected = dict(self.peer.table)

        # ospfd 10.3 crashes if it is asked before vtysh has configured it.
        feed.send_signal(signal.SIGSTOP)
        ospfd.stop()
        ospfd = self.start_ospfd(self.near)
        feed.send_signal(signal.SIGCONT)
        feed.wait_for_log("(?s)in step.*in step")

        # Together with its feeder, which then finds ospfd alone.
        far = self.ospfd[self.far]
        feed.stop()
        ospfd.stop()
        far.send_signal(signal.SIGSTOP)
        self.start_ospfd(self.near)
        self.wait_for_state("stale")
        feed = self.follow_ospfd()
        self.wait_for_state("syncing")
        far.send_signal(signal.SIGCONT)
        feed.wait_for_log("in step")

        self.add_prefix(self.far, "198.51.100.101")
        self.assertEqual(self.withdrawn(), [])
        self.assertLess(expected.items(), dict(self.peer.table).items())

        # Its own routes do go for a moment, but not those of other routers.
        self.near.vtysh("clear ip ospf process")
        self.add_prefix(self.far, "198.51.100.102")
        far_id = bgpls.tlv(515, bytes([192, 0, 2, 2]))
        self.assertEqual([nlri for nlri in self.withdrawn()
                          if nlri[1] != 2 and far_id in nlri], [])

    def test_a_frozen_ospfd_is_stale(self):
        ospfd, feed = self.start_ospf("--hold-time=1")
        expected = dict(self.peer.table)
        ospfd.send_signal(signal.SIGSTOP)
        self.assertIn("does not answer", self.wait_for_state("stale"))
        wait_for(lambda: not self.peer.table, "the routes to go")
        ospfd.send_signal(signal.SIGCONT)
        wait_for(lambda: self.peer.table == expected, "the table again")

    def test_an_ospfd_without_neighbors_is_stale(self):
        self.start_ospf()
        self.ospfd[self.far].send_signal(signal.SIGSTOP)
        self.assertIn("lost its neighbors", self.wait_for_state("stale"))
        far_id = bgpls.tlv(515, bytes([192, 0, 2, 2]))
        self.assertEqual([nlri for nlri in self.withdrawn()
                          if nlri[1] != 2 and far_id in nlri], [])
        self.ospfd[self.far].send_signal(signal.SIGCONT)
        self.wait_for_state("complete")
        self.wait_for_links(1, 2, 5, 6)

    def test_type_7_lsas_outlast_their_feeder(self):
        _, feed = self.start_ospf(nssa=True)
        for address in "203.0.113.1", "203.0.113.2":
            self.add_prefix(self.far, address)
        # What the sync does cover is put right at once.
        self.add_prefix(self.far, "198.51.100.100")
        before = len(self.withdrawn())
        feed.stop()
        self.far.ip("address delete 198.51.100.100/32 dev lo")
        self.follow_ospfd().wait_for_log("in step")
        wait_for(lambda: not self.has_prefix("198.51.100.100"), "a removal")
        self.add_prefix(self.far, "203.0.113.3")
        self.assertTrue(self.has_prefix("203.0.113.1"))
        self.assertEqual(len(self.withdrawn()), before + 1)
        self.far.ip("address delete 203.0.113.2/32 dev lo")
        wait_for(lambda: not self.has_prefix("203.0.113.2"), "a flush")

    def test_isisd_through_live_capture(self):
        self.start_server()
        feed = self.start_feed(self.near, "--interface=link0")
        feed.wait_for_log("listening on")
        for router in self.routers:
            router.daemon("isisd", config(router, ISISD, ISIS_ROUTER))
        for router in self.routers:
            # Addresses tell parallel links apart. isisd advertises them only
            # for link parameters that it hears of while the adjacency is up.
            wait_for(lambda: router.vtysh("show isis neighbor").count(" Up ")
                     == 2, "the adjacencies")
            for link in "link0", "link1":
                router.vtysh("configure", f"interface {link}", "link-params",
                             "enable", "metric 5")
        self.wait_for_links(1, 2, 5, 6)
        self.far.vtysh("configure", "interface link0", "isis metric 77")
        wait_for(lambda: self.links().get(2) == 77, "the new metric")
        self.far.ip("link set link1 down")
        self.wait_for_links(1, 2)
