"""Live capture through outages, judged by what a BGP peer sees."""

import re
import signal
import time

from tests.support import isis_link as isis
from tests.support.feeding import FeedCase
from tests.support.frr import Router, needs_namespaces
from tests.support.harness import wait_for
from tests.support.isis import lsp
from tests.support.proxy import Proxy


@needs_namespaces
class CaptureTest(FeedCase):
    def setUp(self):
        super().setUp()
        self.near, self.far = Router(self, 1), Router(self, 2)
        self.connect()

    def connect(self):
        self.near.connect(self.far, "link0")
        self.link = isis.open_link(self.far, "link0")

    def capture(self, *flags, **options):
        feed = self.start_feed(self.near, "--interface=link0", *flags,
                               **options)
        feed.wait_for_log("listening on")
        return feed

    def flood(self, system, name=None, **fields):
        name = name or f"r{system}"
        self.link.send(isis.frame(
            lsp(system, isis.tlv(137, name.encode()), **fields)))

    def say_hello(self, hold=60):
        self.link.send(isis.frame(isis.hello(1, hold=hold)))

    def wait_for_names(self, *names):
        wait_for(lambda: self.host_names() == set(names), f"routers {names}")

    def test_a_restart_on_a_link_with_only_hellos_withdraws_nothing(self):
        self.start_server("--hold-time=4")
        feed = self.capture()
        self.flood(1)
        self.flood(2)
        self.wait_for_names("r1", "r2")
        # The successor opens no stream until it hears the IGP.
        successor = self.capture()
        feed.stop()
        self.say_hello()
        wait_for(lambda: self.server.log.count(") connected") == 2, "a stream")
        time.sleep(5)  # Outlasts the hold time. Longer does no harm.
        self.flood(2)
        self.flood(3)
        self.wait_for_names("r1", "r2", "r3")
        self.assertEqual(self.withdrawn(), [])

        # What is not refreshed by --complete-after is gone.
        self.capture("--complete-after=1")
        successor.stop()
        wait_for(lambda: self.flood(2) or self.flood(3)
                 or self.host_names() == {"r2", "r3"}, "r1 to go")

    def test_a_server_that_hangs_costs_no_lsp(self):
        self.start_server()
        self.server.send_signal(signal.SIGSTOP)
        feed = self.capture()
        # Each frame takes a block of the capture's ring, which has 64.
        for system in range(1, 301):
            self.flood(system)
            time.sleep(0.02)
        self.server.send_signal(signal.SIGCONT)
        self.wait_for_names(*(f"r{system}" for system in range(1, 301)))
        self.assertNotIn("dropped", feed.log)

    def test_a_purge_heard_without_a_stream_arrives(self):
        self.start_server()
        proxy = Proxy(self, f"{self.folder}/proxy.sock",
                      f"{self.folder}/flexls.sock")
        through_proxy = f"--server=unix:{proxy.address}"
        feed = self.capture(server=through_proxy)
        self.flood(1)
        self.wait_for_names("r1")
        # Of what an earlier feeder left, too.
        feed.stop()
        feed = self.capture(server=through_proxy)
        self.flood(2)
        self.flood(3)
        self.wait_for_names("r1", "r2", "r3")
        proxy.flowing.clear()
        proxy.cut()
        feed.wait_for_log("trying again")
        for system in 1, 2:
            self.flood(system, lifetime=0)
        # Once the feeder complains of this frame, it has heard the purges.
        self.link.send(isis.frame(lsp(9)[:-1] + b"\1"))
        feed.wait_for_log("checksum")
        proxy.flowing.set()
        self.wait_for_names("r3")

    def test_a_source_past_a_limit_backs_off_and_expires(self):
        self.start_server("--max-source-pdus=2", "--hold-time=3")
        feed = self.capture("--complete-after=0")
        self.flood(1)
        self.flood(2)
        self.wait_for_names("r1", "r2")
        start = time.monotonic()
        self.flood(3)
        self.wait_for_names()
        wait_for(lambda: feed.log.count("max_source_pdus") >= 6, "refusals")
        # 0.25 s, doubled each time. Load can only make it longer.
        self.assertGreater(time.monotonic() - start, 7.5)
        self.flood(3, lifetime=0)
        self.wait_for_names("r1", "r2")

    def test_a_link_that_fails_is_stale_until_it_is_back(self):
        self.start_server("--hold-time=1")
        self.capture()
        self.flood(1)

        def expect_stale(reason):
            self.assertIn(reason, self.wait_for_state("stale"))
            self.wait_for_names()

        def expect_recovery():
            wait_for(lambda: self.say_hello(hold=3) or self.flood(1)
                     or self.host_names() == {"r1"}, "the router again")

        self.wait_for_names("r1")
        for router, reason in (self.near, "is down"), (self.far, "carrier"):
            router.ip("link set link0 down")
            expect_stale(reason)
            router.ip("link set link0 up")
            self.link = isis.open_link(self.far, "link0")
            expect_recovery()
        expect_stale("hellos on link0 have stopped")
        expect_recovery()
        self.near.ip("link delete link0")
        expect_stale("link0")
        self.connect()
        expect_recovery()

    def test_drops_are_reported(self):
        self.start_server()
        feed = self.capture()
        self.flood(1)
        self.wait_for_names("r1")
        feed.send_signal(signal.SIGSTOP)
        for _ in range(20_000):
            self.link.send(isis.frame(isis.hello(1, bytes(1400))))
        feed.send_signal(signal.SIGCONT)
        feed.wait_for_log("link0 dropped")
        wait_for(lambda: int(self.source()["dropped_packets"]) == sum(
            map(int, re.findall(r"dropped (\d+)", feed.log))), "the count")
