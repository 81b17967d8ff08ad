"""The commands that need no server, as a user meets them."""

import gzip
import json
import os
import pty
import re
import subprocess
from xml.etree import ElementTree

from tests.support import bgpls
from tests.support.harness import (FIXTURES, FLEX_ALGO, FLEXLS, OSPF, TestCase,
                                   output_of)

SCENARIO = FIXTURES / "scenarios/isis-split-definition.lsdb"
RECORDING = FIXTURES / "scenarios/ospf-restart.textproto"
FAD = "1a0c 80010064 040180 0703002710"


def noted(path, label):
    """The words of the comments that start with this label."""
    return " ".join(
        re.findall(f"^# {label}:(.*)", path.read_text(), re.M)).split()


def json_values(text):
    """Of objects that each start a line, and may go on over indented ones."""
    return [json.loads(value) for value in re.split(r"\n(?={)", text)]


class TranslateTest(TestCase):
    def test_scenarios(self):
        # tests/README.md describes the files.
        scenarios = [path for path in FIXTURES.glob("scenarios/*")
                     if path.suffix != ".expected"]
        self.assertTrue(scenarios)
        for path in sorted(scenarios):
            with self.subTest(path.name):
                result = self.flexls("translate", "--changes", "--format=json",
                                     *noted(path, "flags"), path)
                self.assertEqual(
                    json_values(result.stdout.decode()),
                    json_values(path.with_suffix(".expected").read_text()))
                self.assertCountEqual(
                    re.findall(r"^flexls: ([a-z-]+): ", result.stderr, re.M),
                    noted(path, "diagnostics"))

    def test_version_1_recordings_always_open(self):
        expected = json_values(RECORDING.with_suffix(".expected").read_text())
        for name in "version-1.flexls", "version-1.textproto":
            self.assertEqual(
                self.routes("translate", "--changes", FIXTURES / name),
                expected)

    def test_every_form_of_input_gives_the_same_changes(self):
        expected = self.flexls("translate", "--changes", OSPF).stdout
        paths = [OSPF, self.folder / "capture.txt", self.folder / "binary",
                 self.folder / "text.textproto"]
        output_of("editcap", "-Fpcapng", OSPF, paths[1])
        self.flexls("convert", OSPF, "-o", paths[2])
        self.flexls("convert", paths[2], "-o", paths[3])
        self.assertIn("IGP_OSPFV2", paths[3].read_text())
        for path in paths:
            self.assertEqual(self.flexls(
                "translate", "--changes", "-", input=path.read_bytes()).stdout,
                expected)

    def test_files_add_up(self):
        recording = self.folder / "recording"
        self.flexls("convert", FLEX_ALGO, "-o", recording)
        self.assertEqual(self.table("translate", OSPF, recording, FLEX_ALGO),
                         {**self.table("translate", OSPF),
                          **self.table("translate", FLEX_ALGO)})

    def test_json_has_the_bytes_of_the_updates(self):
        flags = ("translate", "--asn=64496", "--instance-id=7", FLEX_ALGO)
        routes = self.routes(*flags)
        self.assertEqual(self.table(*flags), {
            bytes.fromhex(route["nlri"]): bytes.fromhex(route["attribute"])
            for route in routes})
        self.assertEqual(
            [routes[0][key] for key in ("type", "instance_id", "local")],
            ["node", 7, {"router_id": "0000.0000.0001", "pseudonode": False,
                         "asn": 64496}])

    def test_disabled_tlvs_and_a_root(self):
        text = self.flexls("translate", "--disable-tlvs=draft,1040-1041",
                           "--disable-tlvs=518", FLEX_ALGO).stdout.decode()
        self.assertIn("types 1 (exclude-any)", text)
        self.assertNotRegex(text, "104[01] |srv6-sid 2")
        self.assertEqual(self.table("translate", "--root=192.0.2.1", OSPF),
                         self.table("translate", OSPF))
        self.assertIn("--root", self.flexls(
            "translate", "--root=192.0.2.99", OSPF).stderr)

    def test_a_cut_capture_gives_what_it_held(self):
        cut = self.write("cut", FLEX_ALGO.read_bytes()[:-30])
        result = self.flexls("translate", cut)
        self.assertIn("cut off", result.stderr)
        self.assertEqual(result.stdout,
                         self.flexls("translate", FLEX_ALGO).stdout)
        self.flexls("translate", "--strict", cut, status=1)
        self.flexls("translate", "--strict", FLEX_ALGO)

    def test_a_capture_without_pdus_or_whole_ones_says_so(self):
        path = self.folder / "part.pcap"
        output_of("editcap", "-r", FLEX_ALGO, path, "1-2")
        self.assertRegex(self.flexls("translate", path).stderr,
                         "no LSP or LSA found in 2 packet.*IS-IS hello")
        output_of("editcap", "-s96", FLEX_ALGO, path)
        self.assertIn("truncated-packet",
                      self.flexls("translate", path).stderr)

    def test_a_wrong_file_is_named_for_what_it_is(self):
        text = RECORDING.read_text()
        shown = self.flexls("translate", FLEX_ALGO).stdout
        updates = self.flexls("translate", "--format=bgp", FLEX_ALGO).stdout
        for content, cause in (
                (gzip.compress(b"BZh"), "bzip2"), (b"", "empty"),
                (gzip.compress(b"PK\3\4"), "zip archive"),
                (shown, "'show'"), (b'{"type":"node"}', "JSON"),
                (updates, "BGP messages"), (bytes(range(40)), "neither"),
                (text.replace("version: 1", "version: 2"), "newer flexls")):
            result = self.flexls("translate", self.write("wrong", content),
                                 status=1)
            self.assertRegex(result.stderr, f"wrong: .*{cause}")
        self.assertIn("directory",
                      self.flexls("translate", self.folder, status=1).stderr)

    def test_text_files_read_the_same_from_any_editor(self):
        flags = ("# AS\n--asn = 64496\n\n--bgp-ls-id 7\n--changes\n"
                 "--format='json'\n")
        expected = self.flexls("translate", "--asn=64496", "--bgp-ls-id=7",
                               "--changes", "--format=json", RECORDING).stdout
        for edit in (lambda text: "\ufeff" + text, str.rstrip,
                     lambda text: text.replace("\n", "\r\n"),
                     lambda text: text.replace("\n", "\r")):
            self.assertEqual(expected, self.flexls(
                "translate", "--flagfile", self.write("flags", edit(flags)),
                self.write("input", edit(RECORDING.read_text()))).stdout)
        utf16 = self.write("flags", flags.encode("utf-16"))
        self.assertEqual(expected, self.flexls(
            "translate", f"--flagfile={utf16}", RECORDING).stdout)

    def test_a_flag_ends_at_a_comment_a_backslash_or_another_flag(self):
        expected = self.flexls("translate", "--asn=64496", "--changes",
                               "--format=json", RECORDING).stdout
        for text in ("--asn=64496  # AS\n--changes\t# it's\n--format 'json' #",
                     "--asn=64496 \\\n  --changes\\\n\\\n  --format=json\n",
                     "--changes --asn 64496 --format=\"json\" # --asn=1\n"):
            flags = self.write("flags", text)
            self.assertEqual(expected, self.flexls(
                "translate", "--flagfile", flags, RECORDING).stdout)
        for text, cause in (("--asn='1 # --x' # AS", "'1 # --x' is not"),
                            ("--asn=1#2", "'1#2' is not"),
                            ("--asn=1\\\n2", "flags:2: expected --name"),
                            ("--asn=1 --flagfile=x", "flags:1: expected")):
            self.assertIn(cause, self.flexls(
                "translate", "--flagfile", self.write("flags", text),
                RECORDING, status=2).stderr)

    def test_a_failed_write_is_an_error(self):
        reader, closed_pipe = os.pipe()
        os.close(reader)
        with open("/dev/full", "wb") as full, open(closed_pipe, "wb") as pipe:
            for command in (("translate", SCENARIO), ("report", FLEX_ALGO),
                            ("translate", "--changes", FLEX_ALGO),
                            ("convert", "-o", "-", SCENARIO),
                            ("convert", "--format=lsdb", "-o-", FLEX_ALGO),
                            ("convert", "--format=lsdb", "-o-", SCENARIO),
                            ("tlv", "--protocol=isis", FAD), ("--help",)):
                for stdout in full, pipe:
                    self.assertIn("cannot write", self.flexls(
                        *command, stdout=stdout, status=1).stderr)

    def test_a_failed_conversion_keeps_the_old_file(self):
        output = self.write("out", "old")
        self.flexls("convert", OSPF, "missing", "-o", output, status=1)
        self.flexls("convert", output, "-o", output, status=2)
        self.assertEqual([path.read_text() for path in self.folder.iterdir()],
                         ["old"])

    def test_a_host_name_stays_text(self):
        path = self.write("evil", r"""lsdb 1
            isis-l2 { lsp 0000.0000.0001.00-00 {
              node-name "\x1b[2J\x0a\xff\"<&lt;\\N"
              router-capability 192.0.2.1 {
                flex-algo-definition 128 metric-type=igp priority=100
            }}}""")
        escaped = '\\x1b[2J\\x0a\\xff"<&lt;\\\\N'
        for command in "translate", "report":
            self.assertIn(escaped, self.flexls(command, path).stdout.decode())
        self.assertEqual(
            self.routes("translate", path)[0]["tlvs"][1]["hostname"], escaped)
        svg = self.flexls("report", "--format=svg", "--algorithm=128", path)
        self.assertIn(escaped, ElementTree.fromstring(svg.stdout).itertext())

    def test_progress_shows_only_on_a_terminal(self):
        leader, terminal = pty.openpty()
        with subprocess.Popen([FLEXLS, "translate", "-"], stderr=terminal,
                              stdin=subprocess.PIPE,
                              stdout=subprocess.DEVNULL) as process:
            self.assertIn(b"flexls: reading", os.read(leader, 100))
            process.communicate(SCENARIO.read_bytes())
        os.close(leader)
        os.close(terminal)


class OtherCommandsTest(TestCase):
    def test_tlv_takes_hex_as_pasted(self):
        expected = "040f0014800100640413000480000000041a000400271000"
        for pasted in (FAD.split(), [FAD.upper()], ["0x1a,0x0c", FAD[5:]],
                       [bytes.fromhex(FAD).hex(":")], ["-"]):
            lines = self.flexls("tlv", "--protocol=isis-l2", *pasted,
                                input=FAD.encode()).stdout.decode().split("\n")
            self.assertEqual(lines[0], expected)
            self.assertIn("  1050 maximum-delay: 10000 us", lines)

    def test_tlv_merges_parts_and_explains_failures(self):
        [result] = self.routes("tlv", "--protocol=ISIS-L1",
                               "--disable-tlvs=1050", FAD, "1a06 80010064 6300")
        fad = bgpls.definitions(bytes.fromhex(result["attribute"]))[0]
        self.assertEqual(dict(bgpls.tlvs(fad[4:]))[1046], bytes([1, 7, 99]))
        tlv = ("tlv", "--protocol=ospfv2")
        self.assertIn("odd", self.flexls(*tlv, "001", status=2).stderr)
        self.assertIn("16, 3, 21",
                      self.flexls(*tlv, "00630000", status=1).stderr)
        self.flexls(*tlv, "--strict", "00100004 01000000", status=1)

    def test_help_has_examples_and_misuse_exits_2(self):
        self.assertRegex(self.flexls("--version").stdout, rb"flexls \d+\.\d+")
        for command in ("", "translate", "tlv", "convert", "report", "serve",
                        "feed", "show", "path", "diff", "status", "drop"):
            text = self.flexls(*command.split(), "--help").stdout.decode()
            self.assertIn(f"Examples:\n  flexls {command}", text)
            self.assertLessEqual(max(map(len, text.splitlines())), 80, command)
            self.assertNotRegex(text, "Needs|Excludes")
            self.assertEqual(
                self.flexls("help", *command.split()).stdout.decode(), text)
        for misuse in (
                "help translat",
                "", "translat", "translate", "translate --asn=-1 x",
                "translate --asn=4294967296 x", "translate --format=xml x",
                "translate --disable-tlvs=10400 x", "translate --root=r1 x",
                "translate --disable-tlvs=265 x", "show --watch x",
                "report --format=svg x", "report --algorithm=5 x",
                "feed --server=x", "serve --bgp-peer=x", "serve --listen=x",
                "serve --asn=1 --router-id=192.0.2.1 --bgp-peer=x,md5=secret"):
            result = self.flexls(*misuse.split(), status=2)
            self.assertRegex(result.stderr, "^flexls: ")
            self.assertNotIn("secret", result.stderr)

    def test_report_strict_and_json(self):
        self.flexls("report", "--strict", FLEX_ALGO, status=1)
        self.flexls("report", "--strict", "--algorithm=132", FLEX_ALGO)
        self.flexls("report", "--strict", "--algorithm=200", FLEX_ALGO,
                    status=1)
        [algorithm] = json.loads(self.flexls(
            "report", "--algorithm=128", "--format=json",
            FLEX_ALGO).stdout)["areas"][0]["algorithms"]
        self.assertEqual(algorithm["findings"][0]["code"],
                         "definitions-differ")
        self.assertEqual(
            [(link["from"][-1], link["to"][-1], link["rule"])
             for link in algorithm["pruned_links"]],
            [("4", "3", 1)])

    def test_report_draws_routers_and_pruned_links(self):
        svg = self.flexls("report", "--algorithm=128", "--format=svg",
                          FLEX_ALGO).stdout
        words = list(ElementTree.fromstring(svg).itertext())
        self.assertEqual([words.count(word) for word in (
            "r1", "SR", "winning definition", "exclude-any")], [1, 3, 1, 1])
