"""Instructions of a command on a shape of network, and on ten times that size.

Usage: growth.py FLEXLS BENCH [SHAPE]... Needs valgrind.
"""

import ipaddress
import itertools
import pathlib
import re
import subprocess
import sys
import tempfile
from typing import Callable, Iterable, Iterator, NamedTuple

TARGET = 13
ALGORITHMS = range(128, 136)


def address(number: int) -> str:
    return str(ipaddress.IPv4Address(0x0a000000 + number))


def router_lsa(router: int, neighbors: Iterable[int], flags: str = "B") -> str:
    links = "; ".join(
        f"link point-to-point id={address(far)} data={address(router)} metric=1"
        for far in neighbors)
    return f"router-lsa {address(router)} flags={flags} {{ {links} }}"


def information(router: int, defines: bool, fields: str = "") -> str:
    definitions = "; ".join(
        f"flex-algo-definition {number} metric-type=igp priority=1 "
        "{ definition-flags M }" for number in ALGORITHMS if defines)
    return (f"router-information-lsa {address(router)} {fields} {{ "
            f"sr-algorithms 0,{','.join(map(str, ALGORITHMS))}; "
            f"{definitions} }}")


def joining_areas(areas: int) -> Iterator[str]:
    """Router 1 joins them one by one, and sends 20 summaries into each."""
    for area in range(areas):
        yield from ("step", f"ospfv2 area={area} {{", information(1, False),
                    router_lsa(1, [area + 2]), router_lsa(area + 2, [1]))
        for index in range(20 * area, 20 * area + 20):
            yield (f"summary-lsa {address(1)} id={address(1 << 20 | index)} "
                   "mask=255.255.255.255 metric=1")
        yield "}"


def as_scope(areas: int) -> Iterator[str]:
    """Each area is a star of ten routers. One of them all has definitions."""
    for area in range(areas):
        center, *others = range(10 * area + 1, 10 * area + 11)
        yield from (f"ospfv2 area={area} {{", router_lsa(center, others))
        yield from (router_lsa(router, [center]) for router in others)
        yield from (information(router, router == 1, "scope=as")
                    for router in (center, *others))
        yield "}"


def externals(areas: int) -> Iterator[str]:
    """Router 1 has 200 for each area, with a SID in algorithm 0."""
    for area in range(areas):
        first, second = 2 * area + 1, 2 * area + 2
        yield from (f"ospfv2 area={area} {{", information(first, True),
                    router_lsa(first, [second], "E"),
                    information(second, False), router_lsa(second, [first]),
                    "}")
    yield "ospfv2 {"
    for index in range(200 * areas):
        prefix = address(1 << 20 | index)
        yield (f"external-lsa {address(1)} id={prefix} mask=255.255.255.255 "
               "metric=1")
        yield (f"extended-prefix-lsa {address(1)} id={index} scope=as {{ "
               f"prefix {prefix}/32 route-type=external "
               f"{{ prefix-sid index={index} }} }}")
    yield "}"


def mesh(links: int) -> Iterator[str]:
    """The smallest full mesh that has that many."""
    size = next(n for n in itertools.count() if n * (n - 1) >= 2 * links)
    routers = set(range(1, size + 1))
    yield "ospfv2 area=0 {"
    for router in routers:
        yield router_lsa(router, routers - {router})
        yield information(router, router == 1)
    yield "}"


def text(lines: Callable[[int], Iterator[str]]) -> Callable[[int], bytes]:
    return lambda size: "\n".join(["lsdb 1", *lines(size)]).encode()


def usual_capture(routers: int) -> bytes:
    return subprocess.check_output([sys.argv[2], "capture", str(routers)])


class Shape(NamedTuple):
    content: Callable[[int], bytes]
    size: int
    command: str


SHAPES = {
    "usual": Shape(usual_capture, 10000, "translate --format=bgp"),
    "joining-areas": Shape(text(joining_areas), 30, "translate --changes"),
    "as-scope": Shape(text(as_scope), 50, "report"),
    "externals": Shape(text(externals), 50, "report"),
    "mesh": Shape(text(mesh), 950, "report --algorithm=128 --format=svg"),
}


def instructions(command: list[str], folder: str) -> int:
    profile = pathlib.Path(folder, "profile")
    subprocess.run(["valgrind", "--tool=cachegrind", "--cache-sim=no",
                    f"--cachegrind-out-file={profile}", *command],
                   check=True, capture_output=True)
    return int(re.findall(r"^summary: (\d+)", profile.read_text(), re.M)[0])


def main(flexls: str, _bench: str, *names: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        start = instructions([flexls, "--version"], folder)
        path = pathlib.Path(folder, "network")
        for name in names or SHAPES:
            content, size, command = SHAPES[name]
            counts = []
            for scaled in size, 10 * size:
                path.write_bytes(content(scaled))
                counts.append(instructions(
                    [flexls, *command.split(), str(path)], folder) - start)
            usual, large = counts
            verdict = "" if large <= TARGET * usual else " MISSED"
            print(f"{name:16} {large:>16,} {usual:>14,} {large / usual:7.1f}"
                  f"  at most {TARGET}{verdict}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
