"""BGP-LS as other producers, collectors and people pass it on."""

import json
import textwrap

from tests.support import bgpls
from tests.support.harness import FIXTURES, TestCase

PRODUCERS = FIXTURES / "producers"
PLAIN = PRODUCERS / "plain.bgp"
MESSAGES = [bytes.fromhex(line) for line in
            (PRODUCERS / "messages.txt").read_text().split()]


def rows(data, prefix="", offsets=False):
    return "".join(
        prefix + (f"{at:08x}: " if offsets else "")
        + data[at:at + 16].hex(" ", -2) + "\n"
        for at in range(0, len(data), 16))


class ProducersTest(TestCase):
    def test_each_form_gives_the_plain_table(self):
        expected = bgpls.table_of(PLAIN.read_bytes())
        self.assertEqual(len(expected), 12)
        for name in ("plain.bgp", "messages.txt", "gobgp-table.mrt",
                     "mirrored.bmp", "loc-rib-first.bmp"):
            with self.subTest(name):
                self.assertEqual(self.table("show", PRODUCERS / name), expected)

    def test_each_habit_gives_one_path_and_one_sid(self):
        for name in ("plain.bgp", "two-producers.bgp", "short-index.bgp",
                     "long-id.bgp"):
            for to in "r3", "192.0.2.3", "192.0.2.3/32":
                with self.subTest(name, to=to):
                    [line] = self.routes("path", "--algorithm=128", "--from=r1",
                                         f"--to={to}", PRODUCERS / name)
                    self.assertEqual((line["metric"], line["path_count"]),
                                     (20, 1))
                    self.assertEqual(line["sids"], [{
                        "prefix": "192.0.2.3/32", "index": 103,
                        "label": 16103}])
            self.flexls("report", "--strict", PRODUCERS / name)
            self.flexls("diff", "--strict", PLAIN, PRODUCERS / name)
            self.flexls("diff", "--strict", PRODUCERS / name, PLAIN)

    def test_real_collectors_give_what_they_were_sent(self):
        sent = self.table("translate", "--asn=64496",
                          FIXTURES / "frr-isis-paths.pcap")
        self.assertEqual(len(sent), 90)
        collectors = FIXTURES / "collectors"
        self.assertEqual(
            self.table("show", collectors / "frr-mirroring.bmp"), sent)
        # GoBGP writes what it has parsed, which lacks some TLVs.
        for name in "gobgp-table.mrt", "gobgp-all.bmp":
            self.assertEqual(self.table("show", collectors / name).keys(),
                             sent.keys())
        self.assertIn("using the BGP-LS of 127.0.0.1;", self.flexls(
            "show", collectors / "gobgp-all.bmp").stderr)

    def test_dropped_link_attributes_are_a_hint(self):
        report = json.loads(self.flexls(
            "report", "--strict", "--format=json",
            PRODUCERS / "no-asla.bgp").stdout)
        [hint] = report["areas"][0]["algorithms"][0]["hints"]
        self.assertEqual(hint["code"], "no-link-attributes")

    def test_strict_does_not_pass_with_a_domain_unchecked(self):
        both = PRODUCERS / "two-domains.bmp"
        self.assertIn("not checked",
                      self.flexls("report", "--strict", both, status=1).stderr)
        self.flexls("report", "--strict", "--peer=1", both)
        self.flexls("report", "--strict", PRODUCERS / "loc-rib-first.bmp")

    def test_bmp_version_4_is_named(self):
        v4 = (PRODUCERS / "v4.bmp").read_bytes()
        for content in v4, v4.hex().encode():
            self.assertIn("version 4", self.flexls(
                "show", "-", input=content, status=1).stderr)

    def test_show_names_what_only_others_send(self):
        text = self.flexls("show", PRODUCERS / "others.bgp").stdout.decode()
        self.assertIn("[bgp, AS 64496]\n  1101 peer-node-sid", text)
        self.assertIn("1050 unknown: 010a", text)


class HexTest(TestCase):
    def test_each_way_to_paste_it(self):
        expected = bgpls.table_of(PLAIN.read_bytes())
        whole = b"".join(MESSAGES)
        for name, text in {
                "one line": whole.hex().upper(),
                "wrapped": textwrap.fill(whole.hex(), 64),
                "dump": rows(whole, offsets=True),
                "bodies": "\n".join(each[19:].hex(":") for each in MESSAGES),
                "bodies in rows": "".join(rows(each[19:]) for each in MESSAGES),
                "frames": "\n".join("5a" * 54 + each.hex()
                                    for each in MESSAGES),
                "bmp": (PRODUCERS / "loc-rib-first.bmp").read_bytes().hex(),
                "router's log": "".join(
                    f"bgp[1090]: UPDATE from 192.0.2.1, length {len(each)}\n"
                    + rows(each, "RP/0/RP0/CPU0:Jan  5 12:00:01 bgp[1090]: ")
                    for each in MESSAGES),
                "log that repeats parts": "".join(
                    f"12:00:01 | {what} ({len(part):4}) {part.hex(' ', -2)}\n"
                    for each in MESSAGES for what, part in (
                        ("received header", each[:19]),
                        ("received body", each[19:]),
                        ("parsing UPDATE", each[19:]),
                        ("attribute", each[34:70]))),
        }.items():
            with self.subTest(name):
                path = self.write("hex", text)
                self.assertEqual(self.table("show", path), expected)
                self.flexls("report", "--strict", path)

    def test_a_damaged_message_is_named_and_the_others_are_kept(self):
        for start in 0, 19:
            lines = [each[start:].hex() for each in MESSAGES]
            for damaged in lines[4][:-40], lines[4][:-1], lines[4] + "g":
                path = self.write("hex", "\n".join(
                    [*lines[:4], damaged, *lines[5:]]))
                self.assertEqual(self.table("show", path), bgpls.table_of(
                    b"".join(MESSAGES[:4] + MESSAGES[5:])))
                self.assertIn("skipped at line 5\n", self.flexls(
                    "report", "--strict", path, status=1).stderr)

    def test_translate_says_which_command_reads_it(self):
        self.assertIn("flexls show", self.flexls(
            "translate", PRODUCERS / "messages.txt", status=1).stderr)
