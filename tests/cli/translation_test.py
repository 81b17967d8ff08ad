"""Small captures that were once translated wrongly, each with its result."""

import re

from tests.support import bgpls
from tests.support.harness import FIXTURES, TestCase

NODE, LINK, IPV4, IPV6 = 1, 2, 3, 4
V4_PAIR = "259=0a000001 260=0a000002"
HOST = "20010db8" + "0" * 23
X_ASLA = "1122=0400000010000000"

# For each capture: a type of NLRI; all routes of that type, as descriptors
# without the nodes and then the attribute; the diagnostics.
CASES = {
    "isis-srlg-of-another-link": (LINK, {
        f"{V4_PAIR} | 1095=00000a 1096=00000064",
        f"261={HOST}1 262={HOST}2 263=0002 | 1095=00000a 1096=000000c8"}, []),
    "isis-parallel-without-identifiers": (
        LINK, {" | 1095=00000a"}, ["ambiguous"]),
    "ospf-equal-link-data": (
        LINK, {"259=0a000001 | 1095=000a"}, ["ambiguous"]),
    "isis-prefix-twice": (IPV4, {"265=180a0900 | 1155=0000000a"}, []),
    "isis-borrowed-addresses": (LINK, {
        "258=000000010000000b | 1095=000064 1096=00000064 1099=30000000005dc1 "
        f"{X_ASLA}0444000400000005",
        "258=000000020000000c | 1095=00000a 1096=000000c8 1099=30000000005dc2 "
        f"{X_ASLA}04400004000000010444000400000007"}, []),
    "isis-link-ids-in-a-later-part": (
        LINK, {f"{V4_PAIR} | 258=0000000700000008 1095=00000a"}, []),
    "ospf-parallel-unnumbered-te": (LINK, {
        "258=000000050000000f | 1092=00000069 1095=000a",
        "258=0000000600000010 | 1092=0000006a 1095=000a"}, []),
    "ospf-unnumbered-extended-link": (
        LINK, {"258=0000000500000000 | 1095=000a 1099=60000000003a99"}, []),
    "isis-sid-of-unannounced-algorithm": (
        IPV4, {"265=20c0000201 | 1155=0000000a 1158=4000000000000001"},
        ["unmatched"]),
    "isis-end-x-outside-locators": (LINK, {" | 1095=00000a"}, ["unmatched"]),
    "ospf-lsinfinity": (
        IPV4, {"264=01 265=200a090909 | 1048=0080000000000005 1170=00"},
        ["bad-value"]),
    "isis-rsvp-bandwidth": (
        LINK, {" | 1090=4d000000 1092=00000002 1095=00000a"},
        ["duplicate", "duplicate"]),
    "isis-router-id-only-in-242": (
        NODE, {f" | 1024=00 1029={HOST}1 1035=00"}, []),
    "isis-invented-1170": (IPV6, {
        f"265=80{HOST}9 | 1155=0000000a 1158=a000000000000009 1170=c0"}, []),
    "isis-leaked-locator": (
        IPV6, {"265=30fc0000800009 | 1152=80 1162=8080000000000001"}, []),
    "ospf-definition-in-both-scopes": (NODE, {
        " | 1024=20 1035=0080 1039=800000c8", " | 1039=800000c8",
        " | 1024=10 1035=0080", " | 1024=00 1035=0080 1039=8001000a"}, []),
    "ospf-route-type-0": (IPV4, {
        "264=04 265=200a080808 | 1155=00000014 1158=0000000000000008 1170=00"},
        []),
    "ospf-range-in-topology-2": (IPV4, {
        "263=0002 265=200a050001 | 1159=00000004048600080000000000000007"},
        []),
    "ospfv3-empty-srlg-list": (LINK, {
        f"258=0000000100000001 | 1095=000a {X_ASLA}",
        "258=0000000200000001 | 1095=000a"}, ["bad-length"]),
    "ospfv3-sparse-ip-algorithm": (IPV6, {
        f"264=01 265=80{HOST}1 | 1048=0080000000000007 1152=40 1170=01"}, []),
    "ospf-neighbor-in-32768": (LINK, {
        "259=0a010101 260=0a010102 | 1095=000a 1099=60000000003a99",
        "259=0a010102 | 1095=000a"}, []),
    "isis-parts-with-two-metrics": (LINK, {
        f"{V4_PAIR} | 1095=0003e8 1099=30000000005dc1 "
        f"{X_ASLA}045b00080000000500000005"}, ["duplicate"]),
    "isis-srlg-naming-both-families": (LINK, {
        f"{V4_PAIR} | 1095=00000a {X_ASLA}0448000400000064",
        f"261={HOST}1 262={HOST}2 263=0002 | 1095=00000a "
        f"{X_ASLA}0448000400000064"}, []),
    "isis-end-x-in-another-topology": (LINK, {
        "263=0002 | 1095=00000a "
        "1106=000500000000fc000000000100010000000000000000"}, []),
    "ospf-sbfd-in-two-instances": (
        NODE, {" | 1024=00 1032=0000000100000002"}, []),
    "ospfv3-route-tag-comes-first": (IPV6, {
        "264=04 265=4020010db800000000 | 1153=0000000100000002 1155=00000014 "
        "1170=00"}, []),
}


def shown(data):
    return " ".join(f"{kind}={value.hex()}" for kind, value in bgpls.tlvs(data)
                    if kind not in (256, 257))


class Translation(TestCase):
    def test_each_capture_gives_its_routes_and_diagnostics(self):
        captures = sorted((FIXTURES / "translation").glob("*.pcap"))
        captures.append(
            FIXTURES / "report" / "ospf-definition-in-both-scopes.pcap")
        self.assertEqual({path.stem for path in captures}, set(CASES))
        for path in captures:
            with self.subTest(path.stem):
                kind, routes, codes = CASES[path.stem]
                result = self.flexls("translate", "--format=bgp", path)
                table = bgpls.table_of(result.stdout)
                self.assertEqual(
                    {f"{shown(nlri[13:])} | {shown(attribute)}"
                     for nlri, attribute in table.items() if nlri[1] == kind},
                    routes)
                self.assertEqual(
                    re.findall(r"([a-z-]+): (?:isis-l\d|ospfv\d) router",
                               result.stderr), codes)
