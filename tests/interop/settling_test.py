"""Flaps at a source's root, and lost sources, judged by the BGP peer."""

import time

from tests.support import isis
from tests.support.bgp_peer import SPEAKER_FLAGS, BgpPeer
from tests.support.c_feeder import Feeder, FeederCase, named
from tests.support.feed_client import (ClientTestCase, batch, condition,
                                       snapshot)
from tests.support.harness import wait_for

ROOT = f"root {1:012x}"
CHAIN = {1: [2], 2: [1, 3], 3: [2, 4], 4: [3]}


def router(number, neighbors=None, sequence=1, name=None):
    return named(number, name or f"r{number}",
                 CHAIN[number] if neighbors is None else neighbors, sequence)


def chain(*changed):
    """The LSPs of the chain, with `changed` in the place of their own."""
    return list({lsp[12:20]: lsp
                 for lsp in (*map(router, CHAIN), *changed)}.values())


def purge(number, sequence=1):
    return isis.lsp(number, sequence=sequence, lifetime=0)


def rooted(request, root=1):
    return {"batch": {**request["batch"], "root": root.to_bytes(6, "big")}}


class Case(ClientTestCase, FeederCase):
    def wait_for_names(self, *names):
        wait_for(lambda: self.host_names() == set(names), f"routers {names}")

    def wait_for_reason(self, text):
        wait_for(lambda: text in (self.source().get("reason") or ""), text)


class DaemonTest(Case):
    """feeder.c in r1, at one end of a chain."""

    def start_daemon(self, *flags):
        self.start_server("--startup-wait=0", *flags)
        self.feeder = Feeder(self)
        self.feeder.tell(ROOT, *chain(), "synced")
        self.wait_for_table(self.routes_of(chain()))
        self.wait_for_state("complete")

    def come_back(self, *lsps):
        self.feeder.tell("down")
        self.wait_for_state("stale")
        self.feeder.tell("up", *chain(*lsps), "synced")
        self.wait_for_reason("two-way")

    def expect_no_loss(self, *lsps):
        # The new name shows that all before it has reached the peer.
        lsps = chain(*lsps, router(4, sequence=9, name="last"))
        self.feeder.tell(*lsps)
        self.wait_for_table(self.routes_of(lsps))
        self.wait_for_state("complete")
        self.assertEqual(self.withdrawn(), [])

    def test_the_routes_stay_until_the_neighbor_lists_the_root_again(self):
        self.start_daemon()
        self.come_back(router(1, [], 2), router(2, [3], 2))
        self.feeder.tell(router(1, sequence=3))
        time.sleep(4)  # Longer than a root that is merely alone may wait.
        self.expect_no_loss(router(1, sequence=3), router(2, sequence=3))

    def test_a_root_loses_its_neighbor_just_before_it_says_stale(self):
        self.start_daemon()
        for sequence, last in (3, router(1, [], 2)), (5, purge(1, 4)):
            self.feeder.tell(last)
            self.wait_for_state("syncing")
            self.feeder.tell("down")
            self.wait_for_state("stale")
            back = router(1, sequence=sequence)
            self.feeder.tell("up", *chain(back), "synced")
            self.expect_no_loss(back)

    def test_the_wait_has_a_bound(self):
        self.start_daemon("--hold-time=4")
        self.come_back(router(2, [3], 2))
        self.wait_for_names("r1")
        self.wait_for_state("complete")

    def test_a_daemon_that_never_gets_an_adjacency_loses_the_old_routes(self):
        self.start_daemon("--hold-time=3")
        self.feeder.input.close()
        self.feeder.wait_for_log("stopped")
        feeder = Feeder(self)
        feeder.tell(ROOT, router(1, []))
        self.wait_for_names("r1")
        self.assertEqual(self.source()["state"], "syncing")
        feeder.tell("up", *chain(router(1, sequence=2)), "synced")
        self.wait_for_table(self.routes_of(chain()))


class GrpcTest(Case):
    def connect(self, *flags):
        super().connect(*SPEAKER_FLAGS, self.peer.flag, *flags)

    def feed(self, name, request):
        feed = self.open_feed(name=name)
        feed.send(request)
        return feed

    def test_a_feed_that_sends_changes_while_it_syncs_loses_nothing(self):
        self.connect()
        feed = self.feed("a", rooted(snapshot(*chain())))
        for request in (batch(router(1, [], 2)), condition("STALE"),
                        condition("SYNCING"), batch(router(2, [3], 2)),
                        batch(router(1, sequence=3)), condition("COMPLETE"),
                        batch(router(2, sequence=3, name="back"))):
            feed.send(request)
        self.wait_for_names("r1", "back", "r3", "r4")
        self.assertEqual(self.withdrawn(), [])

    def test_an_lsp_that_runs_out_beyond_a_partition_stays(self):
        self.connect()
        west = router(1), router(2, [1], 2)
        east = router(3, [4], 2), router(4)
        far = self.feed("east", rooted(snapshot(*east), root=4))
        near = self.feed("west", rooted(snapshot(*west, router(3), router(4))))
        far.send(condition("STALE"))
        near.send({"batch": {"updates": [
            {"level": 2, "remove": router(4)[12:20]}]}})
        near.send(batch(router(1, sequence=2, name="last")))
        self.wait_for_names("last", "r2", "r3", "r4")
        self.assertEqual(self.withdrawn(), [])

    def test_a_named_source_is_missing_until_it_comes_and_once_it_went(self):
        self.connect("--wait-for=a", "--wait-for=b", "--hold-time=0",
                     "--metrics=127.0.0.1:0")

        def expect_missing(*names):
            wait_for(lambda: self.status()["missing"] == list(names), names)
            for name in "ab":
                self.assertIn(f'flexls_source_missing{{name="{name}"}} '
                              f"{int(name in names)}", self.metrics())

        expect_missing("a", "b")
        one = self.feed("a/one", snapshot(router(1)))
        self.feed("a/two", snapshot(router(2)))
        self.feed("b", snapshot(router(3)))
        expect_missing()
        one.cancel()
        self.wait_for_names("r2", "r3")
        expect_missing("a")
        self.assertRegex(
            self.flexls("status", self.server.flag).stdout.decode(),
            r"(?s)missing: 'a'\n.*\na/one +isis +0 +stale .*it is missing")
        self.assertIn('flexls_source_state{name="a/one",igp="isis",'
                      'instance_id="0",state="stale"} 1', self.metrics())
        self.feed("a/one", snapshot(router(1)))
        expect_missing()

    def test_a_root_that_matches_no_router_is_named(self):
        counter = 'flexls_diagnostics_total{code="unmatched"}'
        for flags, root in ([], 9), (["--root=0000.0000.0009"], 1):
            self.peer = BgpPeer(self)
            self.connect("--metrics=127.0.0.1:0", *flags)
            self.assertIn(f"{counter} 0", self.metrics())
            feed = self.open_feed()
            answer = feed.send(rooted(snapshot(*chain()), root))
            text = "the root 0000.0000.0009 matches no router"
            self.assertIn(text, answer.diagnostics[0].found)
            self.assertIn(f"{counter} 1", self.metrics())
            self.assertEqual(self.source()["reason"], text)
            self.assertEqual(self.peer.table, {})

            feed.send(batch(named(9, "r9", [1]), router(1, [9], 2)))
            self.wait_for_names("r1", "r9")
            self.assertIsNone(self.source()["reason"])

    def test_changes_that_waited_are_refused_in_the_name_of_the_limit(self):
        self.connect("--max-routes=10")
        feed = self.open_feed()
        feed.send(rooted(snapshot(*chain())))
        feed.send(batch(router(1, range(20, 40), 2)))
        self.assertEqual(feed.code().name, "RESOURCE_EXHAUSTED")
        self.assertIn("max_routes", feed.details())

    def test_a_recording_is_not_misread_in_silence(self):
        def complaint(command, fields, status):
            text = isis.recording(router(1)).replace(
                "batch {", "batch { " + fields)
            return self.flexls(*command.split(), self.write("in", text),
                               status=status).stderr

        for command in "translate", "report --changes":
            self.assertIn("0009 matches no router",
                          complaint(command, r'root: "\0\0\0\0\0\x09"', 0))
        for fields in ("remembered: true",
                       "condition { state: SOURCE_STATE_STALE }"):
            self.assertIn("record 2: only a server",
                          complaint("translate", fields, 1))
