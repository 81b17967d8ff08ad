"""Several sources, outages and restarts, judged by what a BGP peer sees."""

import signal
import struct

from tests.support import bgpls, captures
from tests.support import isis_link as link
from tests.support.feeding import FeedCase
from tests.support.frr import Router, needs_namespaces
from tests.support.harness import wait_for
from tests.support.isis import lsp, recording
from tests.support.proxy import Proxy


def named(system, name=None, **fields):
    return lsp(system, link.tlv(137, (name or f"r{system}").encode()), **fields)


def ospf_frame(name, sequence):
    """With a Router Information LSA that has a host name (RFC 5642)."""
    lsa = b"\0\1" + captures.fletcher(struct.pack(
        "!BBIIIHHHH4s", 0, 10, 4 << 24, 1, sequence, 0, 28, 7, 4, name), 14)
    update = struct.pack("!BBHI16xI", 2, 4, 28 + len(lsa), 1, 1) + lsa
    return bytes.fromhex(
        captures.ethernet("0800", captures.ipv4(89, update.hex())))


@needs_namespaces
class SourcesTest(FeedCase):
    """Captures of the links a and b, on which the test floods."""

    def setUp(self):
        super().setUp()
        self.near, self.far = Router(self, 1), Router(self, 2)
        self.links = {}
        for name in "ab":
            self.near.connect(self.far, name * 2)
            self.links[name] = link.open_link(self.far, name * 2)

    def capture(self, name, *flags, **options):
        feed = self.start_feed(self.near, f"--interface={name * 2}",
                               f"--name={name}", *flags, **options)
        feed.wait_for_log("listening on")
        return feed

    def flood(self, names, *pdus):
        for name in names:
            for pdu in pdus:
                self.links[name].send(link.frame(pdu))

    def wait_for_names(self, *names):
        wait_for(lambda: self.host_names() == set(names), f"routers {names}")

    def wait_for_source(self, name, **fields):
        wait_for(lambda: any(
            source["name"] == name and fields.items() <= source.items()
            for source in self.routes("status", self.server.flag)[0]["sources"]
        ), f"{name} to have {fields}")

    def times_announced(self, name):
        return sum(bgpls.tlv(1026, name.encode()) in update
                   for update in list(self.peer.updates))

    def start_two(self):
        self.start_server()
        first = self.capture("a", "--complete-after=0")
        self.capture("b", "--complete-after=0")
        self.flood("ab", named(1), named(2))
        for name in "ab":
            self.wait_for_source(name, state="complete", pdus=2)
        return first

    def update_and_purge(self):
        self.flood("b", named(2, "new", sequence=2))
        self.wait_for_names("r1", "new")
        self.flood("b", lsp(2, sequence=2, lifetime=0))
        self.wait_for_names("r1")
        self.assertEqual(self.times_announced("r2"), 1)

    def test_a_dead_feeder_does_not_bring_a_purged_router_back(self):
        self.start_two().stop()
        self.wait_for_source("a", state="stale")
        self.update_and_purge()

    def test_nor_one_whose_death_has_not_been_noticed(self):
        first = self.start_two()
        first.send_signal(signal.SIGSTOP)
        self.update_and_purge()
        first.stop()
        self.wait_for_source("a", state="stale", pdus=1)

    def test_nor_one_that_is_syncing_nor_a_file(self):
        self.start_two().stop()
        self.capture("a")
        self.flood("a", named(1))
        self.wait_for_source("a", state="syncing")
        self.flexls("feed", self.server.flag, self.write("file", recording(
            named(2, "from-file", sequence=9))))
        self.update_and_purge()
        self.assertEqual(self.times_announced("from-file"), 0)
        for name in "a", "file":
            self.wait_for_source(name, pdus=int(name == "a"))

    def outage(self, until):
        self.near.ip("link set aa down")
        self.wait_for_source("a", state="stale")
        until()
        self.near.ip("link set aa up")

    def test_after_a_long_outage_only_what_is_heard_returns(self):
        self.start_server("--hold-time=1")
        self.capture("a", "--complete-after=0")
        self.flood("a", named(1), named(2))
        self.wait_for_names("r1", "r2")
        self.outage(until=self.wait_for_names)
        wait_for(lambda: self.flood("a", named(1)) or self.host_names(), "r1")
        self.wait_for_source("a", state="complete", pdus=1)
        self.assertEqual(self.times_announced("r2"), 1)

    def test_a_short_outage_withdraws_nothing_even_across_a_restart(self):
        self.start_server()
        self.capture("a", "--complete-after=0")
        self.flood("a", named(1), named(2))
        self.wait_for_names("r1", "r2")
        self.outage(until=lambda: None)
        self.wait_for_source("a", state="complete", pdus=2)
        self.assertEqual(self.withdrawn(), [])
        self.server.stop()
        self.start_server()
        self.wait_for_source("a", state="complete", pdus=2)

    def test_after_a_gap_an_lsa_may_start_its_numbers_again(self):
        self.start_server()
        self.capture("a")
        self.links["a"].send(ospf_frame(b"old.", 0x80000009))
        self.wait_for_names("old.")
        self.outage(until=lambda: None)
        wait_for(lambda: self.links["a"].send(ospf_frame(b"new.", 0x80000001))
                 and self.host_names() == {"new."}, "the new LSA")

    def test_end_of_rib_waits_for_feeders_that_kept_running(self):
        """Feeder b reaches the server over TCP, and a over its socket."""
        def make_proxy(port):
            return link.inside(self.near, lambda: Proxy(
                self, ("127.0.0.1", port), f"{self.folder}/flexls.sock"))

        def expect_whole_table(ends_of_rib):
            wait_for(lambda: self.peer.ends_of_rib == ends_of_rib, "End-of-RIB")
            self.assertEqual(self.host_names(), {"r1", "r2"})
            self.assertNotIn("gave up", self.server.log)

        self.start_server()
        proxy = make_proxy(0)
        port = proxy.address[1]
        self.capture("a", "--complete-after=0")
        feed = self.capture("b", "--complete-after=0",
                            server=f"--server=127.0.0.1:{port}")
        self.flood("a", named(1))
        self.flood("b", named(2))
        expect_whole_table(1)

        proxy.close()
        self.server.stop()
        feed.wait_for_log("trying again")
        self.start_server()
        proxy = make_proxy(port)
        expect_whole_table(2)

        # As when the host loses power: b's connection is not closed.
        proxy.abandon_connections()
        self.server.stop()
        self.start_server()
        expect_whole_table(3)
