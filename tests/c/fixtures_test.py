"""The C API gives the command's bytes for every recorded lab.

FLEXLS_DAEMON is the command that runs docs/examples/daemon.c.
tools/test-cross sets it to a build for another processor.
"""

import os

from tests.support import pdus
from tests.support.harness import FIXTURES, FLEXLS, TestCase, output_of

DAEMON = os.environ.get("FLEXLS_DAEMON", "docs/examples/daemon").split()

LABS = {"isis": ["freertr-isis", "frr-isis-flex-algo",
                 "frr-isis-overflowed-tlv"],
        "ospfv2": ["freertr-ospfv2", "frr-ospfv2"],
        "ospfv3": ["freertr-ospfv3"]}


class FixturesTest(TestCase):
    def test_the_bytes_are_the_same(self):
        for igp, labs in LABS.items():
            for capture in (FIXTURES / f"{lab}.pcap" for lab in labs):
                lines = pdus.lines_of(FLEXLS, capture)
                table = pdus.table_of(output_of(
                    *DAEMON, igp, input="\n".join(lines) + "\n"))
                self.assertGreater(len(table), 2, capture)
                self.assertEqual(table, self.table(
                    "translate", "--asn=64496", capture), capture)

    def test_a_c_host_lists_the_incomplete_definitions(self):
        scenario = FIXTURES / "scenarios/ospfv3-unsupported.lsdb"
        lines = *pdus.lines_of(FLEXLS, scenario), "incomplete"
        output = output_of(*DAEMON, "ospfv3", input="\n".join(lines) + "\n")
        self.assertEqual(output.splitlines()[1:], [
            f"router 192.0.2.1, algorithm {algorithm}, incomplete: {cause}"
            for algorithm, cause in (
                (128, "unknown 13 32768"), (129, "malformed 7"),
                (130, "malformed 2 11"), (131, "malformed 5"))])
