"""LSDB text as the commands read and write it."""

import ast
import gzip
import re
import unittest

from tests.support import captures
from tests.support.harness import (FIXTURES, FLEX_ALGO, SHARED, TestCase,
                                   needs_shared, output_of)
from tests.support.peers import version

VERSION_1 = FIXTURES / "version-1.lsdb"
HISTORY = FIXTURES / "scenarios/isis-split-definition.lsdb"
UPDATE = re.compile(r'updates {\s*(?:(?:level|area): (\d+)\s*)?'
                    r'(put|remove): ((?:"[^"]*"\s*)+)')


def updates_of(recording):
    """Of a text recording: the IGP and instance, scope, kind and bytes."""
    sources = {}
    for record in recording.decode().split("records {")[1:]:
        stream = tuple(re.findall(r"\bstream: (\d+)", record))
        if "source {" in record:
            sources[stream] = (re.search(r"IGP_(\w+)", record)[1],
                               *re.findall(r"igp_instance: (\d+)", record))
        updates = UPDATE.findall(record)
        assert len(updates) == record.count("updates {"), record
        for scope, kind, quoted in updates:
            pdu = ast.literal_eval("(" + re.sub(r'"[^"]*"', r"b\g<0>", quoted)
                                   + ")")
            yield sources[stream], int(scope or 0), kind, pdu


def database_of(recording):
    """The last copy of each PDU, without its remaining lifetime or age."""
    database = {}
    for source, scope, kind, pdu in updates_of(recording):
        if source[0] == "ISIS":
            key = pdu[12:20] if kind == "put" else pdu
            pdu = pdu[:10] + pdu[12:]
        else:
            key = pdu[3 if source[0] == "OSPFV2" else 2:12]
            pdu = bytes([pdu[0] & 0x80]) + pdu[2:]
        database[source, scope, key] = pdu.hex() if kind == "put" else None
    return {key: pdu for key, pdu in database.items() if pdu}


class ConvertTest(TestCase):
    def convert(self, form, *paths, text=None):
        return self.flexls("convert", f"--format={form}", "-o-",
                           *paths or "-", input=text).stdout

    def check_round_trips(self, folder):
        pdus = 0
        for path in sorted(folder.rglob("*.pcap*")):
            with self.subTest(path.name):
                database = database_of(self.convert("text", path))
                # A capture without PDUs has nothing to show.
                if database:
                    text = self.convert("lsdb", path)
                    self.assertEqual(
                        database_of(self.convert("text", text=text)), database)
                pdus += len(database)
        self.assertGreater(pdus, 300)

    def test_every_fixture_comes_back_byte_for_byte(self):
        self.check_round_trips(FIXTURES)

    @needs_shared
    def test_every_public_capture_comes_back_byte_for_byte(self):
        self.check_round_trips(SHARED / "captures")

    def test_a_lab_is_short_and_shown_by_field(self):
        lab = self.folder / "lab.lsdb"
        self.flexls("convert", FLEX_ALGO, "-o", lab)
        text = lab.read_text()
        self.assertLess(text.count("\n"), 700)
        self.assertEqual(text.count("  lsp "), 5)
        self.assertNotIn("hex", text)
        self.assertEqual(self.convert("lsdb", lab).decode(), text)
        for command in "translate", "report", "show":
            self.assertEqual(self.flexls(command, lab).stdout,
                             self.flexls(command, FLEX_ALGO).stdout)
        self.flexls("diff", "--strict", lab, FLEX_ALGO)
        lab.write_text(text.replace("igp priority=100", "igp priority=255"))
        self.assertRegex(self.flexls("report", lab).stdout.decode(),
                         r"algorithm 128\n +defined by +r1 ")

    def test_only_what_has_no_fields_is_written_in_hex(self):
        text = self.convert("lsdb", VERSION_1).decode()
        self.assertEqual(text.count("hex="),
                         VERSION_1.read_text().count("hex="))
        self.assertEqual(self.table("translate", self.write("again", text)),
                         self.table("translate", VERSION_1))

    def test_the_newest_copy_is_written_once_whatever_the_order(self):
        old = self.write("old", """lsdb 1
            ospfv2 area=1 {
              external-lsa 0.0.0.1 id=0.0.0.0 mask=0.0.0.0 metric=1
            }
            isis-l2 {
              lsp 0000.0000.0003.00-00
              lsp 0000.0000.0002.00-00 { node-name old }
            }""")
        new = self.write("new", """lsdb 1
            isis-l2 {
              lsp 0000.0000.0003.00-00 sequence=2 lifetime=0
              lsp 0000.0000.0002.00-00 sequence=2 lifetime=9
              lsp 0000.0000.0001.00-00
            }""")
        for paths in (old, new), (new, old):
            self.assertEqual(self.convert("lsdb", *paths).decode(), """lsdb 1

isis-l2 {
  lsp 0000.0000.0001.00-00
  lsp 0000.0000.0002.00-00 sequence=0x2
}

ospfv2 {
  external-lsa 0.0.0.1 id=0.0.0.0 mask=0.0.0.0 metric=1
}
""")

    def test_a_recording_keeps_its_instance_id_and_gets_checksums(self):
        recording = (FIXTURES / "scenarios/ospf-restart.textproto").read_text()
        start = self.write("start", recording.split("records { closed")[0])
        text = self.write("text", self.convert("lsdb", start))
        self.assertEqual(len(self.table("translate", start)), 1)
        self.assertEqual(self.table("translate", "--strict", text),
                         self.table("translate", start))


class ReadTest(TestCase):
    def test_it_reads_the_same_from_any_editor(self):
        text = HISTORY.read_text()
        expected = self.routes("translate", "--changes", HISTORY)
        for content in (
                "\ufeff" + text, text.replace("\n", "\r\n").encode("utf-16"),
                text.encode("utf-16-be"), text.replace("\n", "\r").rstrip(),
                text.replace("  ", "\t"), gzip.compress(text.encode())):
            self.assertEqual(expected, self.routes(
                "translate", "--changes", self.write("input", content)))

    def test_a_mistake_is_named_and_nothing_is_printed(self):
        text = HISTORY.read_text()
        for old, new, message in (
                ("remove lsp", "remove lps", "29, column 10: 'lps' cannot"),
                ("lsdb 1", "", "6, column 1: LSDB text starts with"),
                ("lsdb 1", "lsdb1", "4, column 1: LSDB text starts with"),
                ("# One", "```\n# One", "1, column 1: LSDB text starts with"),
                ("lsdb 1", "lsdb 2", "4, column 6: this flexls reads")):
            path = self.write("wrong", text.replace(old, new))
            result = self.flexls("translate", "--changes", path, status=1)
            self.assertIn(f"wrong: line {message}", result.stderr)
            self.assertEqual(result.stdout, b"")

    def test_a_history_is_fed_even_if_it_outgrows_a_message(self):
        server = self.serve()
        self.flexls("feed", server.flag, "--changes", HISTORY)
        self.assertEqual(self.table("show", server.flag),
                         self.table("translate", HISTORY))
        step = "ospfv2 {\n" + "".join(
            f"router-information-lsa 10.0.0.{router} {{\n"
            "  functional-capabilities none/512000 }\n"
            for router in range(80)) + "}\n"
        large = self.write("large", f"lsdb 1\n{step}step\n{step}")
        self.flexls("feed", server.flag, "--changes", large)
        self.assertEqual(len(self.table("show", server.flag)), 81)


def frame_of(source, scope, pdu):
    """RFC 2328 A.3.5, RFC 5340 A.3.5. The packet's checksum is left zero."""
    if source[0] == "ISIS":
        return captures.isis_frame(pdu.hex())
    update = "00000001" + pdu.hex()
    sender = f"c0000201 {scope:08x} 0000"
    if source[0] == "OSPFV2":
        return captures.ethernet("0800", captures.ipv4(
            89, f"0204 {captures.sized(update, 24)} {sender} {0:020x}"
            + update))
    instance = int(source[1]) if source[1:] else 0
    return captures.ethernet("86dd", captures.ipv6(
        89, f"0304 {captures.sized(update, 16)} {sender} {instance:02x}00"
        + update))


# Each field's values, in the order in which version-1.lsdb has them.
AS_TSHARK_READS_IT = {
    "isis.lsp.checksum.status": "1 1 1 1 1",
    "isis.lsp.area_address": "03490001 0439000203",
    "isis.lsp.eis_neighbors.default_metric": "11",
    "isis.lsp.sr_cap.range": "8000 1000 100",
    "isis.lsp.sr_cap.label": "16000 15000",
    "isis.lsp.flex_algorithm.metric_type": "1 3",
    "isis.lsp.flex_algorithm.calculation_type": "1 0",
    "isis.lsp.flex_algorithm.priority": "100 1",
    "isis.lsp.extended_admin_group":
        "0x00000002 0x00000002 0x00000004 0x00000000 0x00000008 0x00000080 "
        "0x00000100",
    "isis.lsp.ext_is_reachability.metric": "12 17",
    "isis.lsp.unrsv_bw.priority_level": "8000 7000 6000 5000 4000 3 0.002 0",
    "isis.lsp.ext_is_reachability.unidirectional_link_delay_max": "1003",
    "isis.lsp.ext_is_reachability.unidirectional_link_loss": "100000",
    "isis.lsp.adj_sid.flags": "0xfc 0x00 0x30 0x00",
    "isis.lsp.sid.sli_label": "24001 24002 16128",
    "isis.lsp.application.sabm.legacy": "1 0",
    "isis.lsp.application.sabm.bits": "0xe0 0x10",
    "isis.lsp.srv6_endx_sid.sid": "fc00:0:1:e001:: fc00:0:1:e002::",
    "isis.lsp.srlg.value": "201 202 203",
    "isis.lsp.ip_reachability.default_metric": "41 42",
    "isis.lsp.ext_ip_reachability.ipv4_prefix": "10.3.0.0 192.0.2.1 0.0.0.0",
    "isis.lsp.ipv6_reachability.ipv6_prefix": "2001:db8:4:: 2001:db8:5::",
    "isis.lsp.srv6_end_sid.sid": "fc00:0:1::",
    "isis.lsp.sl_binding.flags": "0x38 0xc0",
    "ospf.lsa": "1 1 2 3 4 5 7 10 10 10 10 10 10 11 9 10",
    "ospf.lsid_opaque_type": "4 1 1 8 8 7 11 3 200",
    "ospf.lsa.router.metric0": "11 13 14 15",
    "ospf.lsa.asext.extrttag": "301 302 0",
    "ospf.tlv.fad.metric_type": "2 0",
    "ospf.tlv.fad.priority": "100 1",
    "ospf.tlv.fad.subtlv_type": "1 2 3 4 5 6 7 8 10 11 12 9",
    "ospf.tlv.sid_label": "16000 15000 24001 21 24002 22 1 16128 800",
    "ospf.mpls.link_max_bw": "1.25e+09 1e+09",
    "ospf.mpls.linkcolor": "0x80000001",
    "ospf.tlv.unidirectional_link_delay_max": "1003 2003",
    "ospf.tlv.adjsid.flags": "0xf8 0x00 0x60 0x00",
    "ospf.tlv.application.sabm.bits": "0x10",
    "ospf.tlv.extpfx.rotuetype": "3 7 1 5 0",
    "ospf.tlv.pfxsid.flags": "0x70 0x0c 0x00",
    "ospf.v3.lsa.neighbor_interface_id": "13",
    "ospf.v3.lsa.destination_router_id": "192.0.2.4",
    "ospf.v3.lsa.external_route_tag": "301 302 303 304",
    "ospf.v3.lsa.referenced_link_state_id": "0.0.0.9 0.0.0.15",
    "ospf.v3.lsa.router_priority": "7",
    "_ws.malformed": "",
}


class TsharkTest(TestCase):
    @unittest.skipIf(version("tshark") >= (4, 2), "the fields are of 4.0")
    def test_it_reads_what_the_text_says(self):
        recording = self.flexls("convert", "--format=text", "-o-", VERSION_1)
        capture = self.write("capture", captures.pcap(*(
            frame_of(source, scope, pdu)
            for source, scope, _, pdu in updates_of(recording.stdout))))
        rows = output_of("tshark", "-r", capture, "-Tfields", "-Eaggregator= ",
                         *(f"-e{field}" for field in AS_TSHARK_READS_IT))
        columns = zip(*(row.split("\t") for row in rows.splitlines()))
        self.assertEqual(
            {field: " ".join(filter(None, column))
             for field, column in zip(AS_TSHARK_READS_IT, columns)},
            AS_TSHARK_READS_IT)
