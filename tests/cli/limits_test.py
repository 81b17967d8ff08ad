"""A limit bounds memory: each input is refused under a cap that it exceeds."""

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


class LimitsTest(TestCase):
    def test_max_routes_stops_the_work_on_large_and_small_routers(self):
        for routers, fragments in (40, 200), (4000, 5):
            text = self.write("large.lsdb", prefixes(routers, fragments))
            path = self.folder / "large.flexls"
            self.flexls("convert", text, "-o", path)
            for flags in [], ["--changes"]:
                self.assertIn("pass max_routes, 1000", self.flexls(
                    "translate", "--max-routes=1000", *flags, path, status=1,
                    preexec_fn=memory_cap(80)).stderr)
