"""FRR or BIRD with a link to a host on which 'flexls feed --ospf' runs."""

import dataclasses
import signal
import time

from tests.support.frr import PLAIN_ROUTES
from tests.support.harness import FLEXLS, output_of, wait_for
from tests.support.neighbor_lab import NeighborCase

LISTENER = "192.0.2.255"
KEY = "secret"
OSPF = {2: "--ospf", 3: "--ospfv3"}


@dataclasses.dataclass
class Design:
    area: str = "normal"  # Or "stub" or "nssa".
    lan: bool = False  # On the edge.
    keys: tuple = (None, None)  # The methods on the edge, by version.
    dead_interval: int = 10
    ttl_security: bool = False  # On the edge, in BIRD.
    other_areas: dict = dataclasses.field(default_factory=dict)  # By link.

    @property
    def area_id(self):
        return "0.0.0.0" if self.area == "normal" else "0.0.0.1"

    def area_of(self, link):
        return self.other_areas.get(link, self.area_id)


class Frr:
    def __init__(self, router, design, links):
        self.router, self.design, self.links = router, design, links
        self.daemons = []
        router.daemon("zebra", PLAIN_ROUTES)

    def config(self, ip, ospf):
        design = self.design
        text = f"interface lo\n {ip} area {design.area_id}\n {ip} passive\n"
        for link in self.links:
            is_edge = link == "edge0"
            text += f"""interface {link}
 {ip} area {design.area_of(link)}
 {ip} hello-interval 1
 {ip} dead-interval {4 if is_edge and design.lan else design.dead_interval}
 {ip} retransmit-interval 3
"""
            if not (is_edge and design.lan):
                text += f" {ip} network point-to-point\n"
            method = is_edge and design.keys[ospf == "ospf6"]
            if method == "text":
                text += (f" {ip} authentication\n"
                         f" {ip} authentication-key {KEY}\n")
            elif method == "md5":
                text += (f" {ip} authentication message-digest\n"
                         f" {ip} message-digest-key 7 md5 {KEY}\n")
            elif method:
                text += (f" {ip} authentication key-id 7 hash-algo {method} "
                         f"key {KEY}\n")
        text += f"""debug {ospf} graceful-restart
router {ospf}
 {ospf} router-id 192.0.2.{self.router.host}
 graceful-restart grace-period 120
 graceful-restart helper enable
 timers lsa min-arrival 0
"""
        if ospf == "ospf":
            text += " capability opaque\n timers throttle lsa all 0\n"
        if design.area != "normal":
            text += f" area {design.area_id} {design.area}\n"
        if design.area != "stub" and "edge0" not in self.links:
            text += " redistribute kernel\n"
        return text

    def start(self, gracefully=False):
        self.daemons = [
            self.router.daemon("ospfd", self.config("ip ospf", "ospf"), "-a"),
            self.router.daemon("ospf6d", self.config("ipv6 ospf6", "ospf6"))]

    def stop(self, gracefully=False):
        if gracefully:
            self.router.vtysh("graceful-restart prepare ip ospf",
                              "graceful-restart prepare ipv6 ospf")
            time.sleep(1)
        else:  # FRR 10 would begin an unplanned graceful restart.
            self.router.vtysh("configure", "router ospf", "no graceful-restart",
                              "router ospf6", "no graceful-restart")
        for daemon in self.daemons:
            daemon.send_signal(signal.SIGTERM)
            daemon.wait(60)


class Bird:
    def __init__(self, router, design, links):
        self.router, self.design, self.links = router, design, links
        self.control = router.folder / "bird.ctl"

    def interface(self, link, version):
        design, is_edge = self.design, link == "edge0"
        is_lan = is_edge and design.lan
        text = (f"type {'broadcast' if is_lan else 'ptp'}; hello 1; wait 2; "
                f"retransmit 3; dead {design.dead_interval};")
        if is_edge and design.ttl_security:
            text += "ttl security yes;"
        method = is_edge and design.keys[version - 2]
        if method == "text":
            text += f'authentication simple; password "{KEY}";'
        elif method:
            algorithm = "keyed md5" if method == "md5" else method.replace(
                "-sha-", " sha")
            text += (f'authentication cryptographic; password "{KEY}" '
                     f"{{ id 7; algorithm {algorithm}; }};")
        return f'interface "{link}" {{ {text} }};'

    def start(self, gracefully=False):
        area = "" if self.design.area == "normal" else f"{self.design.area};"
        text = (f"log stderr all; router id 192.0.2.{self.router.host};\n"
                "protocol device { scan time 1; }\n")
        for version, family, loopback in (
                (2, "ipv4", f"192.0.2.{self.router.host}/32"),
                (3, "ipv6", f"2001:db8:ffff::{self.router.host}/128")):
            areas = {self.design.area_id: f"{area} stubnet {loopback};"}
            for link in self.links:
                name = self.design.area_of(link)
                areas.setdefault(name, "")
                areas[name] += self.interface(link, version)
            body = " ".join(f"area {name} {{ {content} }};"
                            for name, content in areas.items())
            text += f"""
protocol kernel {{ graceful restart; {family} {{ export all; }}; }}
protocol ospf v{version} {{ graceful restart on; debug {{ events }}; {body} }}
"""
        path = self.router.folder / "bird.conf"
        path.write_text(text)
        self.process = self.router.start(
            "bird", "-f", "-c", path, "-s", self.control,
            *(["-R"] if gracefully else []))

    def stop(self, gracefully=False):
        output_of("birdc", "-s", self.control,
                  *(["graceful", "restart"] if gracefully else ["down"]))
        self.process.wait(60)


class OspfCase(NeighborCase):
    """In both versions of OSPF. far runs FRR."""

    software = Frr

    def setUp(self):
        super().setUp()
        for router in self.near, self.far, self.host:
            output_of("ip", "netns", "exec", router.namespace, "sh", "-c",
                      "echo 0 >/proc/sys/net/ipv6/conf/default/accept_dad")
        self.build_core()
        self.far.ip("route add blackhole 203.0.113.0/24")
        self.far.ip("route add blackhole 2001:db8:113::/48")

    def plug_through_tunnel(self, carry):
        self.add_tunnel(carry)
        for router in self.near, self.host:
            router.ip("link set edge0 addrgenmode none")
            router.ip("link set edge0 up")
            router.ip(f"address add fe80::{router.host}/64 dev edge0")
        self.address_edge()

    def routes_of(self, router):
        return "".join(output_of("ip", family, "-n", router.namespace, "route")
                       for family in ("-4", "-6"))

    def wait_for_routes(self):
        wait_for(lambda: all(
            prefix in self.routes_of(router)
            for router, n in ((self.near, 2), (self.far, 1))
            for prefix in (f"192.0.2.{n} ", f"2001:db8:ffff::{n} ")),
            "the routes", seconds=120)

    def start_network(self, **design):
        self.design = Design(**design)
        self.far_software = Frr(self.far, self.design, ["core0"])
        self.near_software = self.software(self.near, self.design,
                                           ["core0", "edge0"])
        self.far_software.start()
        self.near_software.start()
        self.wait_for_routes()

    def listen(self, version, *flags, router_id=LISTENER):
        if method := self.design.keys[version - 2]:
            flags = (f"--ospf-auth={method}", "--ospf-key-file",
                     self.write("keys", f"old\n{KEY}\n"), *flags)
        return self.host.start(
            "setpriv", "--bounding-set=-all,+net_raw", FLEXLS, "feed",
            self.server.flag, f"{OSPF[version]}=edge0",
            f"--router-id={router_id}", *flags)

    def states(self):
        status = self.routes("status", self.server.flag)[0]
        return [source["state"] for source in status.get("sources", [])]

    def wait_for_the_captured_table(self, sources=2):
        def equal():
            time.sleep(0.3)
            return (self.states() == ["complete"] * sources
                    and self.peer.table == self.captured_table())
        try:
            wait_for(equal, "the table of a capture", seconds=120)
        except AssertionError as error:
            differing = self.peer.table.items() ^ self.captured_table().items()
            self.fail("\n".join((
                str(error), *(nlri.hex() for nlri, _ in differing),
                *(log.read_text()[-1500:]
                  for log in sorted(self.folder.glob("*.log"))))))
