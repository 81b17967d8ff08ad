"""A live capture on a link that also carries other people's IGPs."""

import sys

from tests.support.bgp_peer import SPEAKER_FLAGS, BgpPeer
from tests.support.captures import (ethernet, frames_of, ipv4, ipv6,
                                    isis_frame, pcap, udp)
from tests.support.frr import Router, needs_namespaces
from tests.support.harness import FIXTURES, FLEXLS, TestCase, wait_for

R1, R2, OSPF = frames_of((FIXTURES / "files/plain.pcap").read_bytes())
IN_VXLAN = ethernet("0800", ipv4(17, udp(4789, f"08000000 00000700 {OSPF}")))
OVER_IPV6 = ethernet("86dd", ipv6(17, udp(4789, f"08000000 00000800 {OSPF}")))
# R1 comes last, so whoever has it has heard them all.
FRAMES = [IN_VXLAN, OVER_IPV6, isis_frame(R2[34:], "8100 0014"),
          isis_frame(R1[34:], "8100 000a")]

SEND = """
import socket, sys
link = socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
link.bind(("e0", 0))
for frame in sys.argv[1:]:
    link.send(bytes.fromhex(frame))
"""


@needs_namespaces
class LiveFilterTest(TestCase):
    def hear(self, expected_frames, *flags):
        """Returns the feeder's log."""
        ours, theirs = Router(self, 1), Router(self, 2)
        ours.connect(theirs, "e0")
        peer = BgpPeer(self)
        server = self.serve(*SPEAKER_FLAGS, peer.flag,
                            listen=f"unix:{self.folder}/socket")
        feeder = ours.start(FLEXLS, "feed", server.flag, "--interface=e0",
                            *flags)
        feeder.wait_for_log("listening on")
        self.assertEqual(
            theirs.start(sys.executable, "-c", SEND, *FRAMES).wait(), 0)
        expected = self.table("translate", "--asn=64496",
                              self.write("wanted", pcap(*expected_frames)))
        wait_for(lambda: peer.table == expected, "the table")
        return feeder.log

    def test_vlans_are_named_and_an_overlay_stays_out(self):
        log = self.hear([R1, R2])
        self.assertIn("VLAN 10; VLAN 20", log)
        self.assertIn("VXLAN VNI 7 is ignored", log)
        self.assertIn("VXLAN VNI 8 is ignored", log)

    def test_a_filter_chooses(self):
        self.hear([R1, OSPF], "--filter=udp port 4789 or vlan 10")
