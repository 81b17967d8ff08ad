"""The OSPF listener beside FRR and BIRD, judged by what a BGP peer sees."""

import ipaddress
import random
import re
import signal
import sys

from tests.support import bgpls
from tests.support.frr import ORIGINATE, needs_namespaces
from tests.support.harness import output_of, wait_for
from tests.support.ospf_lab import KEY, LISTENER, Bird, Design, OspfCase

LISTENER_ID = bgpls.tlv(515, ipaddress.ip_address(LISTENER).packed)


class BesideAnyRouter:
    def join(self):
        self.start_server()
        self.feeders = [self.listen(version) for version in (2, 3)]
        self.wait_for_the_captured_table()
        wait_for(lambda: sum(nlri[1] == 1 and nlri.endswith(LISTENER_ID)
                             for nlri in list(self.peer.table)) == 2,
                 "the listener's nodes")
        self.assertTrue(self.has_prefix("192.0.2.2"))
        self.assertTrue(self.has_prefix("2001:db8:ffff::2", 128))
        self.flexls("report", "--strict", self.server.flag)

    def lost_prefixes(self):
        """Those of the far router, which stayed all along."""
        far = bgpls.tlv(515, bytes([192, 0, 2, 2]))
        return [nlri.hex() for nlri in self.withdrawn()
                if nlri[1] != 2 and far in nlri]

    def test_keys_and_restarts_withdraw_nothing_and_draw_no_traffic(self):
        self.plug()
        monitor = self.near.start("ip", "monitor", "route")
        self.start_network(keys=self.keys, ttl_security=True)
        self.join()
        self.assertTrue(self.has_prefix("203.0.113.0", 24))
        self.peer.updates.clear()
        for feeder in self.feeders:
            feeder.stop()
        wait_for(lambda: self.states() == ["stale"] * 2, "stale sources")
        self.feeders = [self.listen(version) for version in (2, 3)]
        self.wait_for_the_captured_table()
        self.assertEqual([nlri.hex() for nlri in self.withdrawn()
                          if LISTENER_ID not in nlri], [])
        self.near_software.stop()
        wait_for(lambda: "complete" not in self.states(), "the router to go")
        self.near_software.start()
        self.wait_for_routes()
        self.wait_for_the_captured_table()
        self.assertEqual(self.lost_prefixes(), [])
        self.assertRegex(monitor.log, "via .* dev core0")
        self.assertNotRegex(monitor.log, "via .* dev edge0")

    def test_a_lan_in_a_stub_area_and_a_router_that_dies(self):
        self.plug()
        self.start_network(area="stub", lan=True, keys=("text", None))
        self.join()
        self.assertNotRegex(self.routes_of(self.near), "via .* dev edge0")
        for daemon in self.far_software.daemons:
            daemon.stop()
        wait_for(lambda: not self.has_prefix("192.0.2.2")
                 and not self.has_prefix("2001:db8:ffff::2", 128),
                 "the dead router to go")
        self.assertTrue(self.has_prefix("192.0.2.1"))

    def test_an_nssa_through_a_tunnel_that_loses_packets(self):
        chance = random.Random(1)
        self.plug_through_tunnel(lambda: chance.random() >= 0.2)
        self.start_network(area="nssa", keys=("md5", None))
        self.join()
        wait_for(lambda: self.has_prefix("203.0.113.0", 24)
                 and self.has_prefix("2001:db8:113::", 48), "type 7 LSAs")

    def test_a_graceful_restart_succeeds(self):
        self.plug()
        self.start_network()
        self.join()
        self.peer.updates.clear()
        monitor = self.far.start("ip", "monitor", "route")
        self.near_software.stop(gracefully=True)
        self.near_software.start(gracefully=True)
        for feeder in self.feeders:
            feeder.wait_for_log("(?s)restarting gracefully.*in step")
        self.wait_for_the_captured_table()
        self.check_restart()
        self.assertNotRegex(monitor.log,
                            "Deleted (192.0.2.1|2001:db8:ffff::1) ")
        self.assertEqual(self.lost_prefixes(), [])

    def test_a_router_id_in_use_is_refused(self):
        self.plug()
        self.start_network()
        self.start_server()
        for version in 2, 3:
            feeder = self.listen(version, router_id="192.0.2.2")
            self.assertEqual(feeder.wait(60), 2)
            self.assertIn("router ID 192.0.2.2 is in use", feeder.log)
        self.assertNotRegex(self.routes_of(self.near), "via .* dev edge0")


@needs_namespaces
class FrrTest(BesideAnyRouter, OspfCase):
    keys = "md5", "hmac-sha-256"

    def check_restart(self):
        for daemon in self.near_software.daemons:
            self.assertIn("all adjacencies", daemon.wait_for_log(
                "exiting graceful restart: (.*)")[1])

    def test_one_feeder_has_two_areas_and_passes_a_definition_on(self):
        self.plug()
        self.near.connect(self.host, "edge1")
        self.near.ip("address add 198.51.100.9/30 dev edge1")
        self.host.ip("address add 198.51.100.10/30 dev edge1")
        self.start_network()
        self.near.vtysh("configure", "interface edge1", "ip ospf area 5",
                        "ip ospf network point-to-point",
                        "ip ospf hello-interval 1")
        self.start_server()
        feeder = self.listen(2, "--ospf=edge1", "--ospfv3=edge0")
        feeder.wait_for_log("edge1: adjacent to 192.0.2.1 in area 0.0.0.5")
        wait_for(lambda: any(bgpls.tlv(514, bytes([0, 0, 0, 5])) in nlri
                             for nlri in list(self.peer.table)), "area 5")
        self.far.start(sys.executable, "-c", ORIGINATE, "0", "0010 0014"
                       "80010064 0001 0004 00000004 8001 0001 aa000000")
        definition = [bytes.fromhex(
            "80010064 0410 0004 00000004 0416 0003 03 8001")]
        wait_for(lambda: definition in map(
            bgpls.definitions, dict(self.peer.table).values()), "the FAD")

    def test_an_unnumbered_link_works_once_rp_filter_is_off(self):
        def set_rp_filter(value):
            output_of("ip", "netns", "exec", self.host.namespace, "sysctl", *(
                f"net.ipv4.conf.{scope}.rp_filter={value}"
                for scope in ("all", "edge0")))

        self.near.connect(self.host, "edge0")
        self.near.ip("address add 192.0.2.1/32 dev edge0")
        self.host.ip("address add 192.0.2.9/32 dev edge0")
        set_rp_filter(1)
        self.design = Design()
        self.start_server()
        feeder = self.listen(2)
        self.start_network()
        feeder.wait_for_log("no hello is heard; .* rp_filter to 0 for edge0")
        set_rp_filter(0)
        self.wait_for_state("complete")

    def test_it_says_why_no_adjacency_forms(self):
        self.plug()
        self.near.ip("link set edge0 mtu 1600")
        self.start_network(keys=("md5", None))
        self.start_server()
        self.listen(3).wait_for_log("an MTU of 1600, and this interface 1500")
        self.design.keys = None, None
        feeder = self.listen(2)
        feeder.wait_for_log("a hello has md5 authentication")
        self.assertIn("the key does not fit", str(
            self.routes("status", self.server.flag)))
        feeder.stop()
        self.near.ip("link set edge0 mtu 1500")
        self.check_that_a_reload_changes_the_key()

    def check_that_a_reload_changes_the_key(self):
        feeder = self.listen(2, "--ospf-auth=md5", "--ospf-key-file",
                             self.write("keys", "wrong"))

        def reload(keys, outcome):
            before = feeder.log.count(outcome)
            self.write("keys", keys)
            feeder.send_signal(signal.SIGHUP)
            wait_for(lambda: feeder.log.count(outcome) > before, outcome)

        feeder.wait_for_log("another key")
        reload(KEY, "reloaded the keys")
        wait_for(lambda: self.has_prefix("192.0.2.2"), "the table")
        reload("", "nothing has changed")
        reload(f"next\n{KEY}", "reloaded the keys")
        self.near.vtysh("configure", "interface edge0",
                        "ip ospf message-digest-key 8 md5 next",
                        "no ip ospf message-digest-key 7")
        self.far.ip("address add 192.0.2.98/32 dev lo")
        wait_for(lambda: self.has_prefix("192.0.2.98"), "a new prefix")
        self.assertEqual(feeder.log.count("adjacent to"), 1, feeder.log)


@needs_namespaces
class BirdTest(BesideAnyRouter, OspfCase):
    software = Bird
    keys = "hmac-sha-512", "hmac-sha-384"

    def check_restart(self):
        """BIRD ends it on meeting the listener, which must thus come last."""
        self.near_software.process.wait_for_log("Graceful restart done")
        full = re.findall(r"(ospf.): Neighbor (\S+) .* to Full",
                          self.near_software.process.log)
        for protocol in "ospf1", "ospf2":
            self.assertEqual([router for name, router in full
                              if name == protocol], ["192.0.2.2", LISTENER])
