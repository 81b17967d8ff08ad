"""FRR and GoBGP when we call, when they call, and when both do at once."""

import collections
import itertools
import json
import signal
import socket

from tests.support import bgpls
from tests.support.bgp_peer import SPEAKER_FLAGS
from tests.support.frr import Router, needs_namespaces
from tests.support.harness import FLEXLS, OSPF, TestCase, output_of, wait_for
from tests.support.isis_link import inside
from tests.support.neighbor_lab import Tap
from tests.support.peers import needs, version

# Each has a subnet of its own, in which we are .1 and the peer is .2. Where
# both ends have TTL security, they have an MD5 key too.
Session = collections.namedtuple("Session", "subnet caller ttl_security")
SESSIONS = [Session(f"10.0.{n}", *kind) for n, kind in enumerate(
    itertools.product(("we", "peer", "both"), ("neither", "peer", "both")))]
# We are 192.0.2.1, so that each side wins a collision once.
ROUTER_IDS = "192.0.2.2", "10.0.0.2"

GOBGP_NEIGHBOR = """
[[neighbors]]
config = {{neighbor-address = "{subnet}.1", peer-as = 64496{key}}}
timers.config.connect-retry = 1
transport.config = {{local-address = "{subnet}.2", passive-mode = {passive}}}
ttl-security.config = {{enabled = {ttl_security}, ttl-min = 255}}
afi-safis = [{{config = {{afi-safi-name = "ls"}}}}]
"""


@needs_namespaces
class LinkCase(TestCase):
    def speak(self, router, *flags, capabilities="+all"):
        address = f"unix:{self.folder}/{self.started}.sock"
        server = router.start(
            "setpriv", f"--bounding-set={capabilities}", FLEXLS, "serve",
            f"--listen={address}", *SPEAKER_FLAGS, *flags)
        server.flag = f"--server={address}"
        server.wait_for_log("listening on")
        return server

    def peers(self, server):
        return self.routes("status", server.flag)[0]["peers"]

    def run_in(self, router, *command):
        return output_of("ip", "netns", "exec", router.namespace, *command)


class DirectionsTest(LinkCase):
    def connections(self, ours):
        return len(self.run_in(ours, "ss", "-Htn", "state",
                               "established").splitlines())

    def collide(self, start_peer, quirks):
        """Returns us, our server and the peer, once for each of its IDs."""
        labs = []
        for n, router_id in enumerate(ROUTER_IDS):
            ours, theirs = Router(self, 2 * n + 1), Router(self, 2 * n + 2)
            ours.connect(theirs, "e0")
            flags = ["--bgp-listen=::"]
            for subnet, caller, ttl_security in SESSIONS:
                ours.ip(f"address add {subnet}.1/24 dev e0")
                theirs.ip(f"address add {subnet}.2/24 dev e0")
                flags.append(
                    f"--bgp-peer={subnet}.2,quirks={quirks}"
                    + ",passive" * (caller == "peer")
                    + f",ttl-security=1,md5-file={self.write('key', 'secret')}"
                    * (ttl_security == "both"))
            server = self.speak(ours, *flags)
            self.flexls("feed", server.flag, OSPF)
            # It thaws to find the peer's call waiting, and its own due.
            server.send_signal(signal.SIGSTOP)
            start_peer(theirs, router_id)
            labs.append((ours, server, theirs))
        calls = sum(session.caller != "we" for session in SESSIONS)
        for ours, server, theirs in labs:
            wait_for(lambda: self.connections(ours) >= calls, "the calls")
            server.send_signal(signal.SIGCONT)
        return labs

    def check(self, labs, routes_from):
        for ours, server, theirs in labs:
            routes = len(self.table("translate", OSPF))
            wait_for(lambda: routes_from(theirs) == {
                f"{peer['address'].rsplit('.', 1)[0]}.1":
                routes - peer["routes_left_out"]
                for peer in self.peers(server)}, "the table on each session")
            wait_for(lambda: self.connections(ours) == len(SESSIONS),
                     "one connection for each")

    def start_gobgpd(self, router, router_id):
        config = f'[global.config]\nas = 64496\nrouter-id = "{router_id}"\n'
        for subnet, caller, ttl_security in SESSIONS:
            config += GOBGP_NEIGHBOR.format(
                subnet=subnet, passive=json.dumps(caller == "we"),
                ttl_security=json.dumps(ttl_security != "neither"),
                key=', auth-password = "secret"' * (ttl_security == "both"))
        router.start("gobgpd", "--pprof-disable", "-f",
                     self.write(f"{router.host}.toml", config))

    def test_gobgp(self):
        self.check(self.collide(self.start_gobgpd, "gobgp"), lambda router: {
            neighbor["conf"]["neighbor_address"]:
            neighbor["afi_safis"][0]["state"].get("accepted")
            for neighbor in json.loads(
                self.run_in(router, "gobgp", "-j", "neighbor"))})

    def start_bgpd(self, router, router_id):
        lines = ["router bgp 64496", f"bgp router-id {router_id}"]
        for subnet, caller, ttl_security in SESSIONS:
            lines += [f"neighbor {subnet}.1 {setting}" for setting in (
                "remote-as 64496", "timers connect 1",
                *["passive"] * (caller == "we"),
                *["ttl-security hops 1"] * (ttl_security != "neither"),
                *["password secret"] * (ttl_security == "both"))]
        if version("FRR") >= (10, 7):
            lines += ["address-family link-state link-state"] + [
                f"neighbor {session.subnet}.1 activate" for session in SESSIONS]
        router.daemon("zebra")
        router.daemon("bgpd", "\n".join(lines) + "\n")

    @needs("FRR", 10, 7)
    def test_frr(self):
        def routes_from(router):
            shown = json.loads(router.vtysh("show bgp neighbors json"))
            return {address: neighbor["addressFamilyInfo"]["linkState"]
                    ["acceptedPrefixCounter"]
                    for address, neighbor in shown.items()}

        self.check(self.collide(self.start_bgpd, "frr"), routes_from)

    def test_frr_without_bgp_ls_gets_as_far_as_the_open(self):
        if version("FRR") >= (10, 7):
            self.skipTest("needs FRR before 10.7")
        for _, server, _ in self.collide(self.start_bgpd, "frr"):
            for session in SESSIONS:
                server.wait_for_log(
                    f"{session.subnet}.2:179 is down: .*unsupported capability")


class InterfaceTest(LinkCase):
    """Two of us, with the same addresses on the links e0 and e1."""

    def setUp(self):
        super().setUp()
        self.one, self.two = Router(self, 1), Router(self, 2)
        for router in self.one, self.two:
            self.run_in(router, "sysctl", "net.ipv4.conf.all.rp_filter=0",
                        "net.ipv4.conf.default.rp_filter=0")
        self.plug("e0")

    def plug(self, name):
        self.one.connect(self.two, name)
        for router in self.one, self.two:
            router.ip(f"address add 10.0.0.{router.host}/24 dev {name}")
            router.ip(f"address add fe80::{router.host}/64 dev {name} nodad")

    def test_a_session_keeps_to_its_interface_though_the_route_differs(self):
        key = f"md5-file={self.write('key', 'secret')}"
        called = self.speak(
            self.two, "--router-id=192.0.2.2", "--bgp-listen=0.0.0.0",
            f"--bgp-peer=10.0.0.1,passive,interface=e1,{key}")
        astray = self.speak(self.one, f"--bgp-peer=10.0.0.2,{key}")
        called.wait_for_log("from 10.0.0.1: no --bgp-peer has that address and")
        astray.stop()
        caller = self.speak(self.one, f"--bgp-peer=10.0.0.2,interface=e1,{key}")
        caller.wait_for_log("there is no interface e1")
        self.plug("e1")
        caller.wait_for_log("is established")
        for router in self.one, self.two:
            self.assertIn(f"10.0.0.{router.host}%e1:", self.run_in(
                router, "ss", "-Htn", "state", "established"))

    def call(self, source, target, ttl=64):
        """From the first of us, with an OPEN and a KEEPALIVE."""
        ipv6 = ":" in source
        end = self.enterContext(inside(self.one, lambda: socket.socket(
            socket.AF_INET6 if ipv6 else socket.AF_INET)))
        end.setsockopt(*((socket.IPPROTO_IPV6, socket.IPV6_UNICAST_HOPS) if ipv6
                         else (socket.IPPROTO_IP, socket.IP_TTL)), ttl)
        end.settimeout(60)
        end.bind((source, 0))
        end.connect((target, 179))
        end.sendall(bgpls.message(1, bytes.fromhex(
            "04 fbf0 0000 c0000209 08 0206 010440040047")) + bgpls.message(4))
        return end

    def test_the_interface_of_one_peer_binds_no_other(self):
        self.one.connect(self.two, "e1")
        for router in self.one, self.two:
            router.ip(f"address add 10.0.1.{router.host}/24 dev e1")
            router.ip(f"address add 192.0.2.{router.host}/32 dev lo")
        # The route to 10.0.0.1 leads through e0, so e1 gets its own socket,
        # which only a privileged server can take a connection away from.
        for named, bounds in ("10.0.1.1", "-net_raw"), ("10.0.0.1", "+all"):
            self.one.ip("route replace 192.0.2.2 via 10.0.1.2")
            self.two.ip("route replace 192.0.2.1 via 10.0.1.1")
            called = self.speak(
                self.two, "--bgp-listen=0.0.0.0",
                f"--bgp-peer={named},passive,interface=e1",
                "--bgp-peer=192.0.2.1,passive", capabilities=bounds)
            self.call(named, "192.0.2.2")
            called.wait_for_log(f"{named}:179 is established")
            other = self.call("192.0.2.1", "192.0.2.2")
            called.wait_for_log("192.0.2.1:179 is established")
            self.assertRegex(self.run_in(self.two, "ss", "-Htn", "dst", named),
                             "192.0.2.2%e1:179")
            with self.assertRaisesRegex(OSError, "in use"):
                inside(self.two, lambda: socket.create_server(
                    ("", 179), reuse_port=True))
            self.one.ip("route replace 192.0.2.2 via 10.0.0.2")
            self.two.ip("route replace 192.0.2.1 via 10.0.0.1")
            other.sendall(bgpls.message(3, bytes([6, 2])))
            called.wait_for_log("192.0.2.1:179 is down: the peer sent")
            called.stop()

    def test_ttl_security_with_syn_cookies_and_the_precedence(self):
        self.run_in(self.two, "sysctl", "net.ipv4.tcp_syncookies=2")
        for router in self.one, self.two:
            router.ip(f"address add 2001:db8::{router.host}/64 dev e0 nodad")
        tap = Tap(self.two, "e0")
        pairs = ("10.0.0.1", "10.0.0.2"), ("2001:db8::1", "2001:db8::2")
        called = self.speak(self.two, "--bgp-listen=::", *(
            f"--bgp-peer={peer},passive,ttl-security=1" for peer, _ in pairs))
        for peer, us in pairs:
            called.send_signal(signal.SIGSTOP)
            self.call(peer, us)
            called.send_signal(signal.SIGCONT)
            called.wait_for_log(f"from {peer}: its TTL is 64")
            self.call(peer, us, ttl=255)
            called.wait_for_log(f"{peer}.?:179 is established")

        def classes():
            """Of our BGP messages, by version of IP."""
            return {(4, frame[15]) if frame[14] >> 4 == 4
                    else (6, frame[14] << 4 & 0xf0 | frame[15] >> 4)
                    for _, frame, is_sent in list(tap.frames)
                    if is_sent and b"\xff" * 16 in frame}
        wait_for(lambda: len(classes()) >= 2, "the packets")
        self.assertEqual(classes(), {(4, 0xc0), (6, 0xc0)})

    def test_one_link_local_address_is_a_peer_on_each_named_link(self):
        self.plug("e1")
        self.plug("e2")
        hop = "next-hop=192.0.2.7"
        called = self.speak(
            self.two, "--router-id=192.0.2.2", "--bgp-listen=::",
            f"--bgp-peer=fe80::1%e0,passive,{hop}",
            f"--bgp-peer=fe80::1,interface=e1,passive,{hop}")
        self.speak(self.one, f"--bgp-peer=fe80::2,interface=e0,{hop}",
                   f"--bgp-peer=fe80::2%e1,{hop}",
                   f"--bgp-peer=fe80::2%e2,{hop}")
        called.wait_for_log("refused a BGP connection from fe80::1%e2")
        wait_for(lambda: [peer["sessions"] for peer in self.peers(called)]
                 == [1, 1], "both sessions")
