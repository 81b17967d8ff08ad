"""Our output against what real routers said about the same networks."""

import ipaddress
import json
import re
from xml.etree import ElementTree

from tests.support import bgpls
from tests.support.harness import (FIXTURES, FLEX_ALGO, OSPF, SHARED, TestCase,
                                   needs_shared, output_of)

RECORDINGS = SHARED / "recordings"

# Purges, bad checksums, a link-scope LSA, and TE LSAs without Router-LSAs.
WITHOUT_ROUTES = {
    "isis_junos_purge_poi_juniper", "isis_junos_purge_poi_two-ids_juniper",
    "isis_junos_vmx_bad-checksum_vlan", "ospfv2_ri_sr-algo_srgb_srlb_srms_eth",
    "ospfv2_grace-lsa_eth", "ospfv2_te_gmpls_null"}

# tshark 4.0 lacks SRv6, 1043, and these OSPF bits of RFC 9552: R and V in 1024
# (section 5.3.1.1), L and P in 1152 (section 5.3.3.1), and 1170 for OSPFv3.
UNKNOWN_TO_TSHARK = (
    r"Unknown BGP-LS .* Code \((1038|1043|110[6-8]|1162|125[02])\)"
    r"|Unknown Link-State NLRI type|Unknown Protocol-ID \(6\) for Prefix Attr"
    r"|Reserved flag bits are not set to zero \(12\)"
    r"|Reserved flags are not set to zero \((16|32)\)")


def shown_definitions(path):
    """The 1039 values that FRR's 'show isis database detail' describes."""
    found = {}
    for lsp in re.split(r"^(?=r\d\.)", path.read_text(), flags=re.M)[1:]:
        for text in lsp.split("Flex-Algo Definition: ")[1:]:
            value = bytes(map(int, re.match(
                r"(\d+)\s+Metric-Type: (\d+)\s+Calc-Type: (\d+)\s+"
                r"Priority: (\d+)", text).groups()))
            for kind, name in enumerate(
                    ("Exclude-Any", "Include-Any", "Include-All"), 1040):
                # FRR prints the last word first.
                words = re.search(name + r": ((?:(?:0x)?[0-9a-f]{8}\s+)*)",
                                  text)[1].split()
                if words:
                    value += bgpls.tlv(kind, bytes.fromhex(
                        "".join(word[-8:] for word in reversed(words))))
            if re.search(r"M-Flag: (\d)", text)[1] == "1":
                value += bgpls.tlv(1043, b"\x80\0\0\0")
            found.setdefault(int(lsp[1]), []).append(value)
    return found


def name_of(nlri):
    """Such as 'link 1 3.4 203.0.113.1' or 'prefix a0 2 192.0.2.2/32'."""
    words = [{1: "node", 2: "link", 6: "sid"}.get(nlri[1], "prefix")]
    size = 4 if nlri[1] == 3 else 16
    for kind, value in bgpls.tlvs(nlri[13:]):
        if kind in (256, 257):
            node = dict(bgpls.tlvs(value))
            if kind == 256 and 514 in node:
                words.append(f"a{node[514][3]}")
            words.append(".".join(
                map(str, node[515][3 if nlri[4] == 3 else 5:])))
        elif kind in (259, 518):
            words.append(str(ipaddress.ip_address(value)))
        elif kind == 265:
            address = ipaddress.ip_address(value[1:].ljust(size, b"\0"))
            words.append(f"{address}/{value[0]}")
    return " ".join(words)


# Each route of FRR's that we give otherwise: our route, or None.
OTHER_ROUTES = {
    # RFC 9552 section 4: the LSPs and LSAs no longer hold them.
    "prefix 2 198.51.100.12/30": None,
    "prefix 4 198.51.100.12/30": None,
    "prefix 2 2001:db8:24::/64": None,
    "prefix 4 2001:db8:24::/64": None,
    "link a0 2 3 198.51.100.5": None,
    "link a0 3 2 198.51.100.6": None,
    # RFC 9552 section 5.10: a link to a LAN ends at its pseudonode.
    "link 1 3 203.0.113.1": "link 1 3.4 203.0.113.1",
    "link 1 4 203.0.113.1": "link 1 3.4 203.0.113.1",
    "link 3 1 203.0.113.3": "link 3 3.4 203.0.113.3",
    "link 4 1 203.0.113.4": "link 4 3.4 203.0.113.4",
    # RFC 9552 section 5.2.1.4: the area is that of the LSA. Section 5.2.3.2:
    # the prefix is the stub link's, not the interface's address.
    "link a0 1 4 198.51.100.9": "link a1 1 4 198.51.100.9",
    "prefix a0 1 198.51.100.9/32": "prefix a1 1 198.51.100.8/30",
    "prefix a0 1 198.51.100.1/32": "prefix a0 1 198.51.100.0/30",
    "prefix a0 2 198.51.100.2/32": "prefix a0 2 198.51.100.0/30",
    "prefix a1 4 198.51.100.10/32": "prefix a1 4 198.51.100.8/30",
    "prefix a1 4 198.51.100.13/32": "prefix a1 4 198.51.100.12/30",
    "prefix a1 5 198.51.100.14/32": "prefix a1 5 198.51.100.12/30",
}

# RFC 2328 A.4.2: the metric has 16 bits. FRR keeps the low 8 of 300 and 301.
CUT_METRICS = {"link a0 1 4 198.51.100.9", "link a1 4 1 198.51.100.10",
               "prefix a0 1 198.51.100.9/32", "prefix a1 4 198.51.100.10/32"}


def same_fact(name, ospf, kind, theirs, ours):
    if kind in (1095, 1155):
        # RFC 9552 section 5.3.2.4: the size follows the IGP, not the value.
        assert kind == 1155 or len(ours) == (2 if ospf else 3)
        return (int.from_bytes(theirs, "big") + 256 * (name in CUT_METRICS)
                == int.from_bytes(ours, "big"))
    if kind == 266 and ospf:
        # RFC 8814 section 3: the pairs are the IGP's. FRR's ospfd floods its
        # depth under the reserved type 0, which its bgpd then calls type 1.
        return ours == bytes([0, theirs[1], 0, 0])
    if kind == 266:
        # RFC 9514 section 3.2: we also give the SRv6 depths.
        return ours.startswith(theirs)
    return theirs == ours


class RoutersTest(TestCase):
    def definitions(self, *arguments):
        return {nlri[-1]: found
                for nlri, attribute in self.table(*arguments).items()
                if (found := bgpls.definitions(attribute))}

    @needs_shared
    def test_the_definitions_are_those_that_frr_shows(self):
        expected = shown_definitions(
            RECORDINGS / "frr-isis-flex-algo/show-isis-database-detail.txt")
        self.assertEqual(sum(map(len, expected.values())), 8)
        self.assertEqual(self.definitions("translate", FLEX_ALGO), expected)

    def test_changes_show_the_three_events(self):
        text = self.flexls("translate", "--changes", FLEX_ALGO).stdout.decode()
        self.assertRegex(text, re.compile(
            r"change node r2 [^@]*- 1039 .*priority 200\n.*exclude-any: bits 0"
            r"\n  \+ 1039 .*priority 210\n.*exclude-any: bits 0 32\n(?s:.*)"
            r"change node r4 [^@]*- 1039 .*algorithm 131(?s:.*)"
            r"withdraw link r2 -> r4 (?s:.*)withdraw link r4 -> r2 "))
        self.assertEqual(self.table("translate", "--changes", FLEX_ALGO),
                         self.table("translate", FLEX_ALGO))

    def test_a_wrapped_length_names_the_router_and_invents_nothing(self):
        path = FIXTURES / "frr-isis-overflowed-tlv.pcap"
        result = self.flexls("translate", "--strict", path, status=1)
        self.assertRegex(result.stderr, r"router 0000\.0000\.0002.*TLV 242")
        self.assertEqual(self.definitions("translate", path), {})
        self.assertIn(b"link m2 -> m1", result.stdout)

    @needs_shared
    def test_we_carry_every_fact_that_frr_does(self):
        settled = set()
        for capture, count in (FLEX_ALGO, 52), (OSPF, 24):
            ospf = capture == OSPF
            theirs = bgpls.table_of(bytes.fromhex(output_of(
                "tshark", "-r", RECORDINGS / capture.stem / "bgpls.pcap", "-Y",
                "ip.src == 203.0.113.253", "-Tfields", "-etcp.payload")))
            self.assertEqual(len(theirs), count)
            table = self.table("translate", capture)
            ours = {name_of(nlri): table[nlri] for nlri in table}
            for nlri, attribute in theirs.items():
                name = name_of(nlri)
                if name in OTHER_ROUTES:
                    settled.add(name)
                    self.assertNotIn(name, ours)
                    if OTHER_ROUTES[name] is None:
                        continue
                # RFC 9552 section 5.2.3.1: our OSPF prefixes also have 264.
                elif not (ospf and nlri[1] == 3):
                    self.assertIn(nlri, table)
                facts = list(bgpls.tlvs(ours[OTHER_ROUTES.get(name, name)]))
                for kind, value in bgpls.tlvs(attribute):
                    self.assertTrue(any(
                        same_fact(name, ospf, kind, value, our_value)
                        for our_kind, our_value in facts if our_kind == kind),
                        f"{name}: {kind} {value.hex()}")
        self.assertEqual(settled, set(OTHER_ROUTES))

    @needs_shared
    def test_the_reports_winners_are_those_that_frr_elected(self):
        shown = re.findall(
            r"Algorithm (\d+)\n.*?Source: ([\w. ]+)\n(?:  Priority: (\d+))?",
            (RECORDINGS / "frr-isis-flex-algo/show-isis-flex-algo.txt")
            .read_text(), flags=re.S)
        self.assertEqual(len(shown), 6)
        report = json.loads(
            self.flexls("report", "--format=json", FLEX_ALGO).stdout)
        winners = {
            str(entry["algorithm"]):
            (entry["winner"], str(entry["definitions"][0]["tlv"]["priority"]))
            for entry in report["areas"][0]["algorithms"]}
        for algorithm, source, priority in shown:
            self.assertEqual(winners.get(algorithm, ("Not found", "")),
                             (source, priority))

    def dissect(self, capture):
        """Our pcap output as tshark reads it."""
        ours = self.write("out.pcap", self.flexls(
            "translate", "--format=pcap", capture).stdout)
        return ElementTree.fromstring(output_of(
            "tshark", "-r", ours, "-Tpdml", "-otcp.check_checksum:TRUE",
            "-oip.check_checksum:TRUE"))

    def test_tshark_agrees_on_the_definitions(self):
        name = "bgp.ls.sr.tlv.flex_algo"
        read = []
        for fad in self.dissect(FLEX_ALGO).iterfind(f".//*[@name='{name}']"):
            head = [int(fad.find(f"*[@name='{name}.{field}']").get("show"))
                    for field in ("flex_algorithm", "metric_type",
                                  "calculation_type", "priority")]
            for rule in "exclude_any", "include_any", "include_all":
                words = fad.findall(f"*[@name='{name}.{rule}_affinity']/*")[2:]
                head.append([32 * i + bit for i, word in enumerate(words)
                             for bit in range(32)
                             if int(word.get("value"), 16) >> bit & 1])
            read.append(head)
        # The configuration of r1, r2 and r3.
        self.assertEqual(read, [
            [128, 0, 0, 100, [1], [], []],
            [130, 1, 0, 128, [], [], [32, 40]],
            [128, 0, 0, 210, [0, 32], [], []],
            [129, 0, 0, 100, [], [1], []],
            [140, 2, 0, 0, [40], [], []],
            [129, 0, 0, 100, [], [1, 7], []],
            [132, 0, 0, 128, [], [], []],
            [255, 0, 0, 255, [255], [], []]])

    @needs_shared
    def test_every_capture_translates_and_tshark_finds_no_fault(self):
        captures = [*SHARED.glob("captures/*.pcap*"),
                    *RECORDINGS.glob("*/igp.pcap")]
        self.assertGreaterEqual(len(captures), 32)
        for capture in captures:
            packets = self.dissect(capture)
            self.assertEqual(len(packets) == 0, capture.stem in WITHOUT_ROUTES,
                             capture)
            for note in packets.iterfind(".//*[@name='_ws.expert.message']"):
                self.assertRegex(note.get("show"), UNKNOWN_TO_TSHARK, capture)
