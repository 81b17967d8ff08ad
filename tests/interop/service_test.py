"""serve, feed and show over real sockets."""

import calendar
import signal
import subprocess

import grpc

from tests.support import bgpls
from tests.support.certificates import certificate, expiring_certificate
from tests.support.feed_client import ClientTestCase
from tests.support.harness import (FIXTURES, FLEX_ALGO, FLEXLS, OSPF, TestCase,
                                   output_of, wait_for)

# One LSP with algorithm 128 and an unknown sub-TLV in it.
LSP = bytes.fromhex("831b0100 14010000 002a 04b0 0000000000010000 00000001"
                    "0000 03 f20d c000020100 1a06 80000064 6300")


class ServiceTest(TestCase):
    def test_show_gives_the_bytes_of_translate(self):
        server = self.serve("--asn=64496", listen=f"unix:{self.folder}/s")
        for capture in FLEX_ALGO, OSPF:
            self.flexls("feed", server.flag, capture)
        for form in "text", "json", "bgp", "pcap":
            self.assertEqual(
                self.flexls("show", server.flag, f"--format={form}").stdout,
                self.flexls("translate", "--asn=64496", f"--format={form}",
                            FLEX_ALGO, OSPF).stdout)
        self.assertEqual(self.flexls("report", server.flag).stdout,
                         self.flexls("report", FLEX_ALGO, OSPF).stdout)
        self.assertIn("in use", self.flexls(
            "serve", f"--listen={server.address}", status=1).stderr)

    def test_a_file_stays_until_it_is_replaced(self):
        server = self.serve("--hold-time=0")
        other = FIXTURES / "freertr-isis.pcap"
        self.flexls("feed", server.flag, FLEX_ALGO)
        watch = self.start(FLEXLS, "show", server.flag, "--watch")
        watch.wait_for_log("@ end of table\n")
        self.flexls("feed", server.flag, FLEX_ALGO)
        self.flexls("feed", server.flag, OSPF)
        watch.wait_for_log("ospfv2")
        self.assertNotIn("isis", watch.log.split("end of table")[1])
        self.flexls("feed", server.flag, "--changes", other)
        self.assertEqual(self.table("show", server.flag),
                         self.table("translate", other, OSPF))
        watch.terminate()
        self.assertEqual(watch.wait(), 0)

    def test_a_recording_survives_a_crash_and_a_restart(self):
        path = self.folder / "field.flexls"
        server = self.serve(f"--record={path}")
        self.flexls("feed", server.flag, "--changes", FLEX_ALGO)
        server.stop()
        server = self.serve(f"--record={path}")
        server.terminate()
        self.assertEqual(server.wait(), 0)
        self.assertEqual(self.table("translate", f"{path}.1"),
                         self.table("translate", FLEX_ALGO))
        for wrong in self.folder, self.folder / "none/r":
            self.flexls("serve", "--listen=127.0.0.1:0", f"--record={wrong}",
                        status=1)

    def test_limits_refuse_by_name_and_a_missing_server_is_explained(self):
        server = self.serve("--max-routes=45")
        self.assertIn("max_routes", self.flexls(
            "feed", server.flag, FLEX_ALGO, status=1).stderr)
        self.assertEqual(self.table("show", server.flag), {})
        server.stop()
        self.assertIn("no connection",
                      self.flexls("show", server.flag, status=1).stderr)
        for address in "/run/flexls/socket", "localhost:99999":
            self.assertIn("must be HOST:PORT", self.flexls(
                "feed", f"--server={address}", OSPF, status=2).stderr)

    def test_plaintext_beyond_this_machine_needs_a_flag(self):
        for flag in "--listen=192.0.2.1:7179", "--metrics=192.0.2.1:9100":
            self.assertIn("--allow-plaintext",
                          self.flexls("serve", flag, status=2).stderr)

    def test_a_client_without_a_valid_certificate_is_refused(self):
        certificate(self, "ca")
        trust = f"--tls-ca={self.folder}/ca"
        identity = certificate(self, "server", "ca")
        server = self.serve(trust, *identity)
        for flags in (), (trust,), (trust, *certificate(self, "stranger")):
            self.flexls("feed", server.flag, *flags, OSPF, status=1)
        valid = (server.flag, trust, *certificate(self, "client", "ca"))
        self.assertEqual(self.table("show", *valid), {})
        self.flexls("feed", *valid, OSPF)
        self.assertEqual(len(self.table("show", *valid)), 42)
        self.flexls("show", self.serve(*identity).flag, trust)

    def test_a_key_that_openssl_would_refuse_stops_the_start(self):
        both = self.folder / "weak"
        output_of("openssl", "req", "-x509", "-newkey", "rsa:512", "-noenc",
                  "-subj", "/CN=weak", "-keyout", both, "-out", both)
        self.assertIn("too weak", self.flexls(
            "serve", "--listen=127.0.0.1:0", f"--tls-cert={both}",
            f"--tls-key={both}", status=1).stderr)

    def test_the_log_names_an_expired_certificate(self):
        certificate(self, "ca")
        trust = f"--tls-ca={self.folder}/ca"
        expired = expiring_certificate(
            self, "late", calendar.timegm((2020, 2, 2, 0, 0, 0)))
        words = "certificate '/CN=late'.* expired on Feb  2 00:00:00 2020"
        server = self.serve(trust, *certificate(self, "server", "ca"))
        self.flexls("show", server.flag, trust, *expired, status=1)
        server.wait_for_log("certificate verify failed")
        server = self.serve(*expired)
        server.wait_for_log(f"--tls-cert: {words}")
        self.assertRegex(
            self.flexls("show", server.flag, trust, status=1).stderr,
            "(?i)certificate.verify.failed")

    def test_sighup_changes_the_keys_and_keeps_connections(self):
        def trust(name):
            return f"--tls-ca={self.folder}/{name}"

        def answers(*flags):
            return subprocess.run([FLEXLS, "status", server.flag, *flags],
                                  capture_output=True).returncode == 0

        for authority in "old", "new":
            certificate(self, authority)
        old, new = ((trust(name), *certificate(self, f"{name}-client", name))
                    for name in ("old", "new"))
        flags = self.write("flags", trust("old"))
        server = self.serve(f"--flagfile={flags}",
                            *certificate(self, "server", "old"))
        watch = self.start(FLEXLS, "show", server.flag, "--watch", *old)
        watch.wait_for_log("end of table")

        self.write("server.key", (self.folder / "new.key").read_text())
        server.send_signal(signal.SIGHUP)
        server.wait_for_log("nothing has changed: .*do not match")
        certificate(self, "server", "new")
        self.write("flags", "")
        server.send_signal(signal.SIGHUP)
        server.wait_for_log("nothing has changed: only a restart")
        self.assertTrue(answers(*old))

        self.write("flags", trust("new"))
        server.send_signal(signal.SIGHUP)
        wait_for(lambda: answers(*new), "the new keys")
        self.assertFalse(answers(trust("new"), *old[1:]))
        self.flexls("feed", server.flag, *new, OSPF)
        watch.wait_for_log("ospfv2")


class PythonClientTest(ClientTestCase):
    SNAPSHOT = {"batch": {"begin_snapshot": True, "end_snapshot": True,
                          "updates": [{"level": 2, "put": LSP}]}}

    def test_feeds_and_subscribes(self):
        self.connect("--hold-time=0")
        routes = self.stub.Subscribe(self.messages.SubscribeRequest(),
                                     timeout=60)
        self.assertTrue(next(routes).end_of_table)
        feed = self.open_feed(self.SNAPSHOT)
        [diagnostic] = next(feed).diagnostics
        self.assertEqual(
            (diagnostic.code, diagnostic.tlv_path, diagnostic.offset),
            ("unsupported-sub-tlv", "242/26/99", 40))
        [route] = next(routes).announced
        self.assertEqual(bgpls.definitions(route.attribute),
                         [bytes.fromhex("80000064 0416 0002 02 63")])
        feed.cancel()
        self.assertEqual(next(routes).withdrawn, [route.nlri])

    def test_errors_have_the_documented_codes(self):
        self.connect("--max-message-bytes=1024")
        codes = grpc.StatusCode
        for request, code in (
                ({"source": {}}, codes.INVALID_ARGUMENT),
                ({"batch": {"end_snapshot": True}}, codes.INVALID_ARGUMENT),
                ({"batch": {"updates": [{"put": bytes(2000)}]}},
                 codes.RESOURCE_EXHAUSTED)):
            self.assertEqual(self.open_feed(request).code(), code)
        old = self.open_feed(self.SNAPSHOT)
        next(old)
        self.assertEqual(len(list(self.open_feed(self.SNAPSHOT, None))), 1)
        self.assertEqual(old.code(), codes.CANCELLED)

    def test_keepalives_find_a_frozen_daemon(self):
        self.connect("--hold-time=0", "--keepalive=1")
        fifo = self.folder / "fifo"
        output_of("mkfifo", fifo)
        feeder = self.start(FLEXLS, "feed", self.server.flag, "--changes",
                            fifo)
        with open(fifo, "wb") as capture:
            capture.write(FLEX_ALGO.read_bytes())
            capture.flush()
            self.server.wait_for_log("connected")
            feeder.send_signal(signal.SIGSTOP)
            self.server.wait_for_log("disconnected")
            feeder.send_signal(signal.SIGCONT)

    def test_health_and_reflection(self):
        self.connect()
        name = b"flexls.v1.LinkStateService"
        self.assertTrue(self.is_serving(name.decode()))
        reflect = self.channel.stream_stream(
            "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo")
        listed = next(reflect(iter([b"\x3a\x00"])))
        for service, message in (
                (name, b"FeedRequest"),
                (b"flexls.v1.AdminService", b"DropSourceRequest"),
                (b"grpc.health.v1.Health", b"HealthCheckRequest")):
            self.assertIn(service, listed)
            # Field 4 asks for the file that describes this name.
            self.assertIn(message, next(reflect(iter(
                [bytes([0x22, len(service)]) + service]))))

    def test_metrics_and_a_rate_limited_log(self):
        self.connect("--metrics=127.0.0.1:0")
        noise = {"batch": {"updates": [{"put": b"x"}] * 1500}}
        feed = self.open_feed(self.SNAPSHOT, noise, name='a"\n')
        next(feed)
        self.assertEqual(next(feed).omitted_diagnostics, 500)
        lines = self.metrics()
        for line in (
                "flexls_routes 1", "flexls_lsdb_pdus 1",
                "flexls_updates_total 1501",
                'flexls_diagnostics_total{code="malformed-pdu"} 1500',
                'flexls_unsupported_definitions{type="isis-l2 99"} 1',
                'flexls_source_connected{name="a\\"\\\\x0a",igp="isis",'
                'instance_id="0"} 1'):
            self.assertIn(line, lines)
        self.server.terminate()
        self.assertEqual(self.server.wait(), 0)
        wait_for(lambda: "not shown" in self.server.log, "the count")
        self.assertLess(self.server.log.count("\n"), 200)

    def test_a_binary_recording_is_one_protobuf_message(self):
        recording = self.recordings.Recording.FromString(
            (FIXTURES / "version-1.flexls").read_bytes())
        self.assertEqual((recording.version, recording.records[0].source.name),
                         (1, "ospfd"))
