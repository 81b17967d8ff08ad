"""Counts instructions and heap bytes, which a busy machine does not disturb.

Usage: counts.py WORK, the binary of work.cc. Needs valgrind.
"""

import functools
import pathlib
import re
import subprocess
import sys
import tempfile
from typing import NamedTuple

IGPS = ("isis", "ospfv2", "ospfv3")


class Cost(NamedTuple):
    instructions: int
    heap_bytes: int


@functools.cache
def cost(name: str, form: str, size: int) -> Cost:
    command = [sys.argv[1], name, form, str(size)]
    # Valgrind replaces the allocator's statistics, so memory has its own run.
    heap_bytes, routes = map(int, subprocess.check_output(command).split())
    if routes == 0:
        sys.exit(f"{command} put out no route")
    with tempfile.TemporaryDirectory() as folder:
        profile = pathlib.Path(folder, "profile")
        subprocess.run(
            ["valgrind", "--tool=callgrind", f"--callgrind-out-file={profile}",
             "--toggle-collect=flexls::test::Measured*", *command],
            check=True, capture_output=True)
        total = re.findall(r"^totals: (\d+)", profile.read_text(), re.M)[0]
    return Cost(int(total), heap_bytes)


def row(what: str, result: int, baseline: int, target: float) -> None:
    ratio = result / baseline
    verdict = "" if ratio <= target else " MISSED"
    print(f"{what:52} {result:>14,} {baseline:>12,} {ratio:7.2f}"
          f"  at most {target}{verdict}", flush=True)


def main() -> None:
    for form in (*IGPS, "ospfv3-extended"):
        for value in ("delay", "metric"):
            large, small = (cost(f"hub-{value}", form, links).instructions
                            for links in (1000, 10))
            row(f"One {value}, 1,000 links against 10, {form}",
                large // 100, small // 100, 4)
    for form in IGPS:
        row(f"A hub PDU by PDU, 2,500 links against 250, {form}",
            cost("hub-load", form, 2500).instructions,
            cost("hub-load", form, 250).instructions, 13)
    row("256 fragments one by one, at ten times their size",
        cost("fragments", "", 10).instructions,
        cost("fragments", "", 1).instructions, 13)
    isis = cost("load", "isis", 1000)
    for form in IGPS[1:]:
        ospf = cost("load", form, 1000)
        row(f"Loading 1,000 routers, {form} against isis",
            ospf.instructions, isis.instructions, 1.8)
        row("The same, heap bytes", ospf.heap_bytes, isis.heap_bytes, 1.5)
    for form in (*IGPS, "heavy"):
        row(f"Loading 10,000 routers against 1,000, {form}",
            cost("load", form, 10000).instructions,
            cost("load", form, 1000).instructions, 13)
    for form in "alone", "stale":
        row(f"A flap, 100,000 routers against 10,000, {form}",
            cost("flaps", form, 100000).instructions // 100,
            cost("flaps", form, 10000).instructions // 100, 13)


if __name__ == "__main__":
    main()
