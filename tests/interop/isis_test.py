"""The IS-IS listener against real FRR, judged by what a BGP peer sees."""

import hmac
import random
import re
import signal
import struct
import time

from tests.support import bgpls
from tests.support import isis_link as isis
from tests.support.frr import needs_namespaces
from tests.support.harness import FLEXLS, TestCase, wait_for
from tests.support.isis_lab import LISTENER, NET, IsisCase
from tests.support.neighbor_lab import Tap
from tests.support.peers import needs

KEYS = """
 area-password md5 area-key authenticate snp validate
 domain-password clear domain-key authenticate snp validate
"""

# A prefix, or a further next hop of one.
BY_EDGE = r"(?m)(/\d+ .*|^ +)edge0"

FLEX_ALGO = """
 mpls-te on
 segment-routing on
 flex-algo 128
  dataplane sr-mpls
  advertise-definition
  priority 10
 exit
"""


class FlagsTest(TestCase):
    def test_mistakes_are_named(self):
        net, auth = f"--net={NET}", "--isis-auth=text"
        key, blank = (f"--isis-key-file={self.write(name, text)}"
                      for name, text in (("key", "a"), ("blank", "\n")))
        for flags, status, message in (
                ([], 2, "--net"),
                (["--net=49.0001.00ff.00"], 2, "is not a NET"),
                ([net, auth], 2, "have no key"),
                ([net, key], 2, "no method"),
                ([net, "--isis-key-id=65536"], 2, "0 to 65535"),
                ([net, auth, blank], 1, "blank: it has no key"),
                ([net, auth, key], 1, "there is no interface no-such-link")):
            self.assertIn(message, self.flexls(
                "feed", f"--server=unix:{self.folder}/none",
                "--isis=no-such-link", *flags, status=status).stderr)


@needs_namespaces
class ListenerTest(IsisCase):
    def setUp(self):
        super().setUp()
        self.start_server()

    def expect_plain_routing(self):
        """Both routers have the lab's prefixes, and none by way of edge0."""
        prefixes = {
            "192.0.2.1/32", "192.0.2.2/32", "198.51.100.0/30",
            "198.51.100.4/30", "2001:db8:ffff::1/128", "2001:db8:ffff::2/128"}
        for router in self.near, self.far:
            wait_for(lambda: set(re.findall(r"\S+/\d+", router.vtysh(
                "show isis route"))) == prefixes, "the lab's prefixes")
            self.assertNotRegex(router.vtysh("show isis route"), BY_EDGE)

    def withdrawn_from_the_network(self):
        return [nlri for nlri in self.withdrawn() if LISTENER not in nlri]

    def add_prefix(self, router, address):
        router.ip(f"address add {address}/32 dev lo")
        wait_for(lambda: self.has_prefix(address), address)

    def test_it_learns_a_quiet_network_and_does_no_harm(self):
        self.plug()
        self.start_network(" isis password md5 hello-key", KEYS)
        edge = Tap(self.host, "edge0")
        # With CAP_NET_RAW as its only privilege.
        (self.folder / "flexls.sock").chmod(0o777)
        feed = self.host.start(
            "setpriv", "--bounding-set=-all,+net_raw", FLEXLS, "feed",
            self.server.flag, "--isis=edge0", f"--net={NET}",
            "--isis-auth=hmac-md5", "--isis-lsp-auth=text",
            "--isis-area-auth=hmac-md5",
            "--isis-hello-key-file", self.write("a", "old\nhello-key\n"),
            "--isis-area-key-file", self.write("b", "area-key"),
            "--isis-lsp-key-file", self.write("c", "domain-key\r\n"))
        feed.wait_for_log("in step")
        self.wait_for_the_captured_table()
        self.assertEqual({nlri[4] for nlri in self.peer.table}, {1, 2})
        self.assertEqual(self.source()["authentication_failures"], 0)
        # Links to the listener, in two topologies at two levels.
        wait_for(lambda: sum(nlri[1] == 2 and LISTENER in nlri
                             for nlri in list(self.peer.table)) == 4, "links")
        self.flexls("report", self.server.flag, "--strict")
        self.expect_plain_routing()

        self.add_prefix(self.far, "192.0.2.99")
        self.far.ip("address delete 192.0.2.99/32 dev lo")
        wait_for(lambda: not self.has_prefix("192.0.2.99"), "a removal")
        lsps = [pdu for pdu in edge.sent_pdus() if pdu[4] in (18, 20)]
        self.assertEqual({pdu[4] for pdu in lsps}, {18, 20})
        for lsp in lsps:
            self.assertEqual(lsp[12:20], LISTENER + bytes(2))
            self.assertNotEqual(lsp[10:12], bytes(2))
            self.assertEqual(lsp[26], 0x07)
            self.assertEqual({kind for kind, _ in isis.tlvs(lsp)},
                             {1, 10, 129, 137, 229})
        self.check_that_a_reload_changes_the_key(feed, edge)

    def check_that_a_reload_changes_the_key(self, feed, edge):
        def is_signed_with(key):
            """The listener's last hello, by RFC 5304 section 2."""
            hello = [pdu for pdu in edge.sent_pdus() if pdu[4] == 17][-1]
            start = hello.index(b"\x0a\x11\x36") + 3
            return hello[start:start + 16] == hmac.digest(
                key, hello[:start] + bytes(16) + hello[start + 16:], "md5")

        self.write("a", "next")
        self.write("b", "")
        feed.send_signal(signal.SIGHUP)
        feed.wait_for_log("nothing has changed: .*/b: it has no key")
        sent = len(edge.sent_pdus())
        wait_for(lambda: any(pdu[4] == 17 for pdu in edge.sent_pdus()[sent:]),
                 "a hello")
        self.assertTrue(is_signed_with(b"hello-key"))
        self.write("a", "next\nhello-key")
        self.write("b", "area-key")
        feed.send_signal(signal.SIGHUP)
        feed.wait_for_log("reloaded the keys")
        self.near.vtysh("configure", "interface edge0",
                        "isis password md5 next")
        wait_for(lambda: is_signed_with(b"next"), "the new key")
        self.add_prefix(self.far, "192.0.2.98")
        self.assertEqual(feed.log.count("in step"), 1, feed.log)
        self.assertEqual(self.source()["authentication_failures"], 0)

    def test_restarts_withdraw_nothing_that_stayed(self):
        self.plug()
        # So small that the link to the listener moves prefixes between LSPs.
        for n in range(100, 160):
            self.near.ip(f"address add 192.0.2.{n}/32 dev lo")
        self.start_network(process=" lsp-mtu 256")
        feed = self.listen()
        feed.wait_for_log("in step")
        self.wait_for_the_captured_table()
        markers = iter(range(10, 99))

        def check(event, count=1):
            feed.wait_for_log("(?s)" + ".*".join(["in step"] * count))
            self.add_prefix(self.far, f"192.0.2.{next(markers)}")
            self.assertEqual(self.withdrawn_from_the_network(), [], event)

        feed.stop()
        feed = self.listen()
        check("the feeder")
        self.host.ip("link set edge0 down")
        self.wait_for_state("stale")
        self.host.ip("link set edge0 up")
        # The link's own prefix did go for a moment.
        feed.wait_for_log("(?s)in step.*in step")
        wait_for(lambda: self.has_prefix("198.51.100.4", 30), "the prefix")
        self.wait_for_the_captured_table()
        self.assertEqual([nlri for nlri in self.withdrawn_from_the_network()
                          if not nlri.endswith(b"\x1e\xc6\x33\x64\x04")], [])
        self.peer.updates.clear()

        # The router meets the listener before the rest of the network.
        for event, count in ("the router", 3), ("both", 1):
            self.isisd[self.far].send_signal(signal.SIGSTOP)
            self.isisd[self.near].stop()
            if event == "both":
                feed.stop()
                feed = self.listen()
            self.start_isisd(self.near)
            wait_for(lambda: "may have restarted" in str(self.source()), event)
            self.isisd[self.far].send_signal(signal.SIGCONT)
            check(event, count)
        self.wait_for_the_captured_table()

    def test_a_dead_router_goes_unless_the_whole_database_is_wanted(self):
        self.plug()
        self.start_network()
        feed = self.listen()
        feed.wait_for_log("in step")
        everyone = {"r1", "r2", "flexls-00ff"}
        wait_for(lambda: self.host_names() == everyone, "all routers")
        self.isisd[self.far].stop()
        self.far.ip("link set core0 down")
        wait_for(lambda: self.host_names() == everyone - {"r2"}, "r2 to go")
        self.assertFalse(self.has_prefix("192.0.2.2"))
        feed.stop()
        self.listen("--whole-database")
        wait_for(lambda: self.host_names() == everyone, "the dead router")

    def test_many_lsps_through_loss(self):
        chance = random.Random(1)
        self.plug_through(lambda frame: chance.random() >= 0.2)
        self.start_large_network(1000)
        feed = self.listen("--whole-database")
        wait_for(lambda: "in step" in feed.log, "all LSPs", seconds=180)
        wait_for(lambda: len(self.peer.table) > 8000, "the routes")
        self.wait_for_the_captured_table()

    def test_a_system_id_in_use_is_refused(self):
        self.plug()
        self.start_network()
        edge = Tap(self.host, "edge0")
        for system, evidence in (1, "a hello"), (2, "LSP"):
            feed = self.listen(net=f"49.0001.0000.0000.000{system}.00")
            self.assertEqual(feed.wait(60), 2)
            self.assertRegex(feed.log, f"000{system} is in use: .*{evidence}")
            self.assertEqual(bool(edge.sent_pdus()), system == 2)
            self.assertNotRegex(self.near.vtysh("show isis route"), BY_EDGE)
        self.assertFalse({18, 20} & {pdu[4] for pdu in edge.sent_pdus()})
        self.expect_plain_routing()

        # A link on which two routers are neighbors is left alone.
        self.start_feed(self.far, "--isis=core0", f"--net={NET}").wait_for_log(
            "already has a neighbor")
        self.assertFalse(any(pdu[9:15] == LISTENER for pdu in self.core.pdus()))

    def test_it_says_why_no_adjacency_forms(self):
        self.plug()
        self.start_network(" isis circuit-type level-1\n isis password md5 a")
        key = "--isis-hello-auth=hmac-md5", "--isis-hello-key-file"
        right = *key, self.write("right", "a")

        def expect(reason, *flags, **options):
            feed = self.listen(*flags, **options)
            feed.wait_for_log(f"no adjacency: .*{reason}")
            wait_for(lambda: re.search(reason, str(self.source())), reason)
            feed.stop()

        expect("another key", *key, self.write("wrong", "b"))
        self.assertGreater(self.source()["authentication_failures"], 0)
        expect("give the key")
        expect("runs level 1", *right, "--isis-level=2")
        expect("is in area 49.0001", *right, net=NET.replace("0001", "0002"))
        self.near.ip("link set edge0 mtu 9000")
        expect("MTU", *right)
        self.near.ip("link set edge0 mtu 1500")
        self.host.ip("address flush dev edge0")
        expect("no address", *right)
        self.near.vtysh("configure", "interface edge0",
                        "no isis network point-to-point")
        expect("point-to-point", *right)

    @needs("FRR", 10)  # 8.4 hears nothing on such an interface.
    def test_gre_framing(self):
        """A tun device of the GRE type shows packet sockets what GRE would."""
        self.add_tunnel(lambda: True)
        for router in self.near, self.host:
            router.ip("link set edge0 up")
        self.address_edge()
        self.start_network()
        self.listen().wait_for_log("in step")
        self.wait_for_the_captured_table()

    def test_snps_without_a_key_are_dropped(self):
        self.plug()
        # FRR's default: the CSNPs fail, and the listener does without them.
        self.start_network(" isis password md5 a", " area-password md5 a\n"
                           " domain-password md5 a")
        feed = self.listen("--isis-auth=hmac-md5", "--isis-key-file",
                           self.write("key", "a"))
        feed.wait_for_log("(?s)SNP has no authentication.*in step")
        self.wait_for_the_captured_table()

    def test_a_vlan_on_the_interface_is_another_link(self):
        self.plug()
        link = isis.open_link(self.near, "edge0")
        feed = self.listen()
        feed.wait_for_log("listening on")

        def say_hello(vlan, system):
            frame = isis.frame(isis.hello(system, hold=2))
            tag = struct.pack("!HH", 0x8100, vlan)
            link.send(frame[:12] + tag + frame[12:])
            time.sleep(0.1)
            return "adjacent to" in feed.log
        # A tag of 0 only gives a priority.
        wait_for(lambda: say_hello(5, 0xff) or say_hello(0, 7), "an adjacency")
        self.assertIn("adjacent to 0000.0000.0007", feed.log)

    @needs("FRR", 10)
    def test_a_changed_definition_reaches_the_peer(self):
        self.plug()
        self.start_network(process=" is-type level-1" + FLEX_ALGO)
        self.listen()

        def wait_for_priorities(*priorities):
            # RFC 9351 section 3.
            wait_for(lambda: sorted(filter(None, map(
                bgpls.definitions, dict(self.peer.table).values())))
                == [[bytes([128, 0, 0, n])] for n in priorities], priorities)
        wait_for_priorities(10, 10)
        self.far.vtysh("configure", "router isis lab", "flex-algo 128",
                       "priority 200")
        wait_for_priorities(10, 200)
        self.wait_for_the_captured_table()
        self.assertNotIn("00ff", self.flexls(
            "report", self.server.flag).stdout.decode())
