"""The files that people have: each gives the clean table, or names a cause."""

import bz2
import gzip
import lzma
import random
import re
import textwrap

from tests.support import bgpls
from tests.support.captures import (Section, ethernet, fletcher, frames_of,
                                    ipv4, ipv6, isis_frame, mrt, pcap, sized,
                                    udp, zstd)
from tests.support.harness import (FIXTURES, FLEX_ALGO, SHARED, TestCase,
                                   memory_cap, needs_shared, output_of)

FILES = FIXTURES / "files"
PLAIN = (FILES / "plain.pcap").read_bytes()
R1, R2, OSPF_FRAME = FRAMES = frames_of(PLAIN)
LSPS = [R1[34:], R2[34:]]
OSPF_IP, UPDATE = OSPF_FRAME[28:], OSPF_FRAME[68:]


def in_ip(protocol, payload):
    return ethernet("0800", ipv4(protocol, payload))


def vxlan(frame, port=4789):
    return in_ip(17, udp(port, f"08000000 00138800 {frame}"))


def pdus_of(recording):
    """The puts in a text recording, in hex."""
    return ["".join(re.findall(r'"(.*)"', lines)).encode()
            .decode("unicode_escape").encode("latin-1").hex()
            for lines in re.findall(r'put:((?:\s*".*")+)', recording)]


# Each wraps an Ethernet frame; by the name that flexls gives it.
FRAME_TUNNELS = [
    ("ERSPAN from 192.0.2.1", lambda f: in_ip(47, f"0000 88be {f}")),
    ("ERSPAN session 7 from 192.0.2.1 / VLAN 9",
     lambda f: in_ip(47, f"1000 88be 00000001 1009 0007 00000000 {f}")),
    ("ERSPAN session 7 from 192.0.2.1",
     lambda f: in_ip(47, f"1000 22eb 00000001 2000 0007 {0:016x} {f}")),
    ("ERSPAN session 7 from 2001:db8::1", lambda f: ethernet("86dd", ipv6(
        47, f"0000 22eb 2000 0007 {1:016x} 0c{0:014x} {f}"))),
    ("GRE key 3 between 192.0.2.1 and 192.0.2.2",
     lambda f: in_ip(47, f"2000 6558 00000003 {f}")),
    ("VXLAN VNI 5000", vxlan),
    ("VXLAN VNI 5000", lambda f: vxlan(f, 8472)),
    ("Geneve VNI 9", lambda f: in_ip(17, udp(
        6081, f"0200 6558 00000900 01020001 00000000 {f}"))),
    ("TZSP from 192.0.2.1",
     lambda f: in_ip(17, udp(37008, f"01 00 0001 00 0a0101 01 {f}"))),
    ("MPLS label 17", lambda f: ethernet("8847", f"000100ff 000111ff {f}")),
    ("MPLS label 17", lambda f: ethernet("8847", f"000111ff 00000005 {f}")),
]
# Each wraps an IPv4 packet.
PACKET_TUNNELS = [
    ("MPLS label 17", lambda p: ethernet("8847", f"000111ff {p}")),
    ("IP in IP between 192.0.2.1 and 192.0.2.2", lambda p: in_ip(4, p)),
    ("IP in IP between 192.0.2.1 and 192.0.2.2", lambda p: in_ip(
        41, ipv6(89, p[40:]))),
    ("VLAN 10 / PPPoE session 5", lambda p: ethernet(
        "8100 000a 8864", f"1100 0005 {sized(p, 2)} 0021 {p}")),
]


class InputCase(TestCase):
    def read(self, content, *flags, status=0):
        """Through a pipe. Returns the table and the messages."""
        if isinstance(content, str):
            content = content.encode()
        result = self.flexls("translate", "--format=bgp", *flags, "-",
                             input=content, status=status)
        return bgpls.table_of(result.stdout), result.stderr

    def assert_reads(self, content, frames=FRAMES, says="^$", flags=()):
        table, messages = self.read(content, *flags)
        self.assertRegex(messages, says)
        self.assertEqual(table, self.read(pcap(*frames))[0])
        self.assertTrue(table)

    def assert_refuses(self, content, cause, *flags):
        self.assertRegex(self.read(content, *flags, status=1)[1], cause)


class ContainerTest(InputCase):
    def test_the_sample_files(self):
        for name in ("gzip.pcap.gz", "two-link-types.pcapng", "vxlan.pcap",
                     "igp.mrt"):
            self.assert_reads((FILES / name).read_bytes())
        self.assert_reads((FILES / "erspan-2-beside-plain.pcap").read_bytes(),
                          says="more than one .*: ERSPAN .*; untagged")
        self.assert_reads((FILES / "hex-dump.txt").read_bytes(), [R1, R2])
        for name, router in (("frr-debug-log.txt", "0000.0000.0001"),
                             ("lsa-back-after-flush.pcap", ".")):
            [node] = [route for route in self.routes(
                "translate", "--strict", FILES / name)
                if route["type"] == "node"]
            self.assertIn(router, node["local"]["router_id"])

    def test_compression_whole_in_members_and_damaged(self):
        capture = FLEX_ALGO.read_bytes()
        clean, messages = self.read(capture)
        for name, pack in (("gzip", gzip.compress), ("xz", lzma.compress),
                           ("zstd", zstd), ("bzip2", bz2.compress)):
            packed = pack(capture)
            self.assertEqual(self.read(packed), (clean, messages))
            self.assert_reads(pack(PLAIN[:3]) + pack(b"") + pack(PLAIN[3:])
                              + bytes(4))
            self.assert_reads(gzip.compress(pack(PLAIN)))
            self.assert_reads(pack(PLAIN) + b"tail", says="what follows")
            self.assert_reads(pack(PLAIN)[:-1], says=f"{name} data is cut off")
            self.assert_refuses(packed[:-2] + bytes(b ^ 1 for b in packed[-2:]),
                                f"cannot unpack its {name}")

    def test_a_compressed_file_that_is_cut_gives_what_it_held(self):
        # It takes several buffers, and in bzip2 several blocks of 100 kB.
        noise = random.Random(1)
        capture = pcap(*FRAMES, *(ethernet("88b5", noise.randbytes(1000).hex())
                                  for _ in range(400)))
        for packed in (gzip.compress(capture), lzma.compress(capture),
                       zstd(capture), bz2.compress(capture, 1)):
            self.assert_reads(packed)
            self.assert_reads(packed[:len(packed) // 2], says="data is cut off")

    def test_a_small_file_cannot_claim_much_memory(self):
        self.assert_refuses(zstd(b"#" * (1 << 20)) * 257, "256 MiB of text")
        # A zstd frame that asks for a window of 2 GiB.
        self.assert_refuses(bytes.fromhex("28b52ffd 00 a8 010000"), "memory")
        nested = PLAIN
        for _ in range(4):
            nested = gzip.compress(nested)
        self.assert_refuses(nested, "over and over")

    def test_pcapng_sections_interfaces_and_kinds_of_packet(self):
        first = (Section("<").interface(105).interface(101, 200)
                 .block(0xbad, "I", 1).packet(OSPF_IP, 1))
        size = len(R1) // 2
        second = (Section(">").interface().block(3, "I", size, data=R1)
                  .block(2, "HH4I", 0, 0, 0, 0, size, size, data=R2))
        whole = first.bytes + second.bytes
        self.assert_reads(whole)
        self.assert_reads(whole[:-1], [R1, OSPF_FRAME], "cut off after 2 ")
        self.assert_reads(Section("<", 2).packet("").bytes + whole,
                          says="version 2 is skipped")
        self.assert_reads(first.packet("00").bytes + second.bytes,
                          says=r"1 packet\(s\) skipped: link type 105")
        self.assert_refuses(whole[:-1] + b"\0", "lengths differ")
        self.assert_refuses(Section("<").packet(R1).bytes, "not described")
        self.assert_refuses(Section("<").interface(105).packet(R1).bytes,
                            "link type 105")

    def test_pcapng_times_follow_each_interface(self):
        path = self.write("times", Section("<").interface(resolution=9)
                          .interface(resolution=0x8a, offset=1_700_000_000)
                          .packet(R1, 0, 1_700_000_000_123_456_000)
                          .packet(R2, 1, 1536).bytes)
        self.assertEqual(
            {route["time_micros"] for route in
             self.routes("translate", "--changes", path)},
            {1_700_000_000_123_456, 1_700_000_001_500_000})

    @needs_shared
    def test_every_conformance_file_gives_all_its_packets(self):
        paths = list(SHARED.glob("captures/pcapng-conformance/*/*/*.pcapng"))
        self.assertEqual(len(paths), 48)
        for path in paths:
            blocks = re.findall(r"[ES]PB: (\d+)",
                                path.with_suffix(".txt").read_text())
            self.assertRegex(
                self.flexls("translate", path).stderr,
                f"^.* found in {sum(map(int, blocks))} packet.*\n.*: 0 route")

    def test_mrt_types(self):
        records = (mrt(33, "00000007" + LSPS[0]) + mrt(16, "00")
                   + mrt(32, LSPS[1]))
        for ospf in (mrt(11, f"{0:016x}{UPDATE}"),
                     mrt(48, f"0001{0:016x}{UPDATE}"),
                     mrt(49, f"00000007 0002{0:064x}{UPDATE}")):
            self.assert_reads(ospf + records)
        self.assert_reads(records[:-1], [R1], "cut off after 2 whole records")
        self.assertIn("1 BGP", self.read(mrt(16, "00"))[1])
        self.assert_refuses(records + b"\xff" * 12, "record 4 claims")


class TunnelTest(InputCase):
    def test_each_tunnel_alone_is_clean_and_beside_another_is_named(self):
        for name, wrap in FRAME_TUNNELS:
            with self.subTest(name):
                self.assert_reads(pcap(*map(wrap, FRAMES)))
                self.assert_reads(pcap(R1, R2, wrap(OSPF_FRAME)),
                                  says=f"more than one .*: {name}; untagged")
        for name, wrap in PACKET_TUNNELS:
            with self.subTest(name):
                self.assert_reads(pcap(R1, R2, wrap(OSPF_IP)),
                                  says=f"more than one .*: {name}; untagged")

    def test_tshark_agrees_that_these_are_such_tunnels(self):
        frames = ([wrap(OSPF_FRAME) for _, wrap in FRAME_TUNNELS]
                  + [wrap(OSPF_IP) for _, wrap in PACKET_TUNNELS])
        layers = output_of(
            "tshark", "-r", self.write("all", pcap(*frames)),
            "-dudp.port==8472,vxlan", "-Tfields", "-eframe.protocols").split()
        # It too must guess whether a pseudowire has a control word.
        self.assertEqual([line for line in layers if "ospf" not in line
                          and "mpls" not in line], [])
        self.assertEqual(len(layers), len(frames))

    def test_containerlab_and_fragments_and_depth(self):
        self.assert_reads(pcap(*(vxlan(frame, 14789) for frame in FRAMES)))
        datagram = bytes.fromhex(vxlan(R1))[34:].hex()
        head = ethernet("0800", ipv4(17, datagram[:96], 0x2000))
        tail = ethernet("0800", ipv4(17, datagram[96:], 6))
        self.assert_reads(pcap(tail, head), [R1])
        self.assert_reads(pcap(vxlan(R2), head), [R2], "1 fragmented")
        deep = R2
        for _ in range(8):
            deep = vxlan(deep)
        self.assert_reads(pcap(R1, deep), [R1], "1 .* more tunnels than")

    def test_as_many_fragments_as_the_limit_may_wait(self):
        datagram = bytes.fromhex(vxlan(R1))[34:].hex()
        pieces = [ethernet("0800", ipv4(17, datagram[:32], 0x2000)),
                  ethernet("0800", ipv4(17, datagram[32:64], 0x2002)),
                  ethernet("0800", ipv4(17, datagram[64:], 4))]
        capture = pcap(vxlan(R2), *pieces)
        self.assert_reads(capture, [R1, R2], flags=["--max-fragments=2"])
        self.assert_reads(capture, [R2], "max_fragments",
                          flags=["--max-fragments=1"])

    def test_a_filter_chooses_among_vlans_and_tunnels(self):
        capture = pcap(isis_frame(LSPS[0], "8100 000a"),
                       isis_frame(LSPS[1], "88a8 0014 8100 e001"),
                       vxlan(OSPF_FRAME))
        self.assert_reads(capture, says=": VLAN 10; VLAN 20 / VLAN 1\n.*"
                          "also comes from VXLAN VNI 5000\n$")
        self.assert_reads(capture, [R1], flags=["--filter=vlan 10"])
        self.assert_reads(capture, [OSPF_FRAME], flags=["--filter=udp"])
        self.assertIn("3 left out by --filter",
                      self.read(capture, "--filter=tcp")[1])
        self.assertIn("syntax error",
                      self.read(capture, "--filter=vlan and and", status=2)[1])
        self.assert_refuses(pcap(OSPF_IP, link_type=101), "does not work on",
                            "--filter=vlan 10")
        self.assert_reads(LSPS[0], [R1], "does not apply", ["--filter=udp"])


def dump(pdu, row, width=16, group=1):
    """`row` formats offset, hex and characters."""
    data = bytes.fromhex(pdu)
    return "".join(row.format(
        at, data[at:at + width].hex(" ", -group),
        re.sub("[^ -~]", ".", data[at:at + width].decode("latin-1"))) + "\n"
        for at in range(0, len(data), width))


LAYOUTS = {
    "one on each line": lambda pdu: pdu + "\n",
    "with spaces": lambda pdu: bytes.fromhex(pdu).hex(" ").upper() + "\n",
    "with colons": lambda pdu: bytes.fromhex(pdu).hex(":") + "\n",
    "in a sentence": lambda pdu: f"Dec 19 10:00:01 rx 2026 pdu=0x{pdu}, ok\n",
    "xxd -p": lambda pdu: textwrap.fill(pdu, 60) + "\n",
    "xxd": lambda pdu: dump(pdu, "{:08x}: {:39}  {}", group=2),
    "tcpdump -X": lambda pdu: "10:00:01.000001 IS-IS, length 67\n" + dump(
        pdu, "\t0x{:04x}:  {:39}  {}", group=2),
    "od": lambda pdu: dump(pdu, "{:06x} {}"),
    "hexdump -C": lambda pdu: dump(pdu, "{:08x}  {:47}  |{}|"),
    "Wireshark": lambda pdu: dump(pdu, "{:04x}   {:47}   {}") + "\n",
    "offsets like groups": lambda pdu: dump(pdu, "{:04x} {}", group=2),
    "words": lambda pdu: dump(pdu, "{:08x}  {}", group=4),
    "a C array": lambda pdu: "unsigned char pdu[] = {\n" + textwrap.fill(
        ", ".join(map(hex, bytes.fromhex(pdu))), 72) + "};\n",
    "after a Junos prompt": lambda pdu: f"{{master}}\n{pdu}\n",
    "in brackets": lambda pdu: f"rx[{pdu}]\n",
    "in angle brackets": lambda pdu: f"<{bytes.fromhex(pdu).hex(' ')}>\n",
    "a list on one line": lambda pdu: "[{}]\n".format(
        ", ".join(map(hex, bytes.fromhex(pdu)))),
    "isisd": lambda pdu: "2026/01/01 00:00:00 ISIS: Rcvd L2 LSP, cirID 12\n"
    + dump(pdu, "2026/01/01 00:00:00 ISIS: [0x55{:04x}]   {:50}  {}"),
    "FRR's zlog_hexdump": lambda pdu: dump(
        pdu, "Dec 19 00:00:00 r1 ospfd[12]: {:016x}: {:24}{}", width=8),
}


class TextTest(InputCase):
    def test_each_layout_of_pdus_packets_and_frames(self):
        for name, layout in LAYOUTS.items():
            for pdus in [*LSPS, UPDATE], FRAMES:
                with self.subTest(name, framed=pdus is FRAMES):
                    self.assert_reads("".join(map(layout, pdus)))

    def test_routers_own_pdus_in_each_layout(self):
        for name in "frr-isis-flex-algo", "frr-ospfv2", "freertr-ospfv3":
            pdus = pdus_of(self.flexls("convert", FIXTURES / f"{name}.pcap",
                                       "--format=text", "-o-").stdout.decode())
            expected, messages = self.read("\n".join(pdus))
            self.assertNotIn("skipped", messages)
            self.assertEqual({nlri[4] for nlri in expected}, {
                nlri[4] for nlri in self.table("translate",
                                               FIXTURES / f"{name}.pcap")})
            for layout, lay_out in LAYOUTS.items():
                with self.subTest(name, layout=layout):
                    self.assertEqual(self.read("".join(map(lay_out, pdus))),
                                     (expected, messages))

    def test_lone_lsas_are_in_area_0(self):
        lsas = UPDATE[56:128], UPDATE[128:]
        for between in "\n", "":
            self.assert_reads(between.join(lsas), [OSPF_FRAME], "area 0\n$")

    def test_bad_hex_is_named_and_costs_nothing_else(self):
        for bad, cause in ((LSPS[0][:-2] + "01", r"checksum.*\(line 2\)"),
                           (LSPS[0][:80], r"\(line 2\)"),
                           (LSPS[0][1:], "missing digit .* line 2"),
                           (LSPS[0][:-1] + "O", "wrong .* digit .* line 2"),
                           (UPDATE[56:126] + "07", r"checksum.*\(line 2\)"),
                           (UPDATE[56:126], "no LSP or LSA .* line 2")):
            self.assert_reads(f"# lab\n{bad}\n{LSPS[1]}\n", [R2], cause)
        self.assert_refuses("00" * 40, "hex at line 1 is no LSP")

    def test_a_lone_lsa_is_told_the_checksum_that_it_should_have(self):
        lsa = UPDATE[56:128]
        for name, layout in LAYOUTS.items():
            with self.subTest(name):
                self.assertIn(f"checksum 0x0000, expected 0x{lsa[32:36]}",
                              self.read(layout(f"{lsa[:32]}0000{lsa[36:]}"))[1])

    def test_a_star_repeats_the_row_before_it(self):
        # The host name repeats one row, and after one more the padding does.
        tlvs = bytes([137, 80]) + b"a" * 80 + bytes([8, 99]) + bytes(99)
        lsp = bytes.fromhex(LSPS[0][:16] + sized(tlvs.hex(), 27)
                            + LSPS[0][20:48] + "0000 03") + tlvs
        lsp = lsp[:12] + fletcher(lsp[12:], 12)
        path = self.write("lsp", lsp)
        for flags in "-Ax -tx1z", "-Ao -tx1", "-Ad -tx1", "-Ax -tx1 -w8":
            text = output_of("od", *flags.split(), path)
            self.assertEqual(text.count("*\n"), 2)
            self.assert_reads(text + LSPS[1], [isis_frame(lsp.hex()), R2])
        without_offsets = output_of("od", "-An", "-tx1", path)
        endless = output_of("od", "-Ax", "-tx1", path).replace("*\n", "*\nfff")
        for text in without_offsets, endless:
            self.assertRegex(self.read(text)[1], "dump with -v.* at line 4")

    def test_a_long_line_is_read_whole_in_little_memory(self):
        pdus = bytes.fromhex(LSPS[0]) * 20_000 + bytes.fromhex(LSPS[1])
        for line in (pdus.hex(" "), pdus.hex(":"), "0x" + pdus.hex(),
                     "\\x" + pdus.hex("x").replace("x", "\\x")):
            result = self.flexls("translate", "--format=bgp", "--strict",
                                 self.write("line", line),
                                 preexec_fn=memory_cap(80))
            self.assertEqual(bgpls.table_of(result.stdout),
                             self.read(pcap(R1, R2))[0])

    def test_text_as_windows_saves_it(self):
        recording = self.flexls("convert", "-", "--format=text", "-o-",
                                input=PLAIN).stdout.decode()
        for text in recording, "\n".join([*LSPS, UPDATE]):
            text = f"# r\xe9seau \U0001f310\n{text}".replace("\n", "\r\n")
            for encoding in "utf-16", "utf-16-be", "utf-8-sig", "utf-32":
                self.assert_reads(text.encode(encoding))
        self.assert_refuses(recording.encode("utf-16")[:-1], "within a char")

    def test_tlv_takes_a_router_capability(self):
        def tlv(*words, **options):
            return self.flexls("tlv", "--protocol=isis", *words, **options)

        result = tlv("f21e c0000201 00 1302 0080 1a04 81000064 1d01 80",
                     "1a04 80000001 1a04 80000002")
        self.assertEqual(result.stdout.split()[0].decode(), "040f000480000001"
                         "040f000481000064" "0417000180")
        self.assertIn("left out: sub-TLV 19", result.stderr)
        self.assertIn("lengths", tlv("f207 c0000201 00 1a04", status=1).stderr)


class WarningTest(InputCase):
    def test_a_csnp_shows_what_the_capture_lacks(self):
        def csnp(*entries):
            body = "".join(f"{lifetime:04x} {router:012x}0000 00000001 0000"
                           for router, lifetime in entries)
            return isis_frame(
                f"8321010019010000 {sized(body, 35)} {1:012x}00 {0:016x}"
                f"{'ff' * 8} 09 {sized(body)[2:]} {body}")

        listing = csnp((1, 900), (2, 900), (3, 0))
        self.assert_reads(pcap(listing, R1, R2), [R1, R2])
        self.assert_reads(pcap(listing, R1, csnp((2, 0))), [R1])
        self.assert_reads(pcap(listing, R1), [R1],
                          "1 LSP.* a CSNP lists .*: LSP 0000.0000.0002.00-00 ")
        self.flexls("translate", "--strict",
                    self.write("first", pcap(listing, R1)),
                    self.write("second", pcap(R2)))

    def test_an_lsp_that_ran_out_is_named(self):
        self.assertRegex(
            self.flexls("translate", FILES / "expired-during-capture.pcap")
            .stderr, "1 LSP.* ran out .*: LSP 0000.0000.0001.00-00 at level 2")

    def test_each_root_that_matches_no_router_is_named(self):
        flags = ["--root=49.0001.0000.0000.0001.00"]
        self.assert_reads(PLAIN, flags=flags)
        self.assert_reads(PLAIN, flags=[*flags, "--root=0000.0000.0009"],
                          says="^[^\n]*0009 matches no router[^\n]*\n$")

    def test_an_as_number_in_dots(self):
        self.assertEqual(self.read(PLAIN, "--asn=1.10"),
                         self.read(PLAIN, "--asn=65546"))
        for wrong in "1.65536", "1.", "1.2.3", "-1":
            self.read(PLAIN, f"--asn={wrong}", status=2)
