"""Runs the console blocks of the manual's walks as they are written."""

import os
import pathlib
import re
import subprocess
import unittest

from tests.support.frr import Router, needs_namespaces
from tests.support.harness import FLEX_ALGO, FLEXLS, TestCase, wait_for
from tests.support.peers import version

# A command, with its here-document if it has one, and the output after it.
STEP = re.compile(r"^\$ (.*<<'END'\n(?:.*\n)*?END|.*)\n((?:(?!\$ ).*\n)*)",
                  re.M)


def steps(name):
    page = pathlib.Path("docs", name).read_text()
    return STEP.findall("".join(re.findall(r"```console\n(.*?)```", page,
                                           re.S)))


def without_times_and_spacing(text):
    return " ".join(re.sub(r"\b\d+s\b|\d\d:\d\d:\d\d", "TIME", text).split())


def fits(output, shown):
    parts = without_times_and_spacing(shown).split("...")
    return re.fullmatch(".*".join(map(re.escape, parts)),
                        without_times_and_spacing(output))


needs_old_gobgp = unittest.skipIf(version("GoBGP") >= (3, 36),
                                  "the page shows GoBGP 3.10")


@needs_namespaces
class WalkthroughTest(TestCase):
    def test_from_nothing_to_routes_in_a_host(self):
        for program in "service", "feeder":
            (self.folder / program).symlink_to(
                os.path.abspath(f"docs/examples/{program}"))
        self.check_each_command("in-a-router.md")

    @needs_old_gobgp
    def test_from_a_capture_to_a_peer(self):
        self.write("igp.pcap", FLEX_ALGO.read_bytes())
        self.check_each_command("walkthrough.md")

    @needs_old_gobgp
    def test_from_an_empty_file_to_a_peer(self):
        self.check_each_command("lsdb-text.md")

    def check_each_command(self, page):
        namespace = Router(self, 1).namespace
        shell = ["ip", "netns", "exec", namespace, "bash", "-c"]
        path = f"{os.path.dirname(FLEXLS)}:{os.environ['PATH']}"
        where = {"cwd": self.folder, "env": {**os.environ, "PATH": path}}
        self.assertGreater(len(steps(page)), 5)
        for command, shown in steps(page):
            if command.endswith("&"):
                self.start(*shell, "exec " + command[:-1], **where)
                continue

            # A reader is slower than the daemons, so a test tries again.
            def succeeds():
                self.result = subprocess.run(
                    [*shell, command], text=True, stdout=subprocess.PIPE,
                    stderr=subprocess.STDOUT, timeout=60, **where)
                return (self.result.returncode == 0
                        and fits(self.result.stdout, shown))

            try:
                wait_for(succeeds, command)
            except AssertionError:
                self.fail(f"{command}\nprints\n{self.result.stdout}")
