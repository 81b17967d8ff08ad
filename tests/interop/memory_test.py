"""Each reader and queue of a daemon gets more than it may grow by."""

import contextlib
import os
import pathlib
import re
import signal
import socket
import struct

import grpc

from tests.support.bgp_peer import SPEAKER_FLAGS, BgpPeer
from tests.support.captures import fletcher
from tests.support.feed_client import ClientTestCase, batch, snapshot
from tests.support.harness import FLEXLS, wait_for
from tests.support.large import MIB, PADDING, field, puts, unchecked_lsp


def peak_of(process):
    """Of its resident memory, in MiB. RLIMIT_DATA would count the stacks and
    arenas of threads, whose number depends on the machine."""
    status = pathlib.Path(f"/proc/{process.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1024


def with_prefixes(metric):
    """A router with 5,000 routes, all of which change with the metric."""
    return unchecked_lsp(1, b"".join(
        struct.pack("!BBIBHH", 135, 9, metric, 32, 0x0a00, n)
        for n in range(5000)))


class MemoryTest(ClientTestCase):
    @contextlib.contextmanager
    def growth_below(self, mebibytes, process=None):
        process = process or self.server
        before = peak_of(process)
        yield
        self.assertLess(peak_of(process) - before, mebibytes)

    def feed(self, batches, name=""):
        """Returns the refusal, if any. Each batch is its encoded fields."""
        def requests():
            yield self.messages.FeedRequest(source={
                "name": name, "igp": "IGP_ISIS", "skip_checksums": True,
                "keep_routes": True}).SerializeToString()
            yield from (field(0x12, fields) for fields in batches)

        call = self.channel.stream_stream("/flexls.v1.LinkStateService/Feed")
        try:
            for _ in call(requests(), timeout=120, wait_for_ready=True):
                pass
        except grpc.RpcError as error:
            return error.details()
        return ""

    def test_a_feed_is_refused_as_it_passes_a_limit(self):
        empty_puts = b"\x12\x02\x1a\x00" * 1_000_000
        for flag, batches in (
            ("--max-message-bytes=1000000", [empty_puts]),
            ("--max-batch-updates=1000", [empty_puts]),
            ("--max-source-pdus=1000",
             (puts(*map(unchecked_lsp, range(n, n + 1000)))
              for n in range(0, 200_000, 1000))),
            ("--max-source-bytes=1000000",
             (puts(unchecked_lsp(n, PADDING)) for n in range(1000))),
        ):
            with self.subTest(flag):
                self.connect(flag)
                self.assertEqual(self.feed([puts(unchecked_lsp(1))], "a"), "")
                table = self.table("show", self.server.flag)
                with self.growth_below(24):
                    refusal = self.feed(batches, "b")
                self.assertIn(flag[2:].split("=")[0].replace("-", "_"), refusal)
                self.assertLessEqual(
                    table.items(), self.table("show", self.server.flag).items())

    def test_each_limit_discards_the_open_snapshot(self):
        for flag in ("--max-message-bytes=1024", "--max-batch-updates=3",
                     "--max-source-pdus=3", "--max-routes=3"):
            with self.subTest(flag):
                path = self.folder / flag
                self.connect(flag, f"--record={path}")
                feed = self.open_feed()
                feed.send(snapshot(unchecked_lsp(1)))
                table = self.table("show", self.server.flag)
                feed.send(batch(unchecked_lsp(2), begin_snapshot=True))
                with self.assertRaisesRegex(grpc.RpcError, "RESOURCE_EXH"):
                    feed.send(batch(*map(unchecked_lsp, range(3, 50)),
                                    end_snapshot=True))
                self.assertEqual(self.table("show", self.server.flag), table)
                self.assertEqual(self.table("translate", path), table)

    def test_sources_past_the_limit_take_nothing(self):
        self.connect("--max-sources=2")
        lsps = puts(*(unchecked_lsp(n, PADDING) for n in range(16)))
        with self.growth_below(24):
            refusals = [self.feed([lsps], str(n)) for n in range(60)]
        self.assertIn("max_sources", refusals[-1])

    def test_a_stalled_subscriber_and_peer_are_owed_only_the_last_state(self):
        peer = BgpPeer(self)
        self.connect(*SPEAKER_FLAGS, peer.flag, "--startup-wait=0",
                     "--keepalive=1000", "--metrics=127.0.0.1:0")
        watch = self.start(FLEXLS, "show", self.server.flag, "--watch")
        watch.wait_for_log("end of table")
        watch.send_signal(signal.SIGSTOP)
        wait_for(lambda: peer.ends_of_rib, "the session")
        peer.reading.clear()
        versions = [puts(with_prefixes(metric)) for metric in range(1, 11)]
        # Two million changes, whose NLRIs alone take 70 MiB.
        with self.growth_below(40):
            self.assertEqual(self.feed(versions * 40), "")
        self.assertIn("flexls_readers 2", self.metrics())

    def test_the_spool_of_a_stalled_recording_keeps_64_mib(self):
        os.mkfifo(path := self.folder / "pipe")
        self.addCleanup(os.close, os.open(path, os.O_RDONLY | os.O_NONBLOCK))
        self.connect(f"--record={path}")
        lsps = puts(*(unchecked_lsp(n, PADDING) for n in range(4)))
        with self.growth_below(128):
            self.assertEqual(self.feed([lsps] * 1000), "")
        self.assertIn("stalled", self.status()["recording_error"])

    def test_a_log_that_nobody_reads_keeps_few_lines(self):
        self.server, address = self.serve_with_stalled_log()
        self.channel = self.enterContext(grpc.insecure_channel(address))
        self.assertEqual(self.feed([]), "")
        # Each empty put is a line of 90 bytes.
        with self.growth_below(16):
            self.assertEqual(self.feed([puts(b"") * 1000] * 400), "")

    def test_requests_for_metrics_that_never_end(self):
        self.connect("--metrics=127.0.0.1:0")
        port = int(self.server.wait_for_log(r"metrics on port (\d+)")[1])
        self.metrics()
        with self.growth_below(6), contextlib.ExitStack() as clients:
            for size in 16 * MIB, *[16_000] * 800:
                client = clients.enter_context(
                    socket.create_connection(("127.0.0.1", port), timeout=60))
                with contextlib.suppress(ConnectionError):
                    client.sendall(b"x" * size)
            self.assertIn("flexls_readers 0", self.metrics())

    def test_a_feeder_keeps_one_copy_of_an_lsa_while_the_server_is_away(self):
        def notification(sequence):
            """Of ospfd's API, with an opaque LSA (RFC 5250 appendix A.2)."""
            lsa = b"\0\1" + fletcher(struct.pack(
                "!xBIII2xH", 10, 200 << 24, 1, 0x80000000 + sequence,
                20 + len(PADDING)) + PADDING, 14)
            return struct.pack("!BBH16x", 1, 12, 12 + len(lsa)) + lsa

        ospfd = self.enterContext(socket.create_server(("127.0.0.1", 0)))
        ospfd.settimeout(60)
        address = f"unix:{self.folder}/s"
        feeder = self.start(
            FLEXLS, "feed", f"--server={address}", "--whole-database",
            f"--frr-ospf=127.0.0.1:{ospfd.getsockname()[1]}")
        requests, (host, port) = ospfd.accept()
        self.enterContext(requests)
        notifications = self.enterContext(
            socket.create_connection((host, port + 1), timeout=60))
        with self.growth_below(24, feeder):
            for message in [notification(1), notification(2)] * 1000:
                notifications.sendall(message)
            self.connect(listen=address)
            wait_for(lambda: any(
                source.get("pdus")
                for source in self.status().get("sources", [])), "the LSA")
