"""report and path, against routers' own results and on small known faults."""

import collections
import csv
import json
import math
import os
from xml.etree import ElementTree

from tests.support import isis
from tests.support.harness import FIXTURES, SHARED, TestCase, needs_shared

PATHS = FIXTURES / "frr-isis-paths.pcap"
AREAS = FIXTURES / "frr-ospfv2-areas.pcap"

# In holo's ospfv2-topo3-*: the routers on one side, and the prefixes beyond.
ACROSS_VIRTUAL_LINKS = (
    ({"1.1.1.1", "2.2.2.2"}, {"5.5.5.5/32", "6.6.6.6/32", "10.0.6.0/24"}),
    ({"5.5.5.5", "6.6.6.6"}, {"1.1.1.1/32", "2.2.2.2/32", "10.0.1.0/24"}))


def system(name):
    return f"0000.0000.000{name[1:]}"


def table(path):
    with open(path) as file:
        return list(csv.DictReader(file, delimiter="\t"))


def codes(holders, kind):
    return sorted(each["code"] for holder in holders for each in holder[kind])


class ReportTest(TestCase):
    def report(self, name, status):
        return json.loads(self.flexls(
            "report", "--strict", "--format=json",
            FIXTURES / f"report/{name}.pcap", status=status).stdout)

    def test_each_fault_has_its_findings_and_hints(self):
        for name, findings, hints in (
                ("overloaded-transit", "partitioned", "no-sid"),
                ("maximum-link-metric", "partitioned", "no-sid"),
                ("dead-router-wins", "", "cut-off no-sid"),
                ("winner-never-captured", "incomplete", "no-sid"),
                ("reverse-of-parallel-links", "", "no-sid"),
                ("legacy-bandwidth", "partitioned", "legacy-attributes no-sid"),
                ("srlg-order", "", "no-sid"),
                ("sid-index-twice", "sid-conflict", ""),
                ("participant-without-sid", "", "no-sid"),
                ("algorithm-in-topology-2", "", ""),
                ("locator-in-topology-0", "", "sid-outside-topology"),
                ("bandwidth-outside-asla", "partitioned",
                 "bandwidth-unknown no-sid"),
                ("minimum-bandwidth", "partitioned", "bandwidth-unknown"),
                ("color-at-one-end", "", "one-direction"),
                ("maximum-delay", "", "maximum-delay"),
                ("anycast", "", ""),
                ("colours-outside-asla", "", "legacy-attributes no-sid")):
            with self.subTest(name):
                report = self.report(name, status=int(bool(findings)))
                [area] = report["areas"]
                holders = [area, *area["algorithms"]]
                self.assertEqual(codes(holders, "findings"), findings.split())
                self.assertEqual(codes(holders, "hints"), hints.split())
                self.assertEqual(
                    (report["finding_count"], report["hint_count"]),
                    (len(findings.split()), len(hints.split())))

    def test_a_dead_router_does_not_win(self):
        [area] = self.report("dead-router-wins", 0)["areas"]
        self.assertEqual(area["algorithms"][0]["winner"], system("r1"))
        self.assertEqual(area["cut_off"], [system("r3")])

    def test_exactly_the_right_links_are_pruned(self):
        for name, status, interfaces in (
                ("reverse-of-parallel-links", 0, ["10.1.1.1"]),
                ("legacy-bandwidth", 1, ["", ""]),
                ("colours-outside-asla", 0, [])):
            [algorithm] = self.report(name, status)["areas"][0]["algorithms"]
            self.assertEqual(
                [link["interface"] for link in algorithm["pruned_links"]],
                interfaces)

    def test_traffic_that_escapes_the_definition_is_a_hint(self):
        for name, hints in (
                ("locator-also-a-plain-prefix", ["locator-escapes"]),
                ("locators-summarized-in-algorithm-0", ["locators-summarized"]),
                ("frr-sends-zero-groups", ["empty-include-any"]),
                ("sid-under-a-default-route", [])):
            [area] = json.loads(self.flexls(
                "report", "--format=json",
                FIXTURES / f"path/{name}.pcap").stdout)["areas"]
            self.assertEqual(codes(area["algorithms"], "hints"), hints)

    def test_the_kept_links_give_the_metrics_that_frr_computed(self):
        [area] = json.loads(self.flexls(
            "report", "--format=json", "--kept-links", PATHS).stdout)["areas"]
        algorithms = {str(each["algorithm"]): each
                      for each in area["algorithms"]}
        rows = [row for row in table(PATHS.with_suffix(".tsv"))
                if row["algorithm"] in algorithms]
        self.assertGreater(len(rows), 100)
        for row in rows:
            algorithm = algorithms[row["algorithm"]]
            source = system(row["from"])
            [connectivity] = algorithm["connectivity"]
            no_transit = set(connectivity["overloaded"]) - {source}
            metrics = collections.defaultdict(lambda: math.inf, {source: 0})
            for link in algorithm["kept_links"] * len(area["names"]):
                if link["from"] not in no_transit:
                    metrics[link["to"]] = min(
                        metrics[link["to"]],
                        metrics[link["from"]] + link["metric"])
            self.assertEqual(metrics[system(row["to"])], int(row["metric"]))
        self.flexls("report", "--kept-links", PATHS, status=2)

    def test_a_kept_link_has_the_metric_of_the_definition(self):
        [area] = json.loads(self.flexls(
            "report", "--format=json", "--kept-links",
            FIXTURES / "path/sid-under-a-default-route.pcap").stdout)["areas"]
        self.assertEqual(
            [link["metric"] for link in area["algorithms"][0]["kept_links"]],
            [5, 100, 5, 5, 100, 5])


class ForwardingTest(TestCase):
    def ask(self, name, source, to, algorithm=0):
        [line] = self.routes(
            "path", f"--from={source}", f"--to={to}",
            f"--algorithm={algorithm}", FIXTURES / f"path/{name}.pcap")
        return line

    def test_a_packet_goes_as_the_routers_forward_it(self):
        """Each path is given by the last digits of its routers."""
        for name, to, algorithm, paths, note in (
                ("default-route-in-level-1", "203.0.113.9", 0, "23", ""),
                ("ipv6-beside-a-single-topology-router", "2001:db8:23::/64", 0,
                 "3", ""),
                ("sid-under-a-default-route", "fc00:80:3:e002::", 0, "23",
                 "follows algorithm 128"),
                ("locators-summarized-in-algorithm-0", "fc00:80:104::1", 128,
                 "3", "follows algorithm 0"),
                ("locators-summarized-in-algorithm-0", "fc00:80:100::/40", 128,
                 "3", "follows algorithm 0"),
                ("attached-bit-is-no-route", "203.0.113.9", 0, "2 3",
                 "ignore the bit"),
                ("attached-bit-is-no-route", "2001:db8:9::9", 0, "3",
                 "ignore the bit"),
                ("locator-also-a-plain-prefix", "2001:db8:82::1", 128, "2",
                 "a plain prefix too")):
            with self.subTest(name, to=to):
                line = self.ask(name, "r1", to, algorithm)
                self.assertEqual(["".join(hop["to"][-1] for hop in path)
                                  for path in line["paths"]], paths.split())
                self.assertEqual(line["algorithm"], algorithm)
                self.assertRegex("".join(line.get("notes", [])), note or "^$")

    def test_the_owner_of_a_forwarding_address_is_the_first_hop(self):
        line = self.ask("forwarding-address-on-own-lan", "10.0.0.1",
                        "203.0.113.0/24")
        self.assertEqual(
            (line["metric"], line["first_hops"], line["paths"][0][-1]["to"]),
            (30, ["10.0.0.2"], "10.0.0.2"))

    def test_not_known_is_not_no_route(self):
        for name, source, to, algorithm, known, reason in (
                ("virtual-link-is-no-route", "10.0.0.1", "203.0.113.0/24", 0,
                 False, "virtual link"),
                ("virtual-link-is-no-route", "10.0.0.1", "10.0.0.3", 0,
                 False, "virtual link"),
                ("virtual-link-is-no-route", "10.0.0.1", "198.51.100.1", 0,
                 True, "nobody advertises"),
                ("frr-sends-zero-groups", "r1", "r2", 128,
                 False, "FRR .* metric 20 via r3"),
                ("frr-sends-zero-groups", "r1", "192.0.2.2/32", 128,
                 False, "FRR .* metric 20 via r3")):
            with self.subTest(name, to=to):
                line = self.ask(name, source, to, algorithm)
                self.assertEqual((line["metric"], line["known"]), (None, known))
                self.assertRegex(line["reason"], reason)

    @needs_shared
    def test_the_routes_that_holo_computed(self):
        """A sample, unless FLEXLS_ALL_ROUTES is set."""
        holo = SHARED / "captures/holo"
        rows = table(holo / "routes.tsv")
        self.assertEqual(len(rows), 1572)
        if "FLEXLS_ALL_ROUTES" not in os.environ:
            rows = rows[::17] + [
                row for row in rows
                if row["to"].endswith("/0") or row["to"] == "fc00:0:0:6::/64"]
        for row in rows:
            with self.subTest(**row):
                [line] = self.routes(
                    "path", f"--from={row['from']}", f"--to={row['to']}",
                    holo / f"{row['network']}.pcap")
                if (row["network"].startswith("ospfv2-topo3") and any(
                        row["from"] in sources and row["to"] in prefixes
                        for sources, prefixes in ACROSS_VIRTUAL_LINKS)
                        and not line["known"]):
                    self.assertIn("virtual link", line["reason"])
                    continue
                self.assertEqual(
                    (line["metric"], line["first_hops"], line["route_type"]),
                    (int(row["metric"]), row["first hops"].split(),
                     row["type"] or line["route_type"]))


class PathTest(TestCase):
    def test_every_path_that_frr_computed(self):
        expected = collections.defaultdict(dict)
        for row in table(PATHS.with_suffix(".tsv")):
            expected[row["from"], row["algorithm"]][system(row["to"])] = (
                int(row["metric"]),
                list(map(system, row["first hops"].split())))
        self.assertEqual(sum(map(len, expected.values())), 272)
        for (source, algorithm), rows in expected.items():
            lines = self.routes("path", f"--algorithm={algorithm}",
                                f"--from={source}", PATHS)
            self.assertEqual(len(lines), 8)
            self.assertEqual(rows, {
                line["to"]: (line["metric"], line["first_hops"])
                for line in lines if line["metric"] is not None})

    def test_every_route_that_frr_chose_across_areas(self):
        types = {"N": "intra-area", "N IA": "inter-area", "N E1": "external-1",
                 "N E2": "external-2"}
        rows = table(AREAS.with_suffix(".tsv"))
        self.assertEqual(len(rows), 222)
        for row in rows:
            with self.subTest(**row):
                [line] = self.routes("path", f"--from={row['from']}",
                                     f"--to={row['to']}", AREAS)
                self.assertEqual(
                    (line["route_type"], line["metric"], line["first_hops"],
                     str(line.get("type_2_metric", ""))),
                    (types[row["type"]], int(row["cost"]),
                     row["first hops"].split(), row["type 2 cost"]))

    def test_a_path_crosses_three_areas_in_json_and_in_the_picture(self):
        asked = "path", "--from=192.0.2.5", "--to=192.0.2.7/32", AREAS
        [line] = self.routes(*asked)
        self.assertEqual(
            [[(hop["area"], hop["to"]) for hop in path]
             for path in line["paths"]],
            [[("0.0.0.1", "192.0.2.2"), ("0.0.0.0", "192.0.2.3"),
              ("0.0.0.2", "192.0.2.7")]])
        self.assertEqual(
            [(route["from"], route["metric"]) for route in line["onward"]],
            [("192.0.2.2", 20), ("192.0.2.3", 10)])
        svg = ElementTree.fromstring(self.flexls(*asked, "--format=svg").stdout)
        self.assertEqual(
            sorted(text.text for text in svg.findall(".//{*}text")
                   if text.get("fill") == "#0969da"), ["10", "10", "30"])
        self.assertEqual([list(svg.itertext()).count(role) for role in (
            "source", "border", "destination")], [1, 4, 1])

    def test_a_router_in_another_area_is_still_a_router(self):
        [line] = self.routes("path", "--from=192.0.2.5", "--to=192.0.2.7",
                             AREAS)
        self.assertEqual((line["to"], line["prefix"], line["metric"]),
                         ("192.0.2.7", "192.0.2.7/32", 50))

    def test_the_default_topology_is_one_that_carries_the_algorithm(self):
        [line] = self.routes("path", "--algorithm=128", "--from=0000.0000.0001",
                             FIXTURES / "report/algorithm-in-topology-2.pcap")
        self.assertEqual((line["metric"], line["topology"]), (5, 2))

    def test_an_anycast_sid_is_marked_and_leads_to_the_nearest(self):
        asked = ("path", "--algorithm=128", "--from=r1",
                 FIXTURES / "report/anycast.pcap")
        [line] = self.routes(*asked, "--to=r3")
        self.assertEqual(
            [(sid["label"], sid.get("anycast")) for sid in line["sids"]],
            [(16003, None), (16099, True)])
        [line] = self.routes(*asked, "--to=192.0.2.99")
        self.assertEqual((line["metric"], line["exits"]), (10, [system("r2")]))

    def test_a_router_that_takes_no_part_has_no_paths(self):
        lines = self.routes("path", "--algorithm=128", "--from=r7", PATHS)
        self.assertEqual([(line["metric"], line["first_hops"])
                          for line in lines], [(None, [])] * 8)

    def test_one_destination_in_json_and_from_a_server(self):
        server = self.serve()
        self.flexls("feed", server.flag, PATHS)
        asked = "path", "--algorithm=129", "--from=r3", "--to=r5"
        [line] = self.routes(*asked, PATHS)
        self.assertEqual([line], self.routes(*asked, server.flag))
        self.assertEqual(line["sids"], [
            {"prefix": "192.0.2.5/32", "index": 1295, "label": 17295}])
        self.assertEqual(len(line["paths"]), line["path_count"])
        for path in line["paths"]:
            self.assertEqual(sum(hop["metric"] for hop in path), 40)

    def test_the_picture_has_the_path_in_blue(self):
        svg = ElementTree.fromstring(self.flexls(
            "path", "--algorithm=128", "--from=r1", "--to=r6", "--format=svg",
            PATHS).stdout)
        self.assertEqual(
            [text.text for text in svg.findall(".//{*}text")
             if text.get("fill") == "#0969da"], ["20", "30", "10"])
        for word in "source", "destination", "no transit", "exclude-any":
            self.assertIn(word, svg.itertext())

    def test_a_large_picture_has_every_router(self):
        """Above 100 nodes the layout comes from another Graphviz plugin."""
        names = [f"n{number}" for number in range(120)]
        ring = self.write("ring.textproto", isis.recording(*(
            isis.lsp(number + 1, isis.tlv(137, name.encode().hex()) + isis.tlv(
                22, "".join(isis.neighbor((number + step) % len(names) + 1)
                            for step in (-1, 1))))
            for number, name in enumerate(names))))
        svg = ElementTree.fromstring(self.flexls(
            "path", "--algorithm=0", "--from=n0", "--to=n5", "--format=svg",
            ring).stdout)
        self.assertLessEqual(set(names), set(svg.itertext()))

    def test_a_dense_picture_has_every_link_or_is_refused(self):
        def draw(size, status=0):
            mesh = "".join(
                f"router-lsa 10.0.0.{near} {{" + "".join(
                    f"link point-to-point id=10.0.0.{far} data=10.0.0.{near} "
                    "metric=1;" for far in range(1, size + 1) if far != near)
                + "}\n" for near in range(1, size + 1))
            return self.flexls(
                "path", "--algorithm=0", "--from=10.0.0.1", "--format=svg",
                self.write("mesh", f"lsdb 1\nospfv2 area=0 {{\n{mesh}}}"),
                status=status)

        self.assertEqual(draw(50).stdout.count(b'class="edge"'), 1225)
        self.assertIn("20022 one-way links", draw(142, status=1).stderr)

    def test_misuse(self):
        for flags in ("", "--from=r0", "--from=r1 --to=r0",
                      "--from=r1 --algorithm=5", "--from=r1 --topology=4096",
                      "--from=r1 --area=isis-l2", "--from=r0 --to=::/0",
                      "--from=r1 --to=192.0.2.0/33"):
            self.flexls("path", *flags.split(), PATHS, status=2)
