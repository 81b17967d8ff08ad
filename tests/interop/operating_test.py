"""A server through restarts, reloads and trouble, as its BGP peer sees it."""

import os
import queue
import signal
import socket
import struct
import time
import unittest

import grpc

from tests.support import bgpls
from tests.support.bgp_peer import SPEAKER_FLAGS, BgpPeer
from tests.support.feed_client import (ClientTestCase, batch, condition,
                                       snapshot)
from tests.support.harness import (FIXTURES, FLEX_ALGO, FLEXLS, OSPF, has_ipv6,
                                   wait_for)
from tests.support.isis import lsp


def routers(peer):
    """The last byte of each node's system ID."""
    return sorted(nlri[-1] for nlri in list(peer.table) if nlri[1] == 1)


def story(peer):
    """A sign for each UPDATE: announcement, withdrawal or End-of-RIB."""
    return "".join(
        "." if bgpls.apply_update({}, update)
        else "+" if 14 in bgpls.path_attributes(update) else "-"
        for update in list(peer.updates))


def with_prefixes(router, count=100, metric=1):
    entries = [struct.pack("!IBBHB", metric, 32, 10, router, n)
               for n in range(count)]
    return lsp(router, b"".join(b"\x87\x09" + entry for entry in entries))


class PeerTestCase(ClientTestCase):
    def connect_with_peer(self, *flags, **options):
        self.peer = BgpPeer(self)
        self.connect(*SPEAKER_FLAGS, self.peer.flag, *flags, **options)

    def wait_for_routers(self, *expected):
        wait_for(lambda: routers(self.peer) == list(expected),
                 f"routers {expected}")


class StartupTest(PeerTestCase):
    def test_end_of_rib_follows_the_routes_of_a_feeder_that_returns(self):
        self.connect_with_peer()
        wait_for(lambda: self.status()["peers"][0]["state"] == "established",
                 "the session")
        self.open_feed(snapshot(lsp(1), lsp(2)))
        wait_for(lambda: self.peer.ends_of_rib, "End-of-RIB")
        self.assertRegex(story(self.peer), r"^\++\.$")
        self.assertEqual(routers(self.peer), [1, 2])

    def test_every_reader_learns_when_the_named_sources_are_complete(self):
        self.connect_with_peer("--wait-for=a", "--wait-for=b")
        told, plain = (self.stub.Subscribe(
            self.messages.SubscribeRequest(report_complete=wish), timeout=60)
            for wish in (True, False))
        for stream in told, plain:
            first = next(stream)
            self.assertTrue(first.end_of_table and not first.sources_complete)
        self.open_feed(name="neither")
        next(self.open_feed(snapshot(lsp(1)), name="a"))
        slow = self.open_feed(name="b")
        slow.send(batch(lsp(2)))
        self.wait_for_routers(1, 2)
        time.sleep(1.5)
        self.assertEqual(self.status()["awaited"], ["b"])
        self.assertFalse(self.is_serving("flexls.SourcesComplete"))
        self.assertTrue(self.is_serving(""))
        self.assertEqual(self.peer.ends_of_rib, 0)

        slow.send(snapshot(lsp(2), lsp(3)))
        wait_for(lambda: self.peer.ends_of_rib, "End-of-RIB")
        self.assertRegex(story(self.peer), r"^\++\.$")
        wait_for(lambda: self.is_serving("flexls.SourcesComplete"), "health")
        count = 0
        for response in told:
            count += len(response.announced)
            if response.sources_complete:
                break
        self.assertEqual(count, 3)
        # One that did not ask never gets an empty response.
        slow.send(batch(lsp(4)))
        for response in plain:
            self.assertTrue(response.announced)
            if response.sources_complete:
                break
        [table] = self.stub.Subscribe(
            self.messages.SubscribeRequest(table_only=True))
        self.assertTrue(table.sources_complete)

    def test_the_wait_has_an_end(self):
        self.connect_with_peer("--wait-for=absent", "--startup-wait=1")
        wait_for(lambda: self.peer.ends_of_rib, "End-of-RIB")
        self.server.wait_for_log("gave up waiting for 'absent'")

    def test_a_root_that_no_complete_source_has_is_named(self):
        self.connect("--wait-for=a", "--root=0000.0000.0009")
        self.open_feed(snapshot(lsp(1)), name="a")
        self.server.wait_for_log("--root=0000.0000.0009 matches no router")

    def test_stopping_withdraws_nothing(self):
        self.connect_with_peer("--hold-time=0")
        self.open_feed(snapshot(lsp(1)))
        self.wait_for_routers(1)
        self.server.terminate()
        self.assertEqual(self.server.wait(), 0)
        wait_for(lambda: self.peer.notifications, "the goodbye")
        self.assertNotIn("-", story(self.peer))


class SourceTest(PeerTestCase):
    def test_a_syncing_source_keeps_what_it_has_not_heard(self):
        self.connect_with_peer("--hold-time=1")
        next(self.open_feed(snapshot(lsp(1), lsp(2), lsp(3))))
        self.wait_for_routers(1, 2, 3)
        feed = self.open_feed()
        self.assertEqual(feed.send(condition("SYNCING")).held_pdus, 3)
        feed.send({"batch": {"updates": [
            {"level": 2, "remove": lsp(3)[12:20]}]}})
        self.wait_for_routers(1, 2)
        time.sleep(2)
        self.assertEqual(routers(self.peer), [1, 2])
        feed.send(snapshot(lsp(1)))
        self.wait_for_routers(1)

    def test_a_source_that_is_stale_on_an_open_stream_loses_its_routes(self):
        self.connect_with_peer("--hold-time=1")
        feed = self.open_feed()
        for _ in range(2):
            feed.send(snapshot(lsp(1)))
            self.wait_for_routers(1)
            feed.send(condition("STALE", reason="eth0 is down"))
            self.wait_for_routers()
        self.server.wait_for_log("is stale: eth0 is down")
        with self.assertRaises(grpc.RpcError):
            feed.send(condition("COMPLETE"))
        self.assertEqual(feed.code(), grpc.StatusCode.ABORTED)

    def test_retries_past_a_limit_do_not_keep_a_frozen_table(self):
        self.connect_with_peer("--hold-time=1", "--max-routes=2",
                               "--metrics=127.0.0.1:0")
        next(self.open_feed(snapshot(lsp(1), lsp(2))))
        self.wait_for_routers(1, 2)

        def retry():
            feed = self.open_feed(batch(lsp(1)), batch(lsp(2), lsp(3)))
            self.assertRaises(grpc.RpcError, list, feed)
            self.assertEqual(feed.code(), grpc.StatusCode.RESOURCE_EXHAUSTED)
            return not routers(self.peer)

        wait_for(retry, "the routes to go")
        # The part that fits does not come and go with each retry.
        for _ in range(5):
            retry()
        self.assertEqual(self.status()["routes"], 0)
        self.assertRegex(story(self.peer).replace(".", ""), r"^\++-+$")
        self.assertNotIn('flexls_refusals_total{reason="limit"} 0',
                         self.metrics())
        self.open_feed(snapshot(lsp(3)))
        self.wait_for_routers(3)

    def test_status_and_drop(self):
        deaf = socket.socket()
        self.addCleanup(deaf.close)
        deaf.bind(("127.0.0.1", 0))
        absent = f"127.0.0.1:{deaf.getsockname()[1]}"
        self.connect_with_peer("--startup-wait=0", f"--bgp-peer={absent}",
                               "--hold-time=1000")
        self.flexls("feed", self.server.flag, OSPF)
        feed = self.open_feed(name="r1\x1b")
        feed.send(snapshot(lsp(1)))
        feed.send(condition("STALE", reason="down\x07", dropped_packets=7))
        wait_for(lambda: len(self.peer.table) == 43
                 and self.status()["peers"][1]["last_error"], "both peers")
        status = self.status()
        self.assertEqual(
            [[source[key] for key in ("name", "igp", "state", "connected",
                                      "last_error", "dropped_packets")]
             for source in status["sources"]],
            [["file", "ospfv2", "complete", False, None, 0],
             [r"r1\x1b", "isis", "stale", True, r"down\x07", 7]])
        self.assertIn(status["sources"][1]["hold_seconds"], range(900, 1001))
        self.assertEqual(
            [(peer["state"], peer["end_of_rib_sent"])
             for peer in status["peers"]],
            [("established", True), ("down", False)])
        text = self.flexls("status", self.server.flag).stdout.decode("ascii")
        for pattern in (r"Routes: 43\n",
                        r"\nr1\\x1b +isis +0 +stale +\d+s +open +1 +\d+s ago"
                        r"\n  down\\x07\n  its routes go in 1\dm",
                        fr"\n{absent} +down .*\n  last error: .*refused"):
            self.assertRegex(text, pattern)

        self.assertIn("no source 'file' of that IGP", self.flexls(
            "drop", self.server.flag, "--igp=isis", "file", status=1).stderr)
        self.flexls("drop", self.server.flag, "file")
        wait_for(lambda: len(self.peer.table) == 1, "the file to go")
        self.flexls("drop", self.server.flag, r"r1\x1b")
        self.wait_for_routers()
        self.assertEqual(feed.code(), grpc.StatusCode.CANCELLED)
        self.assertEqual(self.status()["sources"], [])


class IncompleteDefinitionsTest(ClientTestCase):
    def feed(self, scenario, *flags):
        self.connect("--metrics=127.0.0.1:0", *flags)
        self.flexls("feed", self.server.flag,
                    FIXTURES / f"scenarios/{scenario}.lsdb")

    def gauges(self):
        return [line.removeprefix("flexls_") for line in self.metrics()
                if line.startswith("flexls_") and "_definitions" in line]

    def test_they_are_shown_for_as_long_as_they_are_held(self):
        self.feed("ospfv3-unsupported")
        entries = self.status()["incomplete_definitions"]
        self.assertEqual(entries[0], {
            "algorithm": 128, "router": "192.0.2.1", "protocol": "ospfv3",
            "area": "0.0.0.0", "instance_id": 0, "left_out": False,
            "cause": "unknown", "types": [13, 32768]})
        self.assertEqual([(e["algorithm"], e["types"]) for e in entries[1:]],
                         [(129, [7]), (130, [2, 11]), (131, [5])])
        self.assertRegex(self.flexls("status", self.server.flag).stdout,
                         rb"\n128 +192.0.2.1 +ospfv3 +0.0.0.0 +0 +with 1046"
                         rb" +unknown +13,32768\n129 ")
        self.assertIn('incomplete_definitions{algorithm="130",'
                      'cause="malformed",left_out="false"} 1', self.gauges())
        self.assertIn('unsupported_definitions{type="ospfv3 32768"} 1',
                      self.gauges())
        self.flexls("drop", self.server.flag, "file")
        self.assertEqual(self.status()["incomplete_definitions"], [])
        self.assertNotIn(b"INCOMPLETE",
                         self.flexls("status", self.server.flag).stdout)
        self.assertEqual(self.gauges(), [])

    def test_one_that_is_left_out_is_shown_though_no_route_has_it(self):
        self.feed("disabled-unsupported", "--disable-tlvs=1046")
        self.assertRegex(self.flexls("status", self.server.flag).stdout,
                         rb"\n128 +0000.0000.0001 +isis-l2 +- +0 +not at all"
                         rb" +unknown +200\n$")
        self.assertEqual(self.gauges(), [
            'incomplete_definitions{algorithm="128",cause="unknown",'
            'left_out="true"} 1'])


class RecordTest(PeerTestCase):
    def check_that_routes_flow(self, complaint):
        feed = self.open_feed()
        for router in range(1, 101):
            feed.send(batch(with_prefixes(router)))
        self.wait_for_routers(*range(1, 101))
        self.server.wait_for_log(complaint)
        self.assertIn(complaint, self.status()["recording_error"])
        self.server.terminate()
        self.assertEqual(self.server.wait(30), 1)

    def test_a_pipe_that_is_not_read(self):
        os.mkfifo(path := self.folder / "pipe")
        self.addCleanup(os.close, os.open(path, os.O_RDONLY | os.O_NONBLOCK))
        self.connect_with_peer(f"--record={path}")
        self.check_that_routes_flow("stalled")

    def test_a_file_that_does_not_open(self):
        os.mkfifo(path := self.folder / "pipe")
        self.connect_with_peer(f"--record={path}")
        self.check_that_routes_flow("stalled")

    def test_a_full_disk(self):
        self.connect_with_peer("--record=/dev/full")
        self.check_that_routes_flow("No space left")

    def test_a_second_server_leaves_the_recording_and_the_peer_alone(self):
        record = f"--record={self.folder}/r"
        self.connect_with_peer(record)
        self.flexls("feed", self.server.flag, OSPF)
        for address, complaint in ((self.server.address, "in use"),
                                   ("127.0.0.1:0", "another server")):
            self.assertIn(complaint, self.flexls(
                "serve", f"--listen={address}", record, *SPEAKER_FLAGS,
                self.peer.flag, status=1).stderr)
        self.flexls("feed", self.server.flag, FLEX_ALGO)
        expected = self.table("translate", "--asn=64496", OSPF, FLEX_ALGO)
        wait_for(lambda: self.peer.table == expected, "the table")
        self.server.terminate()
        self.assertEqual(self.server.wait(), 0)
        self.assertEqual(list(self.folder.glob("r.*")), [])
        self.assertEqual(
            self.table("translate", "--asn=64496", self.folder / "r"),
            expected)

    def test_a_recording_of_the_first_release_is_never_deleted(self):
        stored = (FIXTURES / "version-1.flexls").read_bytes()
        self.connect(f"--record={self.write('r', stored)}",
                     "--record-max-bytes=20000")
        feed = self.open_feed()
        for metric in range(1, 100):
            feed.send(batch(with_prefixes(1, metric=metric)))
        self.server.terminate()
        self.assertEqual(self.server.wait(), 0)
        self.assertFalse((self.folder / "r.2").exists())
        self.assertEqual((self.folder / "r.1").read_bytes(), stored)

    def test_the_bound(self):
        self.connect(f"--record={self.folder}/r", "--record-max-bytes=20000")
        feed = self.open_feed()
        feed.send(snapshot(lsp(9)))
        for metric in range(1, 100):
            feed.send(batch(with_prefixes(1, metric=metric)))
        table = self.table("show", self.server.flag)
        self.server.terminate()
        self.assertEqual(self.server.wait(), 0)
        files = [self.folder / "r", *self.folder.glob("r.*")]
        self.assertGreater(len(files), 2)
        self.assertLessEqual(sum(file.stat().st_size for file in files), 20000)
        self.assertEqual(self.table("translate", files[0]), table)
        for file in files:
            self.assertEqual(self.table("translate", file).keys(),
                             table.keys())


class ReloadTest(PeerTestCase):
    def reload(self, *flags, expect="reloaded the peers"):
        self.write("flags", "\n".join(flags))
        before = self.server.log.count(expect)
        self.server.send_signal(signal.SIGHUP)
        wait_for(lambda: self.server.log.count(expect) > before, expect)

    def test_peers_change_and_the_others_stay_up(self):
        kept, removed, added = BgpPeer(self), BgpPeer(self), BgpPeer(self)
        locked = BgpPeer(self, md5_key=b"right")
        key = self.write("key", "wrong")
        base = (*SPEAKER_FLAGS, kept.flag, f"{locked.flag},md5-file={key}")
        path = self.write("flags", "\n".join((*base, removed.flag)))
        self.connect(f"--flagfile={path}")
        self.open_feed(snapshot(lsp(1)))
        wait_for(lambda: kept.table and removed.table, "the first peers")

        for bad in (f"{removed.flag},asn=y", "--nonsense", "--help", "\0",
                    f"{removed.flag},md5-file={key}.none"):
            self.reload(*base, added.flag, bad, expect="nothing has changed")
        self.assertEqual((removed.notifications, added.table, locked.table),
                         ([], {}, {}))

        self.write("key", "right")
        self.reload(*base, added.flag, "--hold-time=7", "--asn=1")
        self.server.wait_for_log("only a restart changes --asn, --hold-time\n")
        wait_for(lambda: added.table == locked.table == kept.table
                 and removed.notifications, "the new peers")
        # Cease, Peer De-configured (RFC 4486).
        self.assertEqual(removed.notifications[0][:2], b"\x06\x03")
        self.assertEqual(kept.notifications, [])
        self.assertEqual([peer["sessions"] for peer in self.status()["peers"]],
                         [1, 1, 1])

    def test_a_flag_file_that_was_a_pipe_is_not_taken_for_empty(self):
        os.mkfifo(pipe := self.folder / "pipe")
        self.start("sh", "-c", f"echo --hold-time=1 >{pipe}")
        self.connect(f"--flagfile={pipe}")
        self.reload(expect="read only once")


class TroubleTest(ClientTestCase):
    def stopped_subscriber(self):
        watch = self.start(FLEXLS, "show", self.server.flag, "--watch")
        watch.wait_for_log("end of table")
        watch.send_signal(signal.SIGSTOP)
        next(self.open_feed(snapshot(*map(with_prefixes, range(1, 200)))))

    def test_a_stopped_subscriber_on_a_unix_socket_frees_its_slot(self):
        self.connect("--max-subscribers=1", "--keepalive=2",
                     "--metrics=127.0.0.1:0", listen=f"unix:{self.folder}/s")
        self.stopped_subscriber()
        wait_for(lambda: "flexls_readers 0" in self.metrics(), "the slot")
        self.flexls("show", self.server.flag, "--format=bgp")

    def test_a_stopped_subscriber_on_tcp_frees_its_slot(self):
        self.connect("--keepalive=2", "--metrics=127.0.0.1:0")
        self.stopped_subscriber()
        wait_for(lambda: "flexls_readers 0" in self.metrics(), "the slot")

    def test_clients_that_have_gone_leave_no_descriptor(self):
        def descriptors():
            return len(os.listdir(f"/proc/{self.server.pid}/fd"))

        for listen in "127.0.0.1:0", f"unix:{self.folder}/s":
            self.connect("--keepalive=1", listen=listen)
            before = descriptors()
            for _ in range(3):
                self.status()
            # This one the server must close, since it answers no ping.
            watch = self.start(FLEXLS, "show", self.server.flag, "--watch")
            watch.wait_for_log("end of table")
            watch.send_signal(signal.SIGSTOP)
            wait_for(lambda: descriptors() <= before, "the sockets to close")

    @unittest.skipUnless(has_ipv6(), "needs ::1")
    def test_each_kind_of_address_is_served_and_is_not_shared(self):
        for listen in ("localhost:0", "[::1]:0", f"unix://{self.folder}/a",
                       f"unix:{self.folder}/b%20c",
                       f"unix-abstract:{self.folder}"):
            self.connect(listen=listen)
            self.assertIn("in use", self.flexls(
                "serve", f"--listen={self.server.address}", status=1).stderr)
            self.assertEqual(self.status()["routes"], 0)

    def silent_feeds(self, count):
        nothing = queue.Queue()
        calls = [self.stub.Feed(iter(nothing.get, None), timeout=120)
                 for _ in range(count)]
        for _ in calls:
            self.addCleanup(nothing.put, None)
        return calls

    def test_feeds_that_name_no_source_are_few_and_keep_no_one_out(self):
        self.connect("--keepalive=600")
        calls = self.silent_feeds(100)
        wait_for(lambda: sum(call.done() for call in calls) == 36, "36 ends")
        self.assertEqual({call.details() for call in calls if call.done()},
                         {"too many feeds have not named a source"})
        self.assertEqual(next(self.open_feed(batch())).batch_number, 1)

    def test_a_feed_must_name_its_source_in_time(self):
        self.connect("--keepalive=1")
        named = self.open_feed(batch())
        next(named)
        silent, = self.silent_feeds(1)
        self.assertEqual(silent.details(),
                         "the feed did not name its source in time")
        self.assertEqual(named.send(batch()).batch_number, 2)

    def test_only_an_abandoned_socket_is_replaced(self):
        path = self.write("s", "notes")
        self.flexls("serve", f"--listen=unix:{path}", status=1)
        self.assertEqual(path.read_text(), "notes")
        path.unlink()
        self.serve(listen=f"unix:{path}").stop()
        self.assertTrue(path.is_socket())
        server = self.serve(listen=f"unix:{path}")
        server.terminate()
        self.assertEqual(server.wait(30), 0)
        self.assertFalse(path.exists())

    def test_a_stopped_subscriber_does_not_hold_up_sigterm(self):
        self.connect("--keepalive=1000", listen=f"unix:{self.folder}/s")
        self.stopped_subscriber()
        self.server.terminate()
        self.assertEqual(self.server.wait(30), 0)

    def test_a_log_that_nobody_reads_holds_nothing_up(self):
        peer = BgpPeer(self)
        server, address = self.serve_with_stalled_log(*SPEAKER_FLAGS, peer.flag)
        self.flexls("feed", f"--server={address}", OSPF)
        expected = self.table("translate", "--asn=64496", OSPF)
        wait_for(lambda: peer.table == expected, "the table")
        server.terminate()
        self.assertEqual(server.wait(30), 0)

    def test_the_log_names_an_oversized_message(self):
        self.connect("--max-message-bytes=1024")
        self.open_feed(batch(bytes(5000)), name="big")
        self.server.wait_for_log(
            r"'big' .* 50\d\d bytes is larger than max_message_bytes, 1024")

    @unittest.skipUnless(has_ipv6(), "needs ::1")
    def test_metrics_over_ipv6_beside_clients_that_misbehave(self):
        self.connect("--metrics=[::1]:0")
        port = int(self.server.wait_for_log(r"metrics on port (\d+)")[1])
        for request, answer in ((b"GET /metr", None), (b"x\n\n", b"400"),
                                (b"GET / HTTP/1.1\r\n\r\n", b"404"),
                                (b"PUT /metrics HTTP/1.1\r\n\r\n", b"405")):
            client = socket.create_connection(("::1", port))
            self.addCleanup(client.close)
            client.sendall(request)
            if answer:
                self.assertEqual(client.recv(99).split()[1], answer)
        feed = self.open_feed(name="a")
        before = int(time.time())
        feed.send(batch(lsp(1), condition={"dropped_packets": 3}))
        values = dict(line.rsplit(" ", 1) for line in self.metrics("[::1]")
                      if line.startswith("flexls_source_"))
        self.assertIn("flexls_log_lines_dropped_total 0", self.metrics("[::1]"))
        labels = '{name="a",igp="isis",instance_id="0"'
        self.assertEqual(
            values[f"flexls_source_dropped_packets_total{labels}}}"], "3")
        self.assertEqual(
            values[f'flexls_source_state{labels},state="syncing"}}'], "1")
        self.assertTrue(before <= float(values[
            f"flexls_source_last_update_timestamp_seconds{labels}}}"])
            <= time.time())
