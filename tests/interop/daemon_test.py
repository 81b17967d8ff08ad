"""The server and the feeders on their default address, as daemons."""

import signal
import socket
import subprocess

from tests.support import isis_link
from tests.support.certificates import certificate
from tests.support.frr import Router, needs_namespaces
from tests.support.harness import FLEX_ALGO, FLEXLS, TestCase, wait_for
from tests.support.isis import lsp


@needs_namespaces
class DaemonTest(TestCase):
    """All in a network namespace, where the default address is the test's."""

    def setUp(self):
        super().setUp()
        self.host, self.router = Router(self, 1), Router(self, 2)
        self.host.connect(self.router, "e0")

    def ask(self, *arguments):
        return subprocess.run(
            ["ip", "netns", "exec", self.host.namespace, FLEXLS, *arguments],
            capture_output=True, text=True, timeout=60)

    def start_server(self, *flags):
        server = self.host.start(FLEXLS, "serve", *flags)
        server.wait_for_log("listening on 127.0.0.1:7179")
        return server

    def test_every_command_asks_where_the_server_listens(self):
        commands = (("feed", FLEX_ALGO), ("status",), ("show",), ("report",),
                    ("path", "--from=r1"), ("diff", "--strict", FLEX_ALGO),
                    ("drop", "file"))
        for command in commands:
            self.assertIn("no connection to 127.0.0.1:7179",
                          self.ask(*command).stderr)
        self.start_server()
        for command in commands:
            result = self.ask(*command)
            self.assertEqual(result.returncode, 0, result.stderr)

    def test_each_daemon_tells_systemd_of_its_start_and_reloads(self):
        systemd = self.enterContext(
            socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        systemd.bind(f"{self.folder}/notify")
        systemd.settimeout(60)
        for command in ("serve", "feed --interface=e0",
                        "feed --frr-ospf=127.0.0.1",
                        "feed --ospfv3=e0 --router-id=192.0.2.255",
                        "feed --isis=e0 --net=49.0001.0000.0000.00ff.00"):
            daemon = self.host.start(
                "env", f"NOTIFY_SOCKET={self.folder}/notify", FLEXLS,
                *command.split(), f"--flagfile={self.write('flags', '')}")
            self.assertRegex(systemd.recv(4096), b"^READY=1\n")
            for flags, outcome in (("--nonsense", b"1 failed, .*--nonsense"),
                                   ("--max-routes=9" if command == "serve"
                                    else "--name=x", b"2 succeeded")):
                self.write("flags", flags)
                daemon.send_signal(signal.SIGHUP)
                self.assertRegex(systemd.recv(4096), b"^RELOADING=1\n")
                self.assertRegex(systemd.recv(4096),
                                 b"^READY=1\nSTATUS=reload " + outcome)
            daemon.wait_for_log("only a restart changes --")
            daemon.terminate()
            self.assertEqual(daemon.wait(30), 0)
            if command == "serve":
                self.assertRegex(systemd.recv(4096), b"^STOPPING=1\n")

    def test_each_connection_of_a_feeder_uses_its_certificate_as_it_is(self):
        certificate(self, "ca")
        trust = f"--tls-ca={self.folder}/ca"
        keys = trust, *certificate(self, "server", "ca")
        server = self.start_server(*keys)
        feeder = self.host.start(FLEXLS, "feed", "--interface=e0", trust,
                                 *certificate(self, "feeder"))
        feeder.wait_for_log("listening on")
        link = isis_link.open_link(self.router, "e0")
        link.send(isis_link.frame(lsp(1)))
        server.wait_for_log("certificate verify failed")

        def has_the_route():
            return "Routes: 1\n" in self.ask("status", *keys).stdout

        certificate(self, "feeder", "ca")
        wait_for(has_the_route, "the renewed certificate")

        self.write("feeder.key", (self.folder / "ca.key").read_text())
        feeder.send_signal(signal.SIGHUP)
        feeder.wait_for_log("nothing has changed: .* do not match")
        server.stop()
        self.start_server(*keys)
        wait_for(has_the_route, "the last good certificate")
        feeder.wait_for_log("as they were: .* do not match")
