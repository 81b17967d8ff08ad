"""Real FRR daemons, each in a network namespace made for it."""

import os
import shutil
import subprocess
import sys
import unittest

from tests.support import bgpls
from tests.support.bgp_peer import SPEAKER_FLAGS, BgpPeer
from tests.support.harness import FLEXLS, TestCase, output_of, wait_for

OSPFD = """
interface link{n}
 ip ospf network point-to-point
 ip ospf hello-interval 1
 ip ospf dead-interval 3
 ip ospf retransmit-interval 2
"""

OSPF_ROUTER = """
router ospf
 ospf router-id 192.0.2.{host}
 capability opaque
 timers throttle lsa all 0
 timers lsa min-arrival 0
 network 198.51.100.0/24 area 0
"""

ISISD = """
interface link{n}
 ip router isis lab
 isis network point-to-point
 isis hello-interval 1
 isis hello-multiplier 3
 isis csnp-interval 2
"""

ISIS_ROUTER = """
hostname r{host}
router isis lab
 lsp-gen-interval 1
 is-type level-2-only
 mpls-te on
 net 49.0001.0000.0000.000{host}.00
"""

# Originates Router Information LSAs through ospfd's API, and stays so that they
# do. The arguments are their bodies in hex.
ORIGINATE = """
import socket, struct, sys, time
listener = socket.create_server(("127.0.0.1", 40001))
api = socket.create_connection(("127.0.0.1", 2607), source_address=("", 40000))
notifications = listener.accept()
def ask(kind, body):
    api.sendall(struct.pack("!BBHI", 1, kind, len(body), 1) + body)
    return api.recv(12, socket.MSG_WAITALL)[8]
assert ask(1, bytes([10, 4, 0, 0])) == 0
for instance, body in enumerate(map(bytes.fromhex, sys.argv[1:])):
    lsa = struct.pack("!HBBIIIHH", 0, 0, 10, 4 << 24 | instance, 0, 0, 0,
                      20 + len(body)) + body
    while ask(5, bytes(8) + lsa) != 0:
        time.sleep(0.2)
time.sleep(600)
"""


def can_make_namespaces():
    return os.geteuid() == 0 and subprocess.run(
        ["unshare", "--net", "true"], capture_output=True).returncode == 0


class Router:
    def __init__(self, case, host):
        self.case, self.host = case, host
        self.namespace = f"flexls-{os.getpid()}-{host}"
        output_of("ip", "netns", "add", self.namespace)
        case.addCleanup(output_of, "ip", "netns", "delete", self.namespace)
        self.ip("link set lo up")
        self.folder = case.folder / f"r{host}"
        self.folder.mkdir()
        shutil.chown(self.folder, "frr", "frr")

    def ip(self, command):
        output_of("ip", "-n", self.namespace, *command.split())

    def start(self, *command):
        return self.case.start("ip", "netns", "exec", self.namespace, *command)

    def daemon(self, name, interface="", router="", *flags):
        config = self.folder / f"{name}.conf"
        config.write_text(interface.format(n=0) + interface.format(n=1)
                          + router.format(host=self.host))
        process = self.start(
            f"/usr/lib/frr/{name}", "-f", config, "-P", 0, "--log", "stdout",
            "-z", self.folder / "zserv", "-i", self.folder / f"{name}.pid",
            "--vty_socket", self.folder, *flags)
        # A killed daemon leaves its folder for crash logs behind.
        self.case.addCleanup(shutil.rmtree,
                             f"/var/tmp/frr/{name}.{process.pid}",
                             ignore_errors=True)
        wait_for((self.folder / f"{name}.vty").exists, name)
        return process

    def vtysh(self, *commands):
        return output_of("vtysh", "--vty_socket", self.folder,
                         *(f"-c{command}" for command in commands))


@unittest.skipUnless(can_make_namespaces(), "network namespaces need root")
class FrrTest(TestCase):
    """Two routers with two parallel links; flexls is fed at the first."""

    def setUp(self):
        super().setUp()
        self.folder.chmod(0o755)
        self.near, self.far = self.routers = Router(self, 1), Router(self, 2)
        for n in 0, 1:
            self.near.ip(f"link add link{n} type veth peer name link{n} "
                         f"netns {self.far.namespace}")
            for router in self.routers:
                router.ip(f"address add 198.51.100.{4 * n + router.host}/30 "
                          f"dev link{n}")
                router.ip(f"link set link{n} up")
        for router in self.routers:
            router.daemon("zebra")
        self.peer = BgpPeer(self)
        self.server = self.start_server()

    def start_server(self):
        return self.serve(*SPEAKER_FLAGS, self.peer.flag,
                          listen=f"unix:{self.folder}/flexls.sock")

    def start_feed(self, *flags):
        return self.near.start(FLEXLS, "feed", self.server.flag, *flags)

    def links(self):
        """The IGP metric of each link at the BGP peer, by its address."""
        return {dict(bgpls.tlvs(nlri[13:])).get(259, b"\0")[-1]:
                int.from_bytes(dict(bgpls.tlvs(attribute))[1095], "big")
                for nlri, attribute in dict(self.peer.table).items()
                if nlri[1] == 2}

    def wait_for_links(self, *hosts):
        wait_for(lambda: sorted(self.links()) == list(hosts),
                 f"links from {hosts}")

    def test_ospfd_through_its_api(self):
        for router in self.routers:
            router.daemon("ospfd", OSPFD, OSPF_ROUTER, "-a")
        feed = self.start_feed("--frr-ospf=127.0.0.1")
        self.wait_for_links(1, 2, 5, 6)
        fad = "0010 0014 80010064 0001 0004 00000004 8001 0001 aa000000"
        self.far.start(sys.executable, "-c", ORIGINATE, fad)
        wait_for(lambda: [bytes.fromhex(
            "80010064 0410 0004 00000004 0416 0003 03 8001")] in map(
            bgpls.definitions, dict(self.peer.table).values()), "the FAD")

        self.far.ip("link set link1 down")
        self.wait_for_links(1, 2)
        wait_for(lambda: sum(nlri[1] == 3 for nlri in list(self.peer.table))
                 == 2, "the link's prefixes to go")
        expected = dict(self.peer.table)
        self.assertEqual(self.table("show", self.server.flag), expected)

        # A new feeder causes no churn, and finds a new server by itself.
        updates = len(self.peer.updates)
        feed.stop()
        self.start_feed("--frr-ospf=127.0.0.1").wait_for_log("in step")
        self.server.wait_for_log("(?s)disconnected.* connected")
        self.assertEqual(self.table("show", self.server.flag), expected)
        self.assertEqual(len(self.peer.updates), updates)
        self.server.stop()
        self.server = self.start_server()
        wait_for(lambda: self.peer.ends_of_rib == 2
                 and self.peer.table == expected, "the table again")

    def test_a_restart_of_ospfd_withdraws_nothing(self):
        ospfd, _ = (router.daemon("ospfd", OSPFD, OSPF_ROUTER, "-a")
                    for router in self.routers)
        feed = self.start_feed("--frr-ospf=127.0.0.1")
        self.wait_for_links(1, 2, 5, 6)
        updates = len(self.peer.updates)
        ospfd.stop()
        self.near.daemon("ospfd", OSPFD, OSPF_ROUTER, "-a")
        feed.wait_for_log("(?s)in step.*in step")
        self.server.wait_for_log("(?s)disconnected.* connected")
        self.assertEqual(self.table("show", self.server.flag), self.peer.table)
        self.assertEqual(len(self.peer.updates), updates)

    def test_isisd_through_live_capture(self):
        self.start_feed("--interface=link0").wait_for_log("listening on")
        for router in self.routers:
            router.daemon("isisd", ISISD, ISIS_ROUTER)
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
