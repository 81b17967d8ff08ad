"""Kills and freezes a server, its feeders and links at random, between real
FRR routers and a real gobgpd with graceful restart.

FLEXLS_SOAK_SEED picks the faults, and FLEXLS_SOAK_FAULTS says how many.
"""

import json
import os
import random
import signal
import time

from tests.support import bgpls
from tests.support.bgp_peer import SPEAKER_FLAGS, BgpPeer
from tests.support.frr import Router, needs_namespaces
from tests.support.harness import FLEXLS, TestCase, wait_for
from tests.support.peers import Gobgpd, version
from tests.support.proxy import BgpProxy, Proxy

SEED = int(os.environ.get("FLEXLS_SOAK_SEED", 1))
FAULTS = int(os.environ.get("FLEXLS_SOAK_FAULTS", 18))

# The first two routers have a link for each IGP, so that the capture cannot
# stand in for ospfd's feeder. link2 comes and goes.
LINKS = {"isis": (0, 1), "ospf": (0, 1), "link1": (1, 2), "link2": (0, 2)}

# No adjacency may fail only because the machine is busy.
OSPF_LINK = """
interface {link}
 ip ospf area 0
 ip ospf network point-to-point
 ip ospf hello-interval 1
 ip ospf dead-interval 60
 ip ospf retransmit-interval 2
"""

OSPF_ROUTER = """
interface lo
 ip ospf area 0
router ospf
 ospf router-id 192.0.2.{host}
 timers throttle lsa all 0
 timers lsa min-arrival 0
"""

ISIS_LINK = """
interface {link}
 ip router isis lab
 isis network point-to-point
 isis hello-interval 1
 isis hello-multiplier 60
 isis csnp-interval 2
"""

# Quick refreshes let a new capture hear everything soon.
ISIS_ROUTER = """
interface lo
 ip router isis lab
 isis passive
router isis lab
 is-type level-2-only
 lsp-gen-interval 1
 lsp-refresh-interval 4
 net 49.0001.0000.0000.000{host}.00
"""

OSPFV3_LINK = """
interface {link}
 ipv6 ospf6 area 0.0.0.0
 ipv6 ospf6 network point-to-point
 ipv6 ospf6 hello-interval 1
 ipv6 ospf6 dead-interval 60
"""

OSPFV3_ROUTER = """
router ospf6
 ospf6 router-id 192.0.2.{host}
exit
"""

# Each server has its own OSPFv3 listener, on a link of this name.
LISTENERS = {"main": 254, "witness": 255}

FEEDERS = {"ospfd": ["--frr-ospf=127.0.0.1"],
           "capture": ["--interface=isis", "--complete-after=20"],
           "neighbor": []}

GRACEFUL = """
[neighbors.graceful-restart.config]
enabled = true
notification-enabled = true
"""

GRACEFUL_FAMILY_AND_CONTROLLER = """
[neighbors.afi-safis.mp-graceful-restart.config]
enabled = true
[[neighbors]]
[neighbors.config]
neighbor-address = "127.0.0.2"
peer-as = 64498
[neighbors.timers.config]
connect-retry = 1
hold-time = 65535
[neighbors.transport.config]
remote-port = {port}
[[neighbors.afi-safis]]
[neighbors.afi-safis.config]
afi-safi-name = "ls"
"""


class Reflector(Gobgpd):
    """Passes its table on to a controller, which so hears of every loss."""

    def __init__(self, case, hold_time):
        # gobgpd cannot write to a peer without a hold time.
        self.controller = BgpPeer(case, "127.0.0.2", asn=64498, hold_time=65535)
        super().__init__(
            case, hold_time=hold_time, neighbor=GRACEFUL,
            family=GRACEFUL_FAMILY_AND_CONTROLLER.format(
                port=self.controller.listener.getsockname()[1]))

    def table(self):
        return dict(self.controller.table)

    def has_stale_routes(self):
        # This version's command crashes on showing a prefix. The daemon drops
        # what is stale when the restart ends.
        if version("GoBGP") == (3, 36):
            return "peer_restarting" in self.neighbor()["graceful_restart"]
        return any(path["stale"] for [path] in self.routes().values())

    def withdrawn(self):
        return {bgpls.tlv(*nlri) for update in list(self.controller.updates)
                for nlri in bgpls.tlvs(
                    bgpls.path_attributes(update).get(15, b"")[3:])}


class Program:
    def __init__(self, start):
        self.start = start
        self.process = start()

    def kill(self, number=signal.SIGKILL):
        self.process.send_signal(number)
        self.process.wait(60)
        yield
        self.process = self.start()

    def freeze(self):
        self.process.send_signal(signal.SIGSTOP)
        yield
        self.process.send_signal(signal.SIGCONT)


def cut(proxy):
    proxy.cut()
    yield


def freeze(proxy):
    proxy.flowing.clear()
    yield
    proxy.flowing.set()


@needs_namespaces
class SoakTest(TestCase):
    def build_network(self):
        self.routers = [Router(self, host) for host in (1, 2, 3)]
        for number, (link, ends) in enumerate(LINKS.items()):
            near, far = (self.routers[end] for end in ends)
            near.connect(far, link)
            for host, router in enumerate((near, far), 4 * number + 1):
                router.ip(f"address add 198.51.100.{host}/30 dev {link}")
        self.host = Router(self, 9)
        for link in LISTENERS:
            self.routers[0].connect(self.host, link)
        self.third_link, self.loopbacks = True, set()
        self.toggle_link()
        for index, router in enumerate(self.routers):
            def config(for_link, for_router, skipped):
                return for_router.format(host=router.host) + "".join(
                    for_link.format(link=link)
                    for link, ends in LINKS.items()
                    if index in ends and link != skipped)

            router.ip(f"address add 192.0.2.{router.host}/32 dev lo")
            router.daemon("zebra")
            router.daemon("isisd", config(ISIS_LINK, ISIS_ROUTER, "ospf"))
            router.ospfd = router.daemon(
                "ospfd", config(OSPF_LINK, OSPF_ROUTER, "isis"), "-a")
            router.daemon("ospf6d", config(OSPFV3_LINK, OSPFV3_ROUTER, "isis")
                          + "".join(OSPFV3_LINK.format(link=link)
                                    for link in LISTENERS if index == 0))

    def toggle_link(self):
        self.third_link = not self.third_link
        self.routers[0].ip(
            f"link set link2 {'up' if self.third_link else 'down'}")

    def toggle_loopback(self, number):
        verb = "delete" if number in self.loopbacks else "add"
        self.routers[number % 3].ip(
            f"address {verb} 203.0.113.{number}/32 dev lo")
        self.loopbacks ^= {number}

    def server(self, name, peer_flag):
        """Its times are longer than any outage here."""
        return Program(lambda: self.serve(
            *SPEAKER_FLAGS, peer_flag, "--graceful-restart=4000",
            "--hold-time=4000", "--startup-wait=4000", "--keepalive=1",
            *(f"--wait-for={feeder}" for feeder in FEEDERS),
            listen=f"unix:{self.folder}/{name}"))

    def feeder(self, name, socket):
        router, flags = self.routers[0], FEEDERS[name]
        if name == "neighbor":
            link = "witness" if str(socket).endswith("witness") else "main"
            router, flags = self.host, [
                f"--ospfv3={link}", f"--router-id=192.0.2.{LISTENERS[link]}"]
        return Program(lambda: router.start(
            FLEXLS, "feed", f"--server=unix:{socket}", f"--name={name}",
            *flags))

    def shows_the_network(self, table):
        """Once for each IGP: the nodes, half-links and prefixes."""
        links = 3 if self.third_link else 2
        # A prefix ends its NLRI.
        loopbacks = [nlri[-1] for nlri in table
                     if nlri[-5:-1] == bytes([32, 203, 0, 113])]
        # OSPFv3 has no prefixes, but a node and a link for each listener.
        ospfv3 = 3 + 2 * links + 2 * len(LISTENERS)
        return (len(table) == 2 * (3 + 2 * links + 3 + 2 * links)
                + len(loopbacks) + ospfv3
                and sorted(loopbacks) == sorted(2 * list(self.loopbacks)))

    def status(self):
        return self.flexls("status", f"--server=unix:{self.folder}/main",
                           "--format=json").stdout

    def settle(self):
        """Waits until the peer has what one that was never disturbed has."""
        def settled():
            time.sleep(0.5)
            table = self.peer.table()
            return (table == self.witness.table()
                    and self.shows_the_network(table)
                    and json.loads(self.status())["peers"][0]["end_of_rib_sent"]
                    and not self.peer.has_stale_routes() and table)

        try:
            return wait_for(settled, "the right table", 180)
        except AssertionError as error:
            ours, right = self.peer.table(), self.witness.table()
            differing = {nlri.hex() for nlri, _ in ours.items() ^ right.items()}
            self.fail(f"{error}: {len(ours)} routes, and {len(right)} at the "
                      f"witness; these differ: {differing}\n{self.status()}\n"
                      + "\n".join(self.history))

    def check_for_losses(self):
        if lost := self.peer.withdrawn() & self.lasting:
            self.fail("\n".join((
                "withdrawn:", *map(bytes.hex, lost), *self.history,
                self.peer.process.log, self.main.process.log)))

    def disturb(self, faults):
        """Faults overlap, but each target has one at a time."""
        chance = random.Random(SEED)
        due, deck, clock = {}, [], 0

        def mend(until):
            nonlocal clock
            for target, (end, fault) in sorted(due.items(),
                                               key=lambda item: item[1][0]):
                if end <= until:
                    time.sleep(end - clock)
                    clock = end
                    next(fault, None)
                    self.history.append(
                        f"{time.strftime('%T')} {target}: mended")
                    del due[target]

        for _ in range(FAULTS):
            deck = deck or chance.sample(sorted(faults), len(faults))
            target, what = deck.pop()
            self.check_for_losses()
            if target in due:
                mend(due[target][0])
            self.history.append(f"{time.strftime('%T')} {target}: {what}")
            next(fault := faults[target, what]())
            due[target] = clock + chance.uniform(0, 6), fault
            if chance.random() < 0.5:
                self.toggle_loopback(chance.randrange(1, 7))
            # Now and then long enough for everything to recover.
            pause = clock + chance.choice([0, 0.3, 1, 1, 3, 10])
            mend(pause)
            time.sleep(pause - clock)
            clock = pause
        mend(float("inf"))

    def test_no_route_that_stayed_is_withdrawn(self):
        self.build_network()
        self.history = []
        self.peer = Reflector(self, hold_time=3)
        self.witness = Reflector(self, hold_time=600)
        self.server("witness", self.witness.flag)
        port = self.peer.port
        session = BgpProxy(self, ("127.0.0.1", 0), ("127.0.0.1", port))
        self.main = server = self.server("main", self.peer.flag.replace(
            f":{port}", f":{session.address[1]}"))
        feeds = Proxy(self, f"{self.folder}/proxy", f"{self.folder}/main")

        def flap():
            self.toggle_link()
            yield

        ospfd = Program(lambda: self.routers[0].ospfd)
        faults = {("server", "kill"): server.kill,
                  ("server", "stop"): lambda: server.kill(signal.SIGTERM),
                  ("server", "freeze"): server.freeze,
                  ("session", "cut"): lambda: cut(session),
                  ("session", "freeze"): lambda: freeze(session),
                  ("feeds", "cut"): lambda: cut(feeds),
                  ("feeds", "freeze"): lambda: freeze(feeds),
                  ("third link", "toggle"): flap,
                  ("ospfd", "freeze"): ospfd.freeze}
        for name in FEEDERS:
            self.feeder(name, self.folder / "witness")
            feeder = self.feeder(name, feeds.address)
            faults[f"{name} feeder", "kill"] = feeder.kill
            faults[f"{name} feeder", "freeze"] = feeder.freeze

        # The router drops its link to a listener that starts anew.
        listener = bgpls.tlv(515, bytes([192, 0, 2, LISTENERS["main"]]))
        self.lasting = {nlri for nlri in self.settle() if listener not in nlri}
        self.peer.controller.updates.clear()
        connection = self.peer.controller.connection
        self.disturb(faults)
        self.settle()
        # A last withdrawal shows that changes flow, and that all were heard.
        for _ in range(2):
            self.toggle_loopback(99)
            self.settle()
        self.assertIs(self.peer.controller.connection, connection)
        self.assertTrue(self.peer.withdrawn())
        self.check_for_losses()
