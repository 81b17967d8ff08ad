"""What is wrong, what happened, and what if I take this out?"""

import json
import struct

from tests.support import isis
from tests.support.harness import FIXTURES, FLEXLS, TestCase, wait_for

BACKBONE = FIXTURES / "report/backbone.pcap.gz"
NIGHT = FIXTURES / "report/night.pcap.gz"


def lsp(number, neighbors, definition="", name=None):
    """Of a router that takes part in algorithm 128."""
    links = "".join(f"neighbor 0000.0000.{other:04}.00 metric=10\n"
                    for other in neighbors)
    if definition:
        definition = f"flex-algo-definition 128 {definition}"
    return f"""lsp 0000.0000.{number:04}.00-00 {{
        node-name "{name or f'r{number}'}"
        router-capability 192.0.2.{number} {{ sr-algorithms 0,128; {definition}
        }}
        extended-is-reachability {{ {links} }}
    }}\n"""


def lsdb(*steps):
    return "lsdb 1\n" + "step\n".join(
        f"isis-l2 {{\n{''.join(step)}}}\n" for step in steps)


IGP_200 = "metric-type=igp priority=200"
# A triangle of r1 to r3, and r4 behind r3.
LAB = [lsp(1, [2, 3], IGP_200), lsp(2, [1, 3], "metric-type=igp priority=100"),
       lsp(3, [1, 2, 4]), lsp(4, [3])]
R2_WINS = lsp(2, [1, 3], "metric-type=igp priority=250")


class Case(TestCase):
    def text(self, *arguments, status=0):
        return self.flexls(*arguments, status=status).stdout.decode()

    def causes(self, *arguments, status=0):
        """The findings at the head of a report, unwrapped."""
        head = self.text("report", *arguments, status=status).split("\n\n")[0]
        return [line for line in head.replace("\n" + 9 * " ", " ").split("\n")
                if line.startswith("FINDING")]


class WhatIsWrongTest(Case):
    def test_each_cause_is_on_the_first_screen_once(self):
        text = self.text("report", BACKBONE)
        self.assertLessEqual(max(map(len, text.split("\n"))), 132)
        head, detail = text.split("\n\n", 1)
        self.assertLess(head.count("\n"), 24)
        self.assertNotIn("FINDING", detail)
        head = head.replace("\n" + 9 * " ", " ")
        for cause in ("par-acc34 par-acc35 cannot .* par-acc33 par-acc36 take",
                      "130: fra-p1 zrh-p1 cannot", "129: zrh-p2 cannot",
                      "mad-pe2 cannot be reached",
                      "vie-pe4 and .* prg-pe1 have the same SID",
                      "prefixes of mil-abr2", "ber-pe1 defines it differently",
                      "at its maximum.* lon-p1 -> ams-p1",
                      "direction only: ham-p1 -> cph-p1"):
            self.assertRegex(head, cause)
        self.assertEqual(head.count("SID index"), 1)

    def test_an_area_that_only_leaks_a_conflict_names_its_owners(self):
        [cause] = self.causes("--area=49.0001", BACKBONE)
        self.assertRegex(cause, "49.0001.* at vie-pe4 and .* at prg-pe1 have")
        report = json.loads(self.text("report", "--format=json", BACKBONE))
        self.assertEqual(report["areas"][0]["findings"], [])
        self.assertEqual(len(report["areas"][-1]["findings"][0]["routers"]), 2)
        self.assertIn("isis-l1 area 49.0004, isis-l2", self.flexls(
            "report", "--area=7", BACKBONE, status=2).stderr)

    def test_a_host_name_of_any_length_is_wrapped(self):
        lab = self.write("lab", lsdb([lsp(1, [], IGP_200, name=250 * "x")]))
        text = self.text("report", lab)
        self.assertEqual(max(map(len, text.split("\n"))), 132)
        self.assertIn(250 * "x", "".join(text.split()))

    def test_only_bgp_ls_input_blames_a_bgp_speaker(self):
        lab = self.write("lab", lsdb([
            lsp(1, [2], IGP_200 + " { exclude-any 1 }"), lsp(2, [1])]))
        sent = self.write("sent", self.flexls(
            "translate", "--format=bgp", lab).stdout)
        for name, blames in (lab, False), (sent, True):
            text = " ".join(self.text("report", name).split())
            self.assertIn("no link has attributes", text)
            self.assertEqual("BGP speaker" in text, blames)

    def test_strict_fails_if_a_disabled_tlv_has_cost_a_definition(self):
        lab = self.write("lab", lsdb([
            lsp(1, [2], IGP_200 + " { tlv 200 }"), lsp(2, [1], IGP_200)]))
        self.assertIn("leaves out definitions", self.flexls(
            "report", "--strict", "--disable-tlvs=1046", lab, status=1).stderr)
        self.flexls("report", "--strict", "--disable-tlvs=1046",
                    self.write("sound", lsdb(LAB)))

    def test_path_finds_the_cause_behind_a_border(self):
        text = self.text("path", "--algorithm=128", "--from=fra-pe1",
                         "--to=10.0.0.166",
                         FIXTURES / "report/outsider-behind-border.pcap")
        self.assertIn("for fra-abr1: fra-acc11 takes no part", text)
        self.assertNotIn("prefix metric", text)

    def test_path_to_a_router_in_another_area_is_the_route_to_it(self):
        question = "path", "--algorithm=128", "--from=lon-pe1", BACKBONE
        [by_name] = self.routes(*question, "--to=mil-acc24")
        [by_prefix] = self.routes(*question, f"--to={by_name['prefix']}")
        self.assertEqual(by_name["name"], "mil-acc24")
        self.assertEqual(by_name["paths"][0][-1]["to"], by_name["to"])
        self.assertEqual(by_name["paths"], by_prefix["paths"])

    def test_a_shared_name_is_the_same_in_json_from_any_area(self):
        text = self.text("convert", "--format=lsdb", "-o-", BACKBONE).replace(
            '"mil-acc24"', '"mil-acc23"')
        question = "path", "--algorithm=128", self.write("twins.lsdb", text)
        [old] = self.routes("path", "--algorithm=128", "--from=lon-pe1",
                            "--to=mil-acc24", BACKBONE)
        for source in "lon-pe1", old["paths"][0][-1]["from"]:
            [answer] = self.routes(*question, f"--from={source}",
                                   f"--to={old['to']}")
            self.assertEqual(answer["name"], "mil-acc23")

    def test_path_notes_a_label_that_has_two_meanings(self):
        for to in (), ("--to=fra-pe1",), ("--to=10.0.0.32/32",):
            self.assertIn("note: SID index 1031 stands for", self.text(
                "path", "--algorithm=128", "--from=fra-p1", *to,
                FIXTURES / "report/two-routers-one-index.pcap"))

    def test_router_narrows_a_table_and_its_changes(self):
        own = [route for route in self.routes("translate", BACKBONE)
               if route["local"]["router_id"] == "0000.0000.0007"]
        self.assertEqual({route["protocol"] for route in own},
                         {"isis-l1", "isis-l2"})
        for command, name in ("translate", "lon-abr1"), ("show", "10.0.0.7"):
            self.assertEqual(
                self.routes(command, f"--router={name}", BACKBONE), own)
        self.assertIn("link lon-abr1 -> lon-p1 ",
                      self.text("translate", "--router=lon-abr1", BACKBONE))
        # The name comes after the link.
        lab = self.write("lab", lsdb(
            [lsp(1, [2], name="old"), lsp(2, [1])], [lsp(1, [2])]))
        self.assertCountEqual(
            [route["type"] for route in
             self.routes("translate", "--changes", "--router=r1", lab)],
            ["node", "link"])
        for flags in [], ["--changes"]:
            self.assertIn("no router has the host name or ID 'r9'", self.flexls(
                "translate", "--router=r9", *flags, lab, status=2).stderr)

    def test_a_mistyped_command_gets_the_nearest(self):
        for typed, meant in (("reprot", "report"), ("trans", "translate"),
                             ("STATUS", "status"), ("help pth", "path")):
            self.assertIn(f"did you mean '{meant}'?",
                          self.flexls(*typed.split(), status=2).stderr)
        self.assertIn("give a command", self.flexls("xyzzy", status=2).stderr)


class WhatHappenedTest(Case):
    def events(self, *arguments):
        return [(line["event"], line["code"],
                 *(router[-1] for router in line["routers"]))
                for line in self.routes("report", "--changes", *arguments)]

    def capture(self, *frames):
        """From pairs of a second and an LSP."""
        content = struct.pack("<IHHIIII", 0xa1b2c3d4, 2, 4, 0, 0, 65535, 1)
        for second, pdu in frames:
            frame = (bytes.fromhex("0180c2000015020000000001")
                     + struct.pack("!H", len(pdu) + 3) + b"\xfe\xfe\x03" + pdu)
            content += struct.pack("<IIII", 1_800_000_000 + second, 0,
                                   len(frame), len(frame)) + frame
        return self.write("capture.pcap", content)

    def test_the_night_is_told_in_a_few_lines(self):
        lines = self.text("report", "--changes", NIGHT).splitlines()
        self.assertLess(len(lines), 40)
        self.assertLessEqual(max(map(len, lines)), 132)
        self.assertEqual({line.split()[0] for line in lines},
                         {"2026-12-20T02:13:07Z", "2026-12-20T02:19:07Z"})
        self.assertIn("129: ber-pe1 wins in place of fra-p1", lines[1])
        self.assertIn("FINDING isis-l2, algorithm 131: mad-p1", "".join(lines))

    def test_at_names_the_odd_one_out(self):
        for moment in ("2026-12-20T02:14:00Z", "2026-12-20 02:14",
                       "2026-12-20T03:14:00+01:00", "2026-12-20T02:13:08z",
                       "2026-12-20 02:14:07.000 UTC"):
            causes = self.causes("--algorithm=129", f"--at={moment}", NIGHT)
            self.assertIn("the definition of ber-pe1 wins, though", causes[0])
            self.assertNotRegex("".join(causes), "fra-p1|abr")
        before = "--at=2026-12-20T02:13:06Z"
        self.assertEqual(self.causes(before, NIGHT), self.causes(NIGHT))
        during = "--at=2026-12-20T02:14:00Z"
        self.assertEqual(len(self.routes("translate", during, NIGHT)),
                         len(self.routes("translate", before, NIGHT)) - 2)
        self.assertIn("no path", self.text(
            "path", "--algorithm=129", "--from=lon-p1", "--to=fra-p1", during,
            NIGHT))

    def test_at_says_why_it_cannot_be_used(self):
        lab = self.write("lab", lsdb(LAB))
        for moment, files, status, words in (
                ("02:14", [NIGHT], 2, "give a time such as"),
                ("2026-12-19T00:00Z", [NIGHT], 1, "begins only at 2026-12-20T"),
                ("2026-12-19T00:00Z", [lab], 1, "no LSP or LSA with a time"),
                ("2026-12-19T00:00Z", [], 2, "needs a FILE")):
            self.assertIn(words, self.flexls(
                "report", f"--at={moment}", *files, status=status).stderr)

    def test_each_step_of_lsdb_text_is_judged(self):
        lab = self.write("lab", lsdb(
            LAB, [lsp(3, [1, 2])], [LAB[2]],
            [lsp(4, [3, 5]), lsp(5, [4], "metric-type=igp priority=255")],
            [lsp(5, [4])]))
        self.assertEqual(self.events(lab), [
            ("finding", "partitioned", "4"), ("cleared", "partitioned", "4"),
            ("definition", None, "5"), ("winner", None, "5"),
            ("definition", None, "5"), ("winner", None, "1")])

    def test_a_slow_first_load_is_no_news_but_a_new_router_is(self):
        def router(number, neighbors, priority, sequence=1):
            definition = isis.tlv(26, f"800000{priority:02x}")
            return isis.lsp(number, isis.tlv(
                242, "c000020100" + isis.tlv(19, "0080") + definition)
                + isis.tlv(22, "".join(map(isis.neighbor, neighbors))),
                sequence=sequence)

        self.assertEqual(self.events(self.capture(
            (0, router(1, [2], 1)), (300, router(2, [1, 3], 2)),
            (600, router(3, [2], 3)), (700, router(3, [2, 4], 3, 2)),
            (700, router(4, [3], 4)))),
            [("definition", None, "4"), ("winner", None, "4")])

    def test_it_follows_a_server_through_a_restart(self):
        address = f"unix:{self.folder}/socket"
        server = self.serve("--wait-for=file", listen=address)
        self.flexls("feed", server.flag, self.write("lab", lsdb(LAB)))
        watch = self.start(FLEXLS, "show", "--watch", server.flag)
        watch.wait_for_log("@ sources complete\n")
        text, lines = (
            self.start(FLEXLS, "report", "--changes", server.flag, flag)
            for flag in ("--format=text", "--format=json"))
        for follower in text, lines:
            follower.wait_for_log("following")
        changed = self.write("changed", lsdb([LAB[0], R2_WINS, *LAB[2:]]))
        self.flexls("feed", server.flag, changed)
        text.wait_for_log(r"\d\dZ winner isis-l2, algorithm 128: r2 wins in")
        lines.wait_for_log('"event":"winner".*"routers":..0000.0000.0002')

        server.kill()
        text.wait_for_log("trying again")
        self.serve("--wait-for=file", listen=address)
        wait_for(lambda: text.log.count("following") == 2, "the new server")
        self.flexls("feed", server.flag, self.write("lab", lsdb(LAB)))
        text.wait_for_log("r1 wins in place of r2")
        self.assertEqual(text.log.count(" winner "), 2)
        self.assertNotIn("FINDING", text.log)
        text.terminate()
        self.assertEqual(text.wait(60), 0)

    def test_a_server_that_was_never_there_is_an_error(self):
        self.flexls("report", "--changes", f"--server=unix:{self.folder}/none",
                    status=1)


class WhatIfTest(Case):
    def without(self, lab, *failures, status):
        return self.causes("--strict", *(f"--without={f}" for f in failures),
                           lab, status=status)

    def test_who_is_taken_out_is_no_finding_but_who_is_cut_off_is(self):
        lab = self.write("lab", lsdb(LAB))
        for failures in ["r4"], ["r1"], ["r1,r2"], ["r3", "r4"]:
            self.assertEqual(self.without(lab, *failures, status=0), [])
        for failures in ["r3"], ["r4,r3"], ["r3, 0000.0000.0004"]:
            [cause] = self.without(lab, *failures, status=1)
            self.assertIn("r4 cannot reach the others", cause)
        for failure, words in (("r9", "'r9'"), ("r1,r9", "'r9'"),
                               ("r1,r4", "no link leads from r1 to r4")):
            self.assertIn(words, self.flexls(
                "report", f"--without={failure}", lab, status=2).stderr)

    def test_a_winner_that_changes_in_meaning_is_a_finding(self):
        other = lsp(2, [1, 3], "metric-type=igp priority=1 { exclude-any 1 }")
        lab = self.write("lab", lsdb([LAB[0], other, *LAB[2:]]))
        [cause] = self.without(lab, "r1", status=1)
        self.assertIn("r2 wins in place of r1, and changes the", cause)

    def test_an_outsider_and_a_whole_area_can_be_cut_off(self):
        outsider = LAB[3].replace("0,128", "0")
        [cause] = self.without(self.write("lab", lsdb([*LAB[:3], outsider])),
                               "r3", status=1)
        self.assertIn("no link is left between the rest and r4", cause)
        causes = self.without(BACKBONE, "lon-abr1", "lon-abr2", status=1)
        self.assertIn("49.0001: no border router is left", "".join(causes[:3]))

    def test_path_goes_round_it_on_a_lan_too(self):
        lab = self.write("lab", lsdb(LAB))
        [line] = self.routes("path", "--from=r1", "--to=r4", "--without=r3,r1",
                             lab)
        self.assertEqual((line["metric"], line["first_hops"]),
                         (30, ["0000.0000.0002"]))
        lan = FIXTURES / "frr-isis-flex-algo.pcap"
        text = self.text("translate", "--router=r3", lan)
        self.assertIn("link r3.04 -> r4", text)
        question = "path", "--from=r4", "--to=r3", lan
        self.assertIn("r4 -> r3.04", self.text(*question))
        text = self.text(*question, "--without=r4,r3")
        self.assertNotRegex(text, "r4 -> r3")
