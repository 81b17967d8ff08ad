"""Other producers' BGP-LS as input, in every form, and diff."""

import gzip
import random
import re
import struct

from tests.support import bgpls
from tests.support.harness import (FIXTURES, FLEX_ALGO, OSPF, SHARED, TestCase,
                                   needs_shared, output_of)

FRR_BGP_LS = FIXTURES / "bgp-ls/frr-isis-flex-algo.pcap"
PATHS = FIXTURES / "frr-isis-paths.pcap"
PEER = bytes([192, 0, 2, 7])


def attribute(kind, value):
    return struct.pack("!BBH", 0x90, kind, len(value)) + value


def updates(table, path_id=b""):
    for nlri, tlvs in table.items():
        attributes = attribute(29, tlvs) + attribute(
            14, bytes.fromhex("400447 04 c0000207 00") + path_id + nlri)
        yield bgpls.message(2, struct.pack("!I", len(attributes)) + attributes)


def bmp(table):
    peer = bytes(22) + PEER + bytes(16)
    return b"".join(struct.pack("!BIB", 3, 48 + len(update), 0) + peer + update
                    for update in updates(table))


def mrt(kind, subtype, body):
    return struct.pack("!IHHI", 1_700_000_000, kind, subtype, len(body)) + body


def mrt_log(table):
    head = bytes(14) + b"\0\1" + PEER + PEER
    return b"".join(mrt(17, 9, head + update)
                    for update in updates(table, path_id=b"\0\0\0\1"))


def mrt_dump(table):
    records = mrt(13, 1, bytes(6) + b"\0\1\0" + PEER + PEER + bytes(2))
    for nlri, tlvs in table.items():
        records += mrt(13, 6, bytes.fromhex("00000000 400447") + nlri
                       + struct.pack("!HHIH", 1, 0, 0, 4 + len(tlvs))
                       + attribute(29, tlvs))
    return records


def capture(stream, port):
    """Segments that overlap and come in any order, from mid-message on."""
    stream = b"\xff\xff\x03 the end of a message" + stream
    starts = list(range(0, len(stream), 500))
    random.Random(1).shuffle(starts)
    file = struct.pack("!IHHQII", 0xa1b2c3d4, 2, 4, 0, 65535, 101)
    for start in starts:
        tcp = struct.pack("!HHIIHHI", 40000, port, (start - 999) % 2**32, 0,
                          0x5010, 9999, 0) + stream[start:start + 600]
        ip = struct.pack("!HHIBBH", 0x4500, 20 + len(tcp), 0, 64, 6, 0)
        packet = ip + PEER + bytes([192, 0, 2, 8]) + tcp
        file += struct.pack("!QII", 0, len(packet), len(packet)) + packet
    return file


def backwards(data, heads):
    """TLVs in reverse order. `heads` says where each type's sub-TLVs start."""
    return b"".join(reversed([
        bgpls.tlv(kind, value[:heads[kind](value)]
                  + backwards(value[heads[kind](value):], {})
                  if kind in heads else value)
        for kind, value in bgpls.tlvs(data)]))


def foreign(table):
    """The same network as a producer with other habits would send it."""
    result = {}
    for nlri, tlvs in reversed(table.items()):
        descriptors = b"".join(
            bgpls.tlv(kind, backwards(
                value + bgpls.tlv(512, PEER) + bgpls.tlv(513, PEER), {})
                if kind in (256, 257) else value)
            for kind, value in bgpls.tlvs(nlri[13:]))
        kind = int.from_bytes(nlri[:2], "big")
        result[bgpls.tlv(kind, nlri[4:13] + descriptors)] = backwards(tlvs, {
            1039: lambda value: 4, 1122: lambda value: 4 + value[0] + value[1]})
    return result


class InputTest(TestCase):
    def forms(self, igp):
        table = self.table("translate", igp)
        ours = self.flexls("translate", "--format=bgp", igp).stdout
        return {
            "bgp": ours,
            "bgp.gz": gzip.compress(ours),
            "pcap": self.flexls("translate", "--format=pcap", igp).stdout,
            "add-path.pcap": capture(
                b"".join(updates(table, path_id=b"\0\0\0\2")), 179),
            "bmp": bmp(table),
            "bmp.pcap": capture(bmp(table), 11019),
            "log.mrt": mrt_log(table),
            "dump.mrt": mrt_dump(table),
            "foreign": b"".join(updates(foreign(table)))}

    def test_every_form_gives_the_report_and_paths_of_the_capture(self):
        for igp, source in ((FLEX_ALGO, "r2"), (FIXTURES / (
                "report/reverse-of-parallel-links.pcap"), "10.0.0.1")):
            questions = (("report", "--format=json"), ("report",),
                         ("path", "--algorithm=128", f"--from={source}"))
            expected = [self.flexls(*each, igp).stdout for each in questions]
            for name, content in self.forms(igp).items():
                with self.subTest(igp=igp.name, form=name):
                    self.assertEqual(expected, [
                        self.flexls(*each, "-", input=content).stdout
                        for each in questions])
                    self.flexls("diff", "--strict", igp, "-", input=content)

    def test_show_prints_our_own_output_as_translate_did(self):
        expected = self.flexls("translate", OSPF).stdout
        for form in "bgp", "pcap":
            ours = self.flexls("translate", f"--format={form}", OSPF).stdout
            result = self.flexls("show", "-", input=ours)
            self.assertEqual((result.stdout, result.stderr), (expected, ""))

    def test_recorded_sessions_give_what_tshark_finds_in_them(self):
        sessions = sorted(FIXTURES.glob("bgp-ls/*.pcap"))
        self.assertEqual(len(sessions), 3)
        for path in sessions:
            stream = bytes.fromhex(output_of(
                "tshark", "-r", path, "-Y", "bgp.type == 2", "-T", "fields",
                "-e", "tcp.payload"))
            expected = bgpls.table_of(stream)
            self.assertGreater(len(expected), 10)
            self.assertEqual(self.table("show", path), expected)

    def test_with_both_kinds_it_says_which_it_used(self):
        both = self.folder / "both.pcapng"
        output_of("mergecap", "-w", both, PATHS, FRR_BGP_LS)
        for command, flags, alone, told in (
                ("report", [], PATHS, "--use=bgp"),
                ("report", ["--use=bgp"], FRR_BGP_LS, None),
                ("show", [], FRR_BGP_LS, "--use=igp"),
                ("show", ["--use=igp"], PATHS, None)):
            result = self.flexls(command, *flags, both)
            self.assertEqual(result.stdout, self.flexls(command, alone).stdout)
            self.assertEqual(re.findall(r"--use=\w+", result.stderr),
                             [told] if told else [])
        self.assertEqual(self.routes("diff", "--use=igp,bgp", both, both),
                         self.routes("diff", PATHS, FRR_BGP_LS))

    def test_with_several_peers_it_says_how_to_choose(self):
        ours = self.write("ours", self.flexls(
            "translate", "--format=pcap", PATHS).stdout)
        theirs = self.write("theirs", capture(
            bmp(self.table("translate", FLEX_ALGO)), 5000))
        self.assertIn("--peer", self.flexls("show", ours, theirs).stderr)
        for peer, igp in ("192.0.2.1", PATHS), ("192.0.2.7", FLEX_ALGO):
            self.assertEqual(self.table("show", f"--peer={peer}", ours, theirs),
                             self.table("translate", igp))
        self.assertIn("192.0.2.7", self.flexls(
            "show", "--peer=192.0.2.9", ours, theirs, status=2).stderr)

    def test_a_report_on_nothing_says_so(self):
        ipv4 = self.write("ipv4", bgpls.message(2, bytes(4)))
        for arguments, cause in (([ipv4], "UPDATE"),
                                 (["--use=bgp", PATHS], "no BGP-LS"),
                                 (["--use=igp", FRR_BGP_LS], "no LSP or LSA")):
            result = self.flexls("report", *arguments)
            self.assertRegex(result.stdout, b"^nothing to report")
            self.assertIn(cause, result.stderr)
        self.flexls("report", "--strict", ipv4, status=1)
        self.flexls("diff", "--strict", ipv4, ipv4, status=1)

    def test_strict_does_not_pass_a_damaged_table(self):
        whole = self.flexls("translate", "--format=bgp", PATHS).stdout
        self.flexls("report", "--strict", "-", input=whole)
        self.flexls("report", "--strict", "-", input=whole + whole[:30],
                    status=1)
        for inputs in (PATHS, "-"), ("-", PATHS):
            self.assertIn("lost routes", self.flexls(
                "diff", "--strict", *inputs, input=whole + whole[:30],
                status=1).stderr)
        self.assertIn("--max-routes", self.flexls(
            "show", "--max-routes=5", "-", input=whole, status=1).stderr)

    def test_a_route_too_large_for_the_output_is_an_error(self):
        nlri = next(iter(self.table("translate", PATHS)))
        table = {nlri: bgpls.tlv(9999, bytes(5000))}
        path = self.write("large", b"".join(updates(table)))
        self.flexls("show", "--format=bgp", path, status=1)
        self.assertEqual(self.table("show", "--max-update-size=6000", path),
                         table)

    @needs_shared
    def test_a_routers_own_update(self):
        text = (SHARED / "captures/bgp-ls-vectors.md").read_text()
        body = bytes.fromhex(text.split("## 3.")[1].split("```")[1])
        [link] = self.routes("show", self.write("xr", bgpls.message(2, body)))
        self.assertEqual((link["remote"]["router_id"], link["local"]["asn"]),
                         ("0003.0000.0009", 138384))


class DiffTest(TestCase):
    def test_names_frrs_missing_definitions_and_wrong_lan(self):
        lines = self.routes("diff", FLEX_ALGO, FRR_BGP_LS)
        self.assertEqual(
            {(line["a"]["local"]["router_id"][-1], tlv["a"]["algorithm"])
             for line in lines for tlv in line["tlvs"]
             if (tlv["type"], tlv["change"]) == (1039, "missing")},
            {("1", 128), ("1", 130), ("2", 128), ("2", 129), ("2", 140),
             ("3", 129), ("3", 132), ("3", 255)})

        def links(change, side):
            return {tuple(line[side][end]["router_id"][13:]
                          for end in ("local", "remote"))
                    for line in lines if line["change"] == change
                    and line[side]["type"] == "link"}
        self.assertEqual(links("missing", "a"), {
            ends for router in "134"
            for ends in ((router, "3.04"), ("3.04", router))})
        self.assertEqual(links("extra", "b"),
                         {("1", "3"), ("3", "1"), ("1", "4"), ("4", "1")})
        text = self.flexls("diff", "--strict", FLEX_ALGO, FRR_BGP_LS,
                           status=1).stdout.decode()
        self.assertIn("missing node r3.04", text)
        self.assertIn("  - 1039 flex-algo-definition: algorithm 130", text)

    def test_shows_what_a_maintenance_changed(self):
        # Up to the first event of the recording, and up to the second.
        before, after = self.folder / "before", self.folder / "after"
        output_of("editcap", "-r", FLEX_ALGO, before, "1-352")
        output_of("editcap", "-r", FLEX_ALGO, after, "1-401")
        [line] = self.routes("diff", before, after)
        self.assertEqual([(tlv["a"]["priority"], tlv["b"]["priority"])
                          for tlv in line["tlvs"]], [(200, 210)])

    def test_either_side_may_be_a_server_with_its_own_numbers(self):
        server = self.serve("--asn=64496", "--instance-id=7")
        self.flexls("feed", server.flag, OSPF)
        named = f"server:{server.address}"
        for inputs in (OSPF, server.flag), (named, OSPF), (named, named):
            self.flexls("diff", "--strict", *inputs)
        self.flexls("diff", "--strict", PATHS, named, status=1)

    def test_misuse(self):
        for arguments in "", "a b c", "- -", "--use=x a b", "a server:":
            self.flexls("diff", *arguments.split(), status=2)
