"""A limit bounds memory: each input is refused under a cap that it exceeds."""

import bz2
import gzip
import lzma
import struct
import subprocess

from tests.support import bgpls
from tests.support.captures import Section, mrt, pcap, zstd
from tests.support.harness import FLEXLS, TestCase, memory_cap
from tests.support.large import MIB, PADDING, field, packed, puts, unchecked_lsp

HEADER = b"\x0a\x10flexls recording\x10\x01"
RAW_IP = 101
SYN = 0x02
ZEROS = [bytes(MIB)] * 128


def prefixes(routers, fragments):
    """LSDB text. Each fragment has 90 prefixes, the same in every router."""
    lines = ["lsdb 1", "isis-l2 {"]
    for fragment in range(fragments):
        tlvs = "".join("87f0" + "".join(
            f"0000000a180a{fragment:02x}{last:02x}"
            for last in range(first, first + 30)) for first in (0, 30, 60))
        lines += [f"lsp 0000.0000.{router:04x}.00-{fragment:02x} "
                  f"{{ hex {tlvs} }}" for router in range(1, routers + 1)]
    return "\n".join([*lines, "}"])


def source(name=b""):
    """The record of an IS-IS source that skips checksums."""
    return field(0x1a, field(0x1a, field(0x0a, name) + b"\x10\x01\x28\x01"))


def batch(fields):
    return field(0x1a, field(0x22, fields))


def recording(updates):
    """One IS-IS batch of that many empty puts."""
    return HEADER + source() + batch(b"\x12\x02\x1a\x00" * updates)


def ip_head(protocol, size, sender=1, fragment=0):
    """A record of a pcap of raw IPv4, up to its payload of `size` bytes."""
    return struct.pack("<4I", 1, 0, 20 + size, 20 + size) + struct.pack(
        "!BxH2xHBB2xII", 0x45, 20 + size, fragment, 1, protocol, sender, 2)


def tcp_head(size, sender=1, sequence=0, flags=0x10):
    return ip_head(6, 20 + size, sender) + struct.pack(
        "!HHI4xBB6x", 1024, 179, sequence, 0x50, flags)


def announcement(routers, attribute=b""):
    """An UPDATE with a Node NLRI for each router (RFC 9552 section 5.2)."""
    reach = bytes.fromhex("4004 47 04 c0000201 00") + b"".join(
        bgpls.tlv(1, b"\x02" + bytes(8) + bgpls.tlv(
            256, bgpls.tlv(515, router.to_bytes(6, "big"))))
        for router in routers)
    attributes = bgpls.tlv(0x900e, reach) + bgpls.tlv(0x901d, attribute)
    return bgpls.message(2, bgpls.tlv(0, attributes))


class ReadersTest(TestCase):
    def capped(self, mebibytes, *arguments):
        """What the command says, whether or not it refuses its input."""
        result = subprocess.run(
            [FLEXLS, *map(str, arguments)], stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE, text=True, timeout=120,
            preexec_fn=memory_cap(mebibytes))
        # Abseil's containers do not always survive a failed allocation.
        return "killed" if result.returncode < 0 else result.stderr

    def check(self, mebibytes, *cases):
        for content, words in cases:
            with self.subTest(words):
                path = self.write("input", content)
                self.assertIn(words, self.capped(mebibytes, "show", path))

    def test_each_flag_holds_an_input_that_exhausts_memory_without_it(self):
        large = [puts(unchecked_lsp(n, PADDING)) for n in range(800)]
        small = [puts(*map(unchecked_lsp, range(n, n + 1000)))
                 for n in range(0, 300_000, 1000)]
        opaque = bgpls.tlv(1025, PADDING)
        for flag, words, parts in (
            ("--max-fragments=16", "784 of them for max_fragments",
             [pcap(link_type=RAW_IP),
              *(ip_head(89, len(PADDING), sender, fragment=0x2000) + PADDING
                for sender in range(800))]),
            ("--max-source-pdus=1000", "pass max_source_pdus",
             [HEADER, source(), *map(batch, small)]),
            ("--max-source-bytes=1000000", "pass max_source_bytes",
             [HEADER, source(), *map(batch, large)]),
            ("--max-sources=16", "pass max_sources",
             [HEADER, *(source(b"%d" % n) + batch(fields)
                        for n, fields in enumerate(large))]),
            ("--max-diagnostics=10", "119990 more", [recording(120_000)]),
            ("--max-routes=1000", "raise --max-routes",
             [announcement(range(n, n + 1000))
              for n in range(0, 300_000, 1000)]),
            ("--max-source-bytes=1000000", "raise --max-source-bytes",
             [announcement([n], opaque) for n in range(800)]),
        ):
            with self.subTest(words):
                path = self.write("input", b"".join(parts))
                self.assertIn(words, self.capped(32, "show", flag, path))
                self.assertRegex(self.capped(32, "show", flag + "00000", path),
                                 "bad_alloc|^killed")

    def test_a_huge_length_is_refused_or_skipped_though_its_bytes_follow(self):
        size = len(ZEROS) * MIB
        section = Section("<").interface().bytes
        block = struct.pack("<I", size + 12)
        self.check(
            80,
            (packed(pcap(), struct.pack("<4I", 1, 0, size, size), *ZEROS),
             "invalid packet capture length"),
            (packed(section, b"\6\0\0\0", block, *ZEROS, block),
             "a block of over 16 MiB"),
            (packed(section, b"\5\0\0\0", block, *ZEROS, block),
             "no LSP or LSA found in 0 packet(s)"),
            (packed(mrt(32, ""), struct.pack("!IHHI", 1, 32, 0, size), *ZEROS),
             f"MRT record 2 claims {size} bytes"),
            (packed(HEADER, b"\x1a\x80\x80\x80\x80\x08", *ZEROS),
             "record 1 is damaged"),
            ("".join(f"{offset:08x}{' 11' * 16}\n" for offset in (0, 16))
             + f"*\n{size:08x}\n", "no offsets count the '*'"))
        initiation = struct.pack("!BIB", 3, 6, 4)
        self.check(32, (packed(initiation, struct.pack("!BIB", 3, size, 0),
                               *ZEROS[:40]), "there is no BGP-LS"))

    def test_interfaces_peers_and_connections_are_bounded(self):
        interfaces = struct.pack("<IIH6xI", 1, 20, 1, 20) * 50_000
        bmp_peer_up = struct.Struct("!BIB22xI16x")
        mrt_keepalive = struct.Struct("!IHHI6xHI4x19s")
        keepalive = bgpls.message(4)
        self.check(
            80,
            (packed(Section("<").bytes, *[interfaces] * 60),
             "too many interfaces"),
            (b"".join(bmp_peer_up.pack(3, 48, 3, peer)
                      for peer in range(1_000_000)),
             "monitors more than 100000 peers"),
            (b"".join(mrt_keepalive.pack(1, 16, 1, 35, 1, peer, keepalive)
                      for peer in range(500_000)),
             "has more than 100000 peers"),
            (pcap(link_type=RAW_IP) + b"".join(
                tcp_head(0, sender, flags=SYN) for sender in range(300_000)),
             "300000 BGP"))

    def test_tcp_does_not_wait_for_ever_behind_a_gap(self):
        update = bgpls.message(2, bytes(60_000))
        parts = [pcap(link_type=RAW_IP), tcp_head(0, flags=SYN)]
        for number in range(1, 2500):
            parts += tcp_head(len(update), 1, 1 + number * len(update)), update
        self.check(96, (packed(*parts), "lacks some of the BGP"))

    def test_compressed_captures_are_unpacked_as_they_are_read(self):
        frames = pcap(*["00" * 60_000] * 10)
        head, frames = frames[:24], frames[24:]
        for compress in gzip.compress, bz2.compress, lzma.compress, zstd:
            with self.subTest(compress.__module__):
                self.check(32, (compress(head) + compress(frames) * 80,
                                "found in 800 packet(s)"))

    def test_compressed_text_stops_at_its_bound(self):
        # A string that grows past 256 MiB holds thrice that for a moment.
        self.check(800, (packed(*[b"#" * MIB] * 1024), "256 MiB of text"))

    def test_the_densest_text_takes_a_bounded_multiple_of_its_size(self):
        def repeated(text):
            return text * (MIB // len(text))

        self.check(
            40,
            (repeated("00\n"), "flexls needs the raw LSPs"),
            ("lsdb 1\n" + repeated("step;isis-l2{}\n"), "there is no BGP-LS"),
            ("version: 1 records: [" + repeated("{},") + "{}]",
             "no source has been given"))
        flags = self.write("flags", repeated("--use=igp\n"))
        self.assertIn("it is empty", self.capped(
            40, "show", f"--flagfile={flags}", "/dev/null"))

    def test_an_endless_flag_file_is_refused(self):
        loop = self.write("loop", f"--flagfile={self.folder}/loop")
        for path, words in ("/dev/zero", "not text"), (loop, "other than"):
            self.assertIn(words, self.flexls(
                "translate", f"--flagfile={path}", status=2,
                preexec_fn=memory_cap(32)).stderr)


class LimitsTest(TestCase):
    def test_the_updates_of_a_recording_are_counted_before_they_are_read(self):
        path = self.write("large.gz", gzip.compress(recording(3_000_000)))
        small = self.write("small", recording(3))
        for command in ["translate"], ["convert", "-o-"]:
            self.assertIn("max_batch_updates, 1000000", self.flexls(
                *command, path, status=1, preexec_fn=memory_cap(80)).stderr)
            self.flexls(*command, "--max-batch-updates=3", small)
            self.flexls(*command, "--max-batch-updates=2", small, status=1)

    def test_the_updates_of_a_text_recording_are_counted_too(self):
        def text(updates):
            listed = ",".join(['{put:""}'] * updates)
            return self.write("input", (
                "version: 1 records { source { igp: IGP_ISIS } }"
                + 2 * ("records { batch { updates: [%s] condition {} } }"
                       % listed)))

        command = "translate", "--max-batch-updates=3"
        self.flexls(*command, text(3))
        for updates in 4, 200_000:
            self.assertIn("passes max_batch_updates, 3", self.flexls(
                *command, text(updates), status=1,
                preexec_fn=memory_cap(32)).stderr)

    def test_unknown_fields_of_a_recording_are_counted_too(self):
        unknown = b"\x7a\x00" * 1_000_000
        for record in (field(0x1a, unknown), batch(unknown),
                       batch(field(0x12, unknown)),
                       batch(b"\x7b" + unknown + b"\x7c")):  # A group.
            path = self.write("input", HEADER + source() + record)
            self.assertIn("max_batch_updates, 1000", self.flexls(
                "translate", "--max-batch-updates=1000", path, status=1,
                preexec_fn=memory_cap(32)).stderr)

    def test_max_routes_stops_the_work_on_large_and_small_routers(self):
        for routers, fragments in (40, 200), (4000, 5):
            text = self.write("large.lsdb", prefixes(routers, fragments))
            path = self.folder / "large.flexls"
            self.flexls("convert", text, "-o", path)
            for flags in [], ["--changes"]:
                self.assertIn("pass max_routes, 1000", self.flexls(
                    "translate", "--max-routes=1000", *flags, path, status=1,
                    preexec_fn=memory_cap(80)).stderr)

    def test_a_change_in_one_area_of_a_large_router_reaches_all_it_should(self):
        def area(number, *lsas):
            return f"ospfv2 area={number} {{ {'; '.join(lsas)} }}\n"

        def algorithms(listed, scope="area"):
            return (f"router-information-lsa 10.0.0.1 scope={scope} "
                    f"{{ sr-algorithms {listed} }}")

        def prefix(scope, kind):
            return (f"extended-prefix-lsa 10.0.0.1 scope={scope} {{ prefix "
                    f"10.9.0.0/16 route-type={kind} "
                    "{ prefix-sid index=1 algorithm=128 } }")

        lsa = "10.0.0.1 id=10.9.0.0 mask=255.255.0.0 metric=1"
        text = "lsdb 1\n" + area(0, f"external-lsa {lsa}",
                                 prefix("as", "external"))
        for number in range(1, 11):
            text += area(number, "router-lsa 10.0.0.1 { link point-to-point "
                         "id=10.0.0.2 data=10.1.0.1 metric=1 }",
                         f"summary-lsa {lsa}", prefix("area", "inter-area"))
        tables = []
        for step in (area(5, algorithms("0,128")), area(3, algorithms("0,128")),
                     area(7, "te-lsa 10.0.0.1 { router-address 10.0.0.1 }"),
                     area(3, algorithms("0")),
                     area(0, algorithms("128", "as"))):
            text += "step\n" + step
            path = self.write("history.lsdb", text)
            tables.append(self.table("translate", path))
            self.assertEqual(self.table("translate", "--changes", path),
                             tables[-1])
            self.assertNotIn(tables[-1], tables[:-1])
