"""A limit bounds memory: each input is refused under a cap that it exceeds."""

import gzip

from tests.support.harness import TestCase, memory_cap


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


def field(tag, value):
    """In Protobuf's encoding, for a value of less than 256 MiB."""
    size = [len(value) >> shift & 0x7f for shift in (0, 7, 14, 21)]
    return bytes([tag, *(part | 0x80 for part in size[:3]), size[3]]) + value


def recording(updates):
    """One IS-IS batch of that many empty puts."""
    return (b"\x0a\x10flexls recording\x10\x01"
            + field(0x1a, field(0x1a, b"\x10\x01"))
            + field(0x1a, field(0x22, b"\x12\x02\x1a\x00" * updates)))


class LimitsTest(TestCase):
    def test_the_updates_of_a_recording_are_counted_before_they_are_read(self):
        path = self.write("large.gz", gzip.compress(recording(3_000_000)))
        small = self.write("small", recording(3))
        for command in ["translate"], ["convert", "-o-"]:
            self.assertIn("max_batch_updates, 1000000", self.flexls(
                *command, path, status=1, preexec_fn=memory_cap(80)).stderr)
            self.flexls(*command, "--max-batch-updates=3", small)
            self.flexls(*command, "--max-batch-updates=2", small, status=1)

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
