"""Runs docs/examples/feeder.c, or the program that FLEXLS_FEEDER names."""

import os
import re
import subprocess

from tests.support import isis
from tests.support.feeding import FeedCase
from tests.support.harness import wait_for

FEEDER = os.environ.get("FLEXLS_FEEDER", "docs/examples/feeder")


def named(router, name, neighbors=(), sequence=1):
    links = "".join(isis.tlv(22, isis.neighbor(n)) for n in neighbors)
    return isis.lsp(router, isis.tlv(137, name.encode().hex()) + links,
                    sequence=sequence)


def removal(router):
    return f"remove {router:012x}0000 2"


class Feeder:
    def __init__(self, case, igp="isis"):
        self.log_path = case.folder / f"{igp}.log"
        with open(self.log_path, "wb") as log:
            parent = subprocess.Popen(
                [FEEDER, f"unix:{case.folder}/flexls.sock", igp],
                stdin=subprocess.PIPE, stdout=log, stderr=log)
        self.input = parent.stdin
        case.addCleanup(self.input.close)  # That ends it.
        case.assertEqual(parent.wait(60), 0)
        self.pid = int(self.wait_for_log(r"running as process (\d+)\n")[1])

    def wait_for_log(self, pattern):
        return wait_for(lambda: re.search(pattern, self.log_path.read_text()),
                        pattern)

    def tell(self, *events):
        for event in events:
            line = event.hex() if isinstance(event, bytes) else event
            self.input.write(line.encode() + b"\n")
        self.input.flush()

    def catch_up(self, mark):
        """Returns once its event loop has taken all that it was told."""
        self.tell("root " + "00" * mark)
        self.wait_for_log(f"a root of {mark} bytes")


class FeederCase(FeedCase):
    def translate(self, *inputs):
        return self.table("translate", "--asn=64496", *inputs)

    def routes_of(self, lsps):
        return self.translate(self.write("lsps", isis.recording(*lsps)))

    def wait_for_table(self, table):
        self.assertTrue(table)
        wait_for(lambda: self.peer.table == table, "the right table")
