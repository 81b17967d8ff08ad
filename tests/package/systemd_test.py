"""The package under a real systemd. tools/test-systemd runs it in a root of
its own, since it installs packages and changes the network."""

import contextlib
import os
import pathlib
import signal
import socket
import subprocess
import time
import unittest
import urllib.request

from tests.support.bgp_peer import SPEAKER_FLAGS, BgpPeer
from tests.support.certificates import certificate, expiring_certificate
from tests.support.harness import FLEXLS, OSPF, TestCase, output_of, wait_for
from tests.support.isis_lab import NET, IsisCase

SERVER, FEEDER = "flexls.service", "flexls-feed@lab.service"
ETC = pathlib.Path("/etc/flexls")
SOCKET = "unix:/run/flexls/socket"
IP_MINTTL = 21


def setUpModule():
    if b"container=flexls\0" not in pathlib.Path(
            "/proc/1/environ").read_bytes():
        raise unittest.SkipTest("only tools/test-systemd may run this")


def systemctl(*arguments):
    """Whether it succeeded."""
    return subprocess.run(["systemctl", *arguments], capture_output=True,
                          timeout=120).returncode == 0


def show(unit, name):
    return output_of("systemctl", "show", "-P", name, unit).strip()


def configure(unit, *flags):
    name = "serve" if unit == SERVER else "feed-lab"
    (ETC / f"{name}.flags").write_text("\n".join(flags),
                                       errors="surrogateescape")


class PackageCase(TestCase):
    def install(self, package="new.deb"):
        output_of("dpkg", "--force-confold", "--install", package)
        self.addCleanup(self.purge)

    def purge(self):
        (ETC / "feed-lab.flags").unlink(missing_ok=True)
        output_of("dpkg", "--purge", "flexls")
        systemctl("reset-failed")

    def start_unit(self, unit, *flags):
        configure(unit, *flags)
        self.assertTrue(systemctl("start", unit), show(unit, "StatusText"))

    def status(self, *flags):
        return self.routes("status", *flags)[0]


class ServerTest(PackageCase):
    def setUp(self):
        super().setUp()
        self.install()

    def test_installing_starts_nothing_and_the_units_are_sound(self):
        self.assertEqual(show(SERVER, "ActiveState"), "inactive")
        self.assertFalse(systemctl("is-enabled", SERVER))
        self.assertEqual(subprocess.getstatusoutput(
            f"systemd-analyze verify --man=no {SERVER} {FEEDER}"), (0, ""))

    def test_it_is_ready_for_a_call_or_a_reload_once_it_has_started(self):
        for _ in range(10):
            self.assertTrue(systemctl("restart", SERVER))
            pid = show(SERVER, "MainPID")
            self.assertTrue(systemctl("reload", SERVER))
            self.assertEqual(self.status()["routes"], 0)
            self.assertEqual(show(SERVER, "MainPID"), pid)
            self.assertEqual(show(SERVER, "StatusText"), "reload 1 succeeded")
        self.assertTrue(systemctl("stop", SERVER))
        self.assertEqual(show(SERVER, "Result"), "success")

    def test_a_bad_flag_fails_the_start_for_good(self):
        configure(SERVER, "--nonsense")
        self.assertFalse(systemctl("start", SERVER))
        self.assertEqual(show(SERVER, "ActiveState"), "failed")
        self.assertIn("--nonsense", show(SERVER, "StatusText"))

    def test_a_bad_reload_fails_each_time_and_changes_nothing(self):
        peer = BgpPeer(self)
        self.start_unit(SERVER, *SPEAKER_FLAGS, peer.flag)
        pid = show(SERVER, "MainPID")
        wait_for(lambda: self.status()["peers"][0]["sessions"], "the session")
        for bad in ("--nonsense", "--nonsense", "--nonsense" * 1000,
                    "--bgp-peer=\udcff nonsense"):
            configure(SERVER, *SPEAKER_FLAGS, bad)
            self.assertFalse(systemctl("reload", SERVER))
            self.assertRegex(show(SERVER, "StatusText"), "failed, .*nonsense")
        self.assertEqual(self.status()["peers"][0]["state"], "established")
        configure(SERVER)
        self.assertTrue(systemctl("reload", SERVER))
        self.assertEqual(self.status()["peers"], [])
        self.assertEqual(show(SERVER, "MainPID"), pid)

    def test_it_comes_up_when_its_address_does(self):
        configure(SERVER, "--listen=192.0.2.1:7179", "--allow-plaintext",
                  "--bgp-listen=192.0.2.1")
        self.assertFalse(systemctl("start", SERVER))
        wait_for(lambda: "cannot listen on" in show(SERVER, "StatusText"),
                 "the cause")
        wait_for(lambda: int(show(SERVER, "NRestarts")) >= 9, "9 s and more")
        output_of("ip", "address", "add", "192.0.2.1/32", "dev", "lo")
        self.addCleanup(output_of, "ip", "address", "del", "192.0.2.1/32",
                        "dev", "lo")
        wait_for(lambda: show(SERVER, "ActiveState") == "active", "the start")
        self.assertEqual(self.status("--server=192.0.2.1:7179")["routes"], 0)

    def test_the_sandbox_allows_port_179_an_interface_and_a_high_ttl(self):
        peer = BgpPeer(self)
        peer.listener.setsockopt(socket.IPPROTO_IP, IP_MINTTL, 255)
        key = ETC / "key"
        self.addCleanup(key.unlink)
        key.write_text("secret")
        self.start_unit(
            SERVER, *SPEAKER_FLAGS, f"{peer.flag},interface=lo",
            "--bgp-listen=::", f"--bgp-peer=127.0.0.3,passive,md5-file={key}",
            "--bgp-peer=127.0.0.2,passive,interface=lo,ttl-security=1")
        self.flexls("feed", OSPF)
        expected = self.table("translate", "--asn=64496", OSPF)
        wait_for(lambda: peer.table == expected, "the table")
        with socket.socket() as caller:
            caller.setsockopt(socket.IPPROTO_IP, socket.IP_TTL, 255)
            caller.settimeout(60)
            caller.bind(("127.0.0.2", 0))
            caller.connect(("127.0.0.1", 179))
            self.assertEqual(caller.recv(99)[18], 1)  # An OPEN.

    def test_lines_that_nobody_reads_are_dropped_and_counted(self):
        os.mkfifo(path := self.folder / "log")
        log = os.open(path, os.O_RDWR | os.O_NONBLOCK)
        self.addCleanup(os.close, log)
        override = pathlib.Path(f"/run/systemd/system/{SERVER}.d/log.conf")
        override.parent.mkdir(exist_ok=True)
        override.write_text(f"[Service]\nStandardError=file:{path}\n")
        self.addCleanup(override.unlink)
        systemctl("daemon-reload")
        peer = BgpPeer(self)
        self.start_unit(SERVER, *SPEAKER_FLAGS, peer.flag,
                        "--metrics=127.0.0.1:9179")
        configure(SERVER, "--nonsense" * 3000)
        for _ in range(12):
            self.assertFalse(systemctl("reload", SERVER))
        self.flexls("feed", OSPF)
        expected = self.table("translate", "--asn=64496", OSPF)
        wait_for(lambda: peer.table == expected, "the table")
        with urllib.request.urlopen("http://127.0.0.1:9179/metrics") as page:
            self.assertRegex(page.read(), rb"log_lines_dropped_total [1-9]")
        text = bytearray()

        def read_on():
            with contextlib.suppress(BlockingIOError):
                text.extend(os.read(log, 1 << 20))
            return b"line(s) dropped" in text
        wait_for(read_on, "the count")


class FeederTest(PackageCase, IsisCase):
    """The feeder is the IS-IS neighbor of FRR, with a key."""

    def setUp(self):
        super().setUp()
        self.near.ip("link add edge0 type veth peer name edge0 netns 1")
        self.addCleanup(output_of, "ip", "link", "delete", "edge0")
        self.near.ip("link set edge0 up")
        self.near.ip("address add 198.51.100.5/30 dev edge0")
        output_of("ip", "link", "set", "edge0", "up")
        output_of("ip", "address", "add", "198.51.100.6/30", "dev", "edge0")
        self.start_network(edge=" isis password md5 secret")

    def publish(self, name, text):
        """A file that the units alone can read."""
        path = ETC / name
        path.write_text(text)
        self.addCleanup(path.unlink, missing_ok=True)
        if subprocess.run(["chgrp", "-f", "flexls-daemons", path],
                          capture_output=True).returncode == 0:
            path.chmod(0o640)
        return path

    def start_both(self, server=(), feeder=()):
        self.start_unit(SERVER, *SPEAKER_FLAGS, self.peer.flag,
                        "--graceful-restart=120", *server)
        self.start_unit(
            FEEDER, "--isis=edge0", f"--net={NET}",
            "--isis-hello-auth=hmac-md5",
            f"--isis-hello-key-file={self.publish('key', 'secret')}", *feeder)
        self.wait_for_the_captured_table()

    def wait_for_a_new_table(self, ends_of_rib):
        wait_for(lambda: self.peer.ends_of_rib > ends_of_rib, "End-of-RIB")
        self.wait_for_the_captured_table()

    def test_the_socket_is_for_the_units_alone_and_each_survives_a_crash(self):
        self.install()
        self.start_both([f"--listen={SOCKET}"], [f"--server={SOCKET}"])
        other = subprocess.run([FLEXLS, "status", f"--server={SOCKET}"],
                               user="nobody", group="nogroup", extra_groups=[],
                               capture_output=True, text=True)
        self.assertIn("Permission denied", other.stderr)

        wait_for(lambda: self.peer.ends_of_rib, "End-of-RIB")
        os.kill(int(show(SERVER, "MainPID")), signal.SIGKILL)
        self.wait_for_a_new_table(1)
        os.kill(int(show(FEEDER, "MainPID")), signal.SIGKILL)
        self.far.ip("address add 192.0.2.77/32 dev lo")
        wait_for(lambda: self.has_prefix("192.0.2.77"), "the new prefix")
        self.assertEqual([show(unit, "NRestarts") for unit in (SERVER, FEEDER)],
                         ["1", "1"])

    def test_a_reload_keeps_the_feeder_and_its_adjacency(self):
        self.install()
        self.start_both()
        pid = show(FEEDER, "MainPID")
        self.publish("key", "")
        self.assertFalse(systemctl("reload", FEEDER))
        self.assertRegex(show(FEEDER, "StatusText"), "failed, .*/key")
        self.publish("key", "secret\nnext")
        self.assertTrue(systemctl("reload", FEEDER))
        self.near.vtysh("configure", "interface edge0",
                        "isis password md5 next")
        time.sleep(12)  # Longer than the holding time of near.
        self.assertEqual(show(FEEDER, "MainPID"), pid)
        [source] = self.status()["sources"]
        self.assertEqual((source["state"], source["last_error"]),
                         ("complete", None))
        for _ in range(10):
            self.assertTrue(systemctl("restart", FEEDER))
            self.assertTrue(systemctl("reload", FEEDER))
        configure(FEEDER, "--isis=edge0")
        self.assertFalse(systemctl("restart", FEEDER))
        self.assertEqual(show(FEEDER, "ActiveState"), "failed")

    def test_a_renewed_certificate_is_used_without_a_reload(self):
        def identity(name):
            return [
                f"--tls-{flag}="
                f"{self.publish(file, (self.folder / file).read_text())}"
                for flag, file in (("ca", "ca"), ("cert", name),
                                   ("key", f"{name}.key"))]

        self.install()
        certificate(self, "ca")
        certificate(self, "server", "ca")
        expiring_certificate(self, "feeder", end := time.time() + 20)
        self.start_both(identity("server"), identity("feeder"))
        certificate(self, "feeder", "ca")
        identity("feeder")
        wait_for(lambda: time.time() > end + 1, "the old one to expire")
        ends_of_rib = self.peer.ends_of_rib
        self.assertTrue(systemctl("restart", SERVER))
        self.wait_for_a_new_table(ends_of_rib)

    def test_an_upgrade_restarts_the_server_alone_and_removal_stops_all(self):
        self.install("old.deb")
        self.start_both()
        self.assertTrue(systemctl("enable", SERVER, FEEDER))
        wait_for(lambda: self.peer.ends_of_rib, "End-of-RIB")
        server, feeder = show(SERVER, "MainPID"), show(FEEDER, "MainPID")
        self.install()
        self.assertNotIn(show(SERVER, "MainPID"), (server, "0"))
        self.assertEqual(show(FEEDER, "MainPID"), feeder)
        self.wait_for_a_new_table(1)
        # A feeder too old for a reload is started again instead.
        systemctl("reload", FEEDER)
        wait_for(lambda: systemctl("reload", FEEDER), "a feeder that reloads")

        configure(SERVER, "--nonsense")
        self.install()
        self.assertEqual(show(SERVER, "ActiveState"), "failed")
        self.start_unit(SERVER)

        output_of("dpkg", "--remove", "flexls")
        for unit in SERVER, FEEDER:
            self.assertEqual(
                [show(unit, name) for name in ("LoadState", "MainPID")],
                ["not-found", "0"])
        self.assertEqual(
            list(pathlib.Path("/etc/systemd").rglob("flexls*")), [])
        self.assertFalse(os.path.exists("/run/flexls"))
        self.assertTrue((ETC / "serve.flags").exists())
        self.purge()
        self.assertFalse((ETC / "serve.flags").exists())
