"""A router that embeds the service, judged by what its own BGP gets.

FLEXLS_HOST is the program of docs/examples/service.cc.
"""

import os
import pathlib
import signal
import subprocess
import sys

from tests.feed import feeder_test
from tests.feed.feeder_test import Feeder, named
from tests.support import isis, pdus
from tests.support.feed_client import generate_modules
from tests.support.harness import FIXTURES, FLEX_ALGO, FLEXLS, OSPF, wait_for

HOST = os.environ.get("FLEXLS_HOST", "docs/examples/service")


class Output:
    """What a program has told its BGP so far."""

    def __init__(self, path):
        self.path = path

    @property
    def lines(self):
        return self.path.read_text().split("\n")[:-1]

    @property
    def table(self):
        return pdus.table_of(
            "\n".join(line for line in self.lines if line != "end-of-rib"))

    @property
    def story(self):
        """A sign for each line: '+', '-', or 'e' for End-of-RIB."""
        return "".join(line[0] for line in self.lines)


class HostCase(feeder_test.FeederCase):
    def start_printing(self, *command, source=os.devnull, **options):
        """Its standard output goes to a file of its own."""
        path = self.write(f"{self.started}.out", "")
        process = self.start("sh", "-c", f'exec "$@" <{source} >{path}', "sh",
                             *command, **options)
        return process, Output(path)

    def start_server(self, address=None):
        self.server, self.peer = self.start_printing(
            HOST, address or f"unix:{self.folder}/flexls.sock")
        self.server.address = self.server.wait_for_log(
            r"listening on (\S+)\n")[1]
        self.server.flag = f"--server={self.server.address}"

    def stopped_subscriber(self):
        """It has 24,000 routes to read, more than its socket holds."""
        watch = self.start(FLEXLS, "show", self.server.flag, "--watch")
        watch.wait_for_log("end of table")
        watch.send_signal(signal.SIGSTOP)
        lsps = [named(router, "x" * 250) for router in range(1, 24001)]
        feeder = Feeder(self)
        feeder.tell(*lsps, "synced")
        self.wait_for_state("complete")
        return feeder


class OutageTest(HostCase, feeder_test.OutageTest):
    pass


class LabTest(HostCase):
    def test_end_of_rib_follows_the_labs_and_does_after_a_restart(self):
        labs = {"isis": FLEX_ALGO, "ospfv2": OSPF,
                "ospfv3": FIXTURES / "freertr-ospfv3.pcap"}
        for igp, lab in labs.items():
            Feeder(self, igp).tell(*pdus.lines_of(FLEXLS, lab), "synced")
        for _ in range(2):
            self.start_server()
            wait_for(lambda: "e" in self.peer.story, "End-of-RIB")
            self.assertEqual(self.peer.table, self.translate(*labs.values()))
            self.assertRegex(self.peer.story, r"^\+[-+]*e$")
            self.server.wait_for_log("the sources are complete")
            self.server.stop()


class OperatorTest(HostCase):
    def test_status_drop_and_the_log(self):
        self.start_server()
        self.flexls("feed", self.server.flag, OSPF)
        feeder = Feeder(self)
        feeder.tell(isis.lsp(1, isis.tlv(134, "01")), "synced")
        self.server.wait_for_log("bad-length: isis-l2 router 0000.0000.0001")
        self.server.wait_for_log(r"source 'isis' \(isis\) is complete")
        self.assertRegex(self.flexls("status", self.server.flag).stdout,
                         rb"\nfile +ospfv2 +0 +complete .*\nisis +isis +0 ")
        self.flexls("drop", self.server.flag, "file")
        wait_for(lambda: len(self.peer.table) == 1, "the file to go")
        self.flexls("drop", self.server.flag, "isis")
        feeder.wait_for_log("(?s)an operator dropped the source; trying again"
                            ".*connected to the server")
        self.flexls("feed", self.server.flag, "--name=isis", FLEX_ALGO)
        feeder.wait_for_log("a newer stream of the same source took over")

    def test_an_address_that_cannot_be_had_is_explained(self):
        self.start_server("127.0.0.1:0")
        for address, words in ((self.server.address, "in use"),
                               ("localhost", "is not HOST:PORT"),
                               (f"{self.folder}/s", "is not HOST:PORT")):
            result = subprocess.run([HOST, address], capture_output=True,
                                    text=True, timeout=60)
            self.assertEqual(result.returncode, 1)
            self.assertIn(words, result.stderr)

    def test_sigterm_beside_frozen_clients_ends_it_and_withdraws_nothing(self):
        self.start_server()
        feeder = self.stopped_subscriber()
        os.kill(feeder.pid, signal.SIGSTOP)
        self.addCleanup(os.kill, feeder.pid, signal.SIGCONT)
        self.server.terminate()
        self.assertEqual(self.server.wait(15), 0)
        self.assertNotIn("read nothing", self.server.log)
        self.assertNotIn("-", self.peer.story)
        self.assertFalse((self.folder / "flexls.sock").exists())


class FrozenClientTest(HostCase):
    def open_sockets(self):
        folder = pathlib.Path(f"/proc/{self.server.pid}/fd")
        return sum(path.is_socket() for path in folder.iterdir())

    def test_a_frozen_subscriber_and_a_frozen_feeder_are_let_go(self):
        self.start_server()
        idle = self.open_sockets()
        feeder = self.stopped_subscriber()
        self.assertGreater(self.open_sockets(), idle)
        os.kill(feeder.pid, signal.SIGSTOP)
        try:
            # Well before the minute that current gRPC takes by default.
            wait_for(lambda: "its routes are held" in self.server.log,
                     "the feeder to be let go", seconds=45)
            # By the keepalive, or by the acceptor if the socket is full.
            wait_for(lambda: self.open_sockets() == idle, "both to be closed")
        finally:
            os.kill(feeder.pid, signal.SIGCONT)
        self.wait_for_state("complete")
        self.assertRegex(self.peer.story, r"^\++e$")


class PythonTest(HostCase):
    def test_the_examples_outlast_a_freeze_and_a_restart(self):
        def start(role, **options):
            return self.start_printing(
                sys.executable, "docs/examples/client.py", role,
                self.server.address, env={"PYTHONPATH": self.folder}, **options)

        generate_modules(self.folder)
        self.start_server()
        lsps = named(1, "a"), named(2, "b")
        feeder, _ = start("feed", source=self.write(
            "hex", "".join(lsp.hex() + "\n" for lsp in lsps)))
        subscriber, heard = start("subscribe")
        self.flexls("feed", self.server.flag, OSPF)
        both = {**self.routes_of(lsps), **self.translate(OSPF)}
        wait_for(lambda: heard.table == both, "the table")

        self.server.send_signal(signal.SIGSTOP)
        for client in feeder, subscriber:
            client.wait_for_log("trying again")
        self.server.stop()
        self.start_server()
        wait_for(lambda: heard.table == self.routes_of(lsps), "the file to go")
        self.assertRegex(heard.story, r"^\+{44}-{42}$")
