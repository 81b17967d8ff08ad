"""Through any failure, routers have the routes that they have with no listener.

Two networks run side by side, and only one has a listener:

    host === a --ac-- c      In OSPF, ac and bc are in the backbone and ab is in
             |        |      area 1. The listener has a link in each area.
             ab       bc
             |        |      In IS-IS, ac and bc are at level 2, and ab is at
             +--- b --+      level 1.
"""

import json
import time

from tests.support import isis_lab
from tests.support.feeding import FeedCase
from tests.support.frr import PLAIN_ROUTES, Router, needs_namespaces
from tests.support.harness import output_of, wait_for
from tests.support.ospf_lab import LISTENER, Bird, Design, Frr

HOSTS = {"a": 1, "b": 2, "c": 3, "host": 9}
ENDS = {"ac": ("a", "c"), "bc": ("b", "c"), "ab": ("a", "b"),
        "edge0": ("a", "host"), "edge1": ("a", "host")}
# Equal tables count once they have not changed for so many seconds.
QUIET = 3


class Network:
    def __init__(self, case, first_host):
        self.nodes = {name: Router(case, first_host + host)
                      for name, host in HOSTS.items()}
        for name, node in self.nodes.items():
            node.host = HOSTS[name]  # The twins have the same router IDs.
            output_of("ip", "netns", "exec", node.namespace, "sysctl",
                      "net.ipv6.conf.default.accept_dad=0")
            node.ip(f"address add 192.0.2.{node.host}/32 dev lo")
            node.ip(f"address add 2001:db8:ffff::{node.host}/128 dev lo")
        for subnet, (link, ends) in enumerate(ENDS.items()):
            one, other = (self.nodes[name] for name in ends)
            one.connect(other, link)
            for node in one, other:
                node.ip(f"address add 10.0.{subnet}.{node.host}/24 dev {link}")
        self.host = self.nodes.pop("host")

    def set_link(self, link, state):
        # The router with the listener sees the carrier go.
        self.nodes[ENDS[link][1]].ip(f"link set dev {link} {state}")

    def tables(self):
        """The links by which each router's IGP reaches each prefix."""
        return {
            (name, route["dst"]):
            sorted(hop.get("dev", "") for hop in route.get("nexthops", [route]))
            for name, node in self.nodes.items()
            for route in json.loads(output_of(
                "ip", "-j", "-n", node.namespace, "route", "list",
                "table", "0"))  # All tables, of both families.
            if route.get("protocol") in ("ospf", "isis", "bird")}


class TwinCase(FeedCase):
    def setUp(self):
        super().setUp()
        self.heard, self.plain = Network(self, 0), Network(self, 10)
        for network in self.heard, self.plain:
            for name, router in network.nodes.items():
                self.start_router(name, router, [
                    link for link, ends in ENDS.items() if name in ends])
        self.start_server()

    def set_link(self, link, state):
        for network in self.heard, self.plain:
            network.set_link(link, state)

    def visited(self):
        """How many sources the listener has left. None unless all are whole."""
        sources = self.routes("status", self.server.flag)[0].get("sources", [])
        if [each["state"] for each in sources] != ["complete"] * self.sources:
            return None
        return sum("has no other" in (each.get("reason") or "")
                   for each in sources)

    def check(self, routes, visited):
        """`routes` show that the network without a listener has converged."""
        last, since = None, 0

        def is_settled():
            nonlocal last, since
            time.sleep(1)
            tables = self.heard.tables(), self.plain.tables()
            if tables != last:
                last, since = tables, time.monotonic()
            return (tables[0] == tables[1]
                    and all(tables[1].get(key) == links
                            for key, links in routes.items())
                    and time.monotonic() - since > QUIET
                    and self.visited() == visited)
        try:
            wait_for(is_settled, "equal tables", seconds=120)
        except AssertionError:
            self.assertEqual(*last)
            self.assertEqual({key: last[1].get(key) for key in routes}, routes)
            self.fail(self.routes("status", self.server.flag))


def to_loopback(router, target, link):
    host = HOSTS[target]
    return {(router, f"192.0.2.{host}"): [link],
            (router, f"2001:db8:ffff::{host}"): [link]}


class BesideOspf:
    sources = 4

    def start_router(self, name, router, links):
        design = Design(dead_interval=40,
                        other_areas={"ab": "0.0.0.1", "edge1": "0.0.0.1"})
        self.software(router, design, links).start()

    def test_each_link_fails_in_turn(self):
        # In one area it is the master of the exchange, and in one the slave.
        for link, router_id in ("edge0", LISTENER), ("edge1", "10.0.4.9"):
            self.start_feed(self.heard.host, f"--router-id={router_id}",
                            f"--ospf={link}", f"--ospfv3={link}")
        whole = to_loopback("a", "b", "ac") | to_loopback("b", "a", "bc")
        self.check(whole, visited=0)
        for link, routes, visited in (
                ("ac", self.without_backbone, 2),
                ("bc", {("c", "192.0.2.2"): None}, 0),
                ("ab", {("c", "10.0.2.0/24"): None}, 2)):
            self.set_link(link, "down")
            self.check(routes, visited)
            subnet = f"10.0.{list(ENDS).index(link)}.0"
            wait_for(lambda: not self.has_prefix(subnet, 24), "the withdrawal")
            self.set_link(link, "up")
            self.check(whole, visited=0)


@needs_namespaces
class FrrTest(BesideOspf, TwinCase):
    software = Frr
    # RFC 3509 section 2.2.
    without_backbone = {("a", "192.0.2.3"): ["ab"]}


@needs_namespaces
class BirdTest(BesideOspf, TwinCase):
    software = Bird
    without_backbone = {("c", "192.0.2.1"): None}


@needs_namespaces
class IsisTest(TwinCase):
    sources = 1

    def start_router(self, name, router, links):
        config = ""
        for link in links:
            level = {"ab": "1", "edge0": "1-2"}.get(link, "2-only")
            config += isis_lab.INTERFACE.format(
                name=link, more=f" isis circuit-type level-{level}")
        process = isis_lab.PROCESS.format(host=router.host, more="")
        if name == "c":
            process = process.replace("49.0001", "49.0002")
        router.daemon("zebra", PLAIN_ROUTES)
        router.daemon("isisd", config + process)

    def test_a_router_without_its_backbone_link_is_not_attached(self):
        self.start_feed(self.heard.host, "--isis=edge0",
                        f"--net={isis_lab.NET}")
        whole = to_loopback("a", "c", "ac") | to_loopback("b", "c", "bc")
        self.check(whole, visited=0)
        self.set_link("ac", "down")
        self.check({("a", "default"): ["ab"]}, visited=1)
        self.set_link("ac", "up")
        self.check(whole, visited=0)
        wait_for(lambda: self.has_prefix("192.0.2.3"), "level 2")
