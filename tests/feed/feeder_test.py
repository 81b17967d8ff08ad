"""The C feed client beside `flexls serve`, judged by the BGP peer.

FLEXLS_FEEDER is the program of docs/examples/feeder.c.
"""

import ctypes
import os
import re
import signal

from tests.support import isis, pdus
from tests.support.c_feeder import Feeder, FeederCase, named, removal
from tests.support.harness import FLEX_ALGO, FLEXLS, OSPF, output_of, wait_for


class OutageTest(FeederCase):
    def test_the_peer_ends_right_after_kills_and_freezes(self):
        ospf, feeder = Feeder(self, "ospfv2"), Feeder(self)
        ospf.tell(*pdus.lines_of(FLEXLS, OSPF), "synced")
        lsps = {router: named(router, "first") for router in range(1, 3001)}
        feeder.tell(*lsps.values(), "synced")
        feeder.wait_for_log("no connection to")

        def change(step):
            """More than a pipe or a socket holds, and some routers go."""
            for router in lsps:
                lsps[router] = named(router, f"{step:0200}", sequence=step)
            gone = list(lsps)[:100]
            feeder.tell(*lsps.values(), *map(removal, gone))
            for router in gone:
                del lsps[router]
            feeder.catch_up(10 + step)

        def check():
            self.wait_for_table({**self.translate(OSPF),
                                 **self.routes_of(lsps.values())})

        self.start_server()
        check()
        feeder.wait_for_log("connected to the server\n")
        self.server.stop()
        change(2)
        self.start_server()
        check()

        self.server.send_signal(signal.SIGSTOP)
        change(3)
        self.server.send_signal(signal.SIGCONT)
        check()

        # Frozen until the feed gives up on the connection.
        self.server.send_signal(signal.SIGSTOP)
        errors = feeder.log_path.read_text().count("trying again")
        change(4)
        # Well before the minute that current gRPC takes by default.
        wait_for(lambda: feeder.log_path.read_text().count("trying again")
                 > errors, "the feed to give up", seconds=40)
        change(5)
        self.server.send_signal(signal.SIGCONT)
        check()

        # Killed while it is frozen, with changes on their way.
        self.server.send_signal(signal.SIGSTOP)
        change(6)
        self.server.stop()
        self.start_server()
        check()

        # The signal reaches the host's loop, and none of the feed's threads.
        self.server.send_signal(signal.SIGSTOP)
        os.kill(feeder.pid, signal.SIGTERM)
        feeder.wait_for_log("stopped\n")


class FeederTest(FeederCase):
    def test_a_new_sync_sends_only_differences(self):
        self.start_server()
        feeder = Feeder(self)
        lab = pdus.lines_of(FLEXLS, FLEX_ALGO)
        feeder.tell(*lab, named(99, "gone"), "synced")
        self.wait_for_table({**self.translate(FLEX_ALGO),
                             **self.routes_of([named(99, "gone")])})
        self.wait_for_state("complete")
        # An empty server is fed at once, so it may have seen the lab's history.
        earlier = len(self.withdrawn())
        feeder.tell("down")
        self.assertIn("no adjacency", self.wait_for_state("stale"))
        feeder.tell("up", *lab)
        wait_for(lambda: "learning" in self.wait_for_state("syncing"),
                 "the reason")
        self.assertIn("gone", self.host_names())
        feeder.tell("synced")
        self.wait_for_table(self.translate(FLEX_ALGO))
        self.assertEqual(len(self.withdrawn()), earlier + 1)

    def test_a_root_hides_what_it_cannot_reach_on_each_new_stream(self):
        self.start_server()
        feeder = Feeder(self)
        near = named(1, "a", [2]), named(2, "b", [1])
        feeder.tell(f"root {1:012x}", *near, named(3, "far", [2]), "synced")
        self.wait_for_table(self.routes_of(near))
        self.server.stop()
        feeder.tell(renamed := named(2, "c", [1], sequence=2))
        self.start_server()
        self.wait_for_table(self.routes_of([near[0], renamed]))

    def test_the_servers_diagnostics_reach_the_hosts_log(self):
        self.start_server()
        feeder = Feeder(self)
        feeder.tell(isis.lsp(1, isis.tlv(134, "01")), "synced")
        feeder.wait_for_log("bad-length: isis-l2 router 0000.0000.0001")

    def test_the_loaded_library_feeds_over_tls(self):
        pem, key = self.folder / "pem", self.folder / "key"
        output_of("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                  "ec_paramgen_curve:P-256", "-noenc", "-subj", "/CN=both",
                  "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key,
                  "-out", pem)
        tls = f"--tls-ca={pem}", f"--tls-cert={pem}", f"--tls-key={key}"
        server = self.serve(*tls)
        library = ctypes.CDLL("./libflexls-feed.so.1")

        def call(name, *arguments):
            code = library[f"flexls_feed_{name}"](*arguments, None)
            self.assertEqual(code, 0, name)

        feed, isis_igp, instance_id = ctypes.c_void_p(), 1, 2
        call("new", server.address.encode(), b"r1", isis_igp,
             ctypes.byref(feed))
        call("set", feed, instance_id, ctypes.c_uint64(77))
        output_of("openssl", "genpkey", "-algorithm", "ec", "-pkeyopt",
                  "ec_paramgen_curve:P-256", "-out", self.folder / "other")
        error = ctypes.create_string_buffer(256)
        self.assertNotEqual(library.flexls_feed_set_tls(
            feed, *(path.read_bytes() for path in (
                pem, pem, self.folder / "other")), error), 0)
        self.assertIn(b"do not match", error.value)
        call("set_tls", feed, *(path.read_bytes() for path in (pem, pem, key)))
        call("open", feed, ctypes.byref(ctypes.c_int()))

        def wait_for_source(pattern):
            wait_for(lambda: re.search(pattern, output_of(
                FLEXLS, "status", server.flag, *tls)), pattern)

        wait_for_source(r"\nr1 +isis +77 +syncing ")
        library.flexls_feed_free(feed)
        wait_for_source(r"\nr1 +isis +77 +stale ")
