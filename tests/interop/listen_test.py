"""Peers that connect to us, collide with us, or count hops, byte by byte."""

import os
import select
import signal
import socket
import struct
import unittest

from tests.support import bgpls
from tests.support.bgp_peer import SPEAKER_FLAGS, set_md5_key
from tests.support.harness import OSPF, TestCase, has_ipv6, wait_for

OPEN, UPDATE, NOTIFICATION, KEEPALIVE = 1, 2, 3, 4
# Cease, Connection Collision Resolution (RFC 4486).
COLLISION = (NOTIFICATION, b"\x06\x07")
# We are 192.0.2.1. Read backwards, these two would change places.
HIGHER, LOWER = "193.0.0.0", "191.0.2.255"
# 120 s for BGP-LS (RFC 4724 section 3).
GRACEFUL_RESTART = "4006 0078 4004 47 80"
PEER = "127.0.0.2"
# For each family: the level, the option to send with, the option to demand.
TTL_OPTIONS = {
    socket.AF_INET: (socket.IPPROTO_IP, socket.IP_TTL, 21),
    socket.AF_INET6: (socket.IPPROTO_IPV6, socket.IPV6_UNICAST_HOPS, 73)}


class Connection:
    """The peer's end."""

    def __init__(self, case, end):
        self.socket = case.enterContext(end)
        end.settimeout(60)
        self.stream = case.enterContext(end.makefile("rb"))

    def send_open(self, router_id=HIGHER, asn=64496, more=""):
        capabilities = bytes.fromhex("0104 4004 00 47" + more)
        self.socket.sendall(bgpls.message(OPEN, struct.pack(
            "!BHH4sBBB", 4, asn, 0, socket.inet_aton(router_id),
            len(capabilities) + 2, 2, len(capabilities)) + capabilities))

    def next(self):
        """The type and body of a message, or None at the end."""
        if not (header := self.stream.read(19)):
            return None
        length, kind = struct.unpack_from("!HB", header, 16)
        return kind, self.stream.read(length - 19)

    def expect(self, kind):
        message = self.next()
        assert message and message[0] == kind, message
        return self

    def rest(self):
        return list(iter(self.next, None))

    def table(self):
        """Confirms our OPEN, and reads up to End-of-RIB."""
        self.socket.sendall(bgpls.message(KEEPALIVE))
        table = {}
        while True:
            kind, body = self.next()
            if kind == UPDATE and bgpls.apply_update(table, body):
                return table


class ListenCase(TestCase):
    prefix = ""  # Of a peer's address in its flag.

    def listen(self, *flags, on="127.0.0.1"):
        self.server = self.serve(*SPEAKER_FLAGS, f"--bgp-listen={on}:0",
                                 "--startup-wait=0", *flags)
        self.port = int(
            self.server.wait_for_log(r"accepting BGP on \S+:(\d+)\n")[1])
        self.flexls("feed", self.server.flag, OSPF)
        self.expected = self.table("translate", "--asn=64496", OSPF)

    def bound(self, host, ttl=64, least_ttl=0):
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        end = self.enterContext(socket.socket(family))
        level, send, demand = TTL_OPTIONS[family]
        end.setsockopt(level, send, ttl)
        end.setsockopt(level, demand, least_ttl)
        end.settimeout(60)
        end.bind((host, 0))
        return end

    def call(self, source=PEER, key=None, **ttls):
        end = self.bound(source, **ttls)
        server = "::1" if ":" in source else "127.0.0.1"
        if key:
            set_md5_key(end, server, key)
        end.connect((server, self.port))
        return Connection(self, end)

    def listening(self, host=PEER, **ttls):
        """A socket for us to call, and the flag that names it."""
        end = self.bound(host, **ttls)
        end.listen()
        port = end.getsockname()[1]
        return end, f"--bgp-peer=[{self.prefix}{host}]:{port}"

    def answer(self, listening):
        return Connection(self, listening.accept()[0])

    def check_session(self, connection, **fields):
        connection.expect(OPEN).send_open(**fields)
        self.assertEqual(connection.expect(KEEPALIVE).table(), self.expected)

    def peer_status(self):
        return self.routes("status", self.server.flag)[0]["peers"][0]


class AcceptTest(ListenCase):
    def test_a_passive_peer_is_never_called_and_may_come_back(self):
        listening, flag = self.listening()
        self.listen(f"{flag},passive")
        first = self.call()
        self.check_session(first)
        first.socket.shutdown(socket.SHUT_RDWR)
        self.server.wait_for_log("is down: the peer closed")
        self.check_session(self.call())
        self.assertEqual(select.select([listening], [], [], 0)[0], [])

    def test_strangers_get_nothing_and_few_lines(self):
        self.listen(f"--bgp-peer={PEER},passive",
                    "--bgp-peer=127.0.0.3,passive,source=127.0.0.9")
        for host in 3, 4, 4, *range(5, 60):
            self.assertEqual(self.call(f"127.0.0.{host}").rest(), [])
        self.check_session(self.call())
        self.server.wait_for_log("is established")
        self.assertIn("127.0.0.3: it is not to our source=", self.server.log)
        self.assertEqual(self.server.log.count("127.0.0.4: no --bgp-peer"), 1)
        self.assertEqual(self.server.log.count("refused"), 16)

    def test_silent_connections_are_few_and_keep_nobody_out(self):
        def descriptors():
            return len(os.listdir(f"/proc/{self.server.pid}/fd"))

        late = self.bound(PEER)
        self.listen(f"--bgp-peer={PEER}:{late.getsockname()[1]}",
                    "--bgp-peer=127.0.0.3,passive")
        before = descriptors()
        for source in PEER, "127.0.0.3":
            for _ in range(100):
                self.call(source).expect(OPEN)
        wait_for(lambda: descriptors() <= before + 2 * 16 + 1, "the bound")
        self.check_session(self.call("127.0.0.3"))
        late.listen()
        self.check_session(self.answer(late))

    def test_md5_keys_follow_a_reload(self):
        key = self.write("key", "old")
        flag = f"--bgp-peer={PEER},passive"
        flags = self.write("flags", f"{flag},md5-file={key}")
        self.listen(f"--flagfile={flags}")

        def is_answered(key):
            end = self.bound(PEER)
            if key:
                set_md5_key(end, "127.0.0.1", key)
            end.settimeout(0.2)
            return end.connect_ex(("127.0.0.1", self.port)) == 0

        self.assertFalse(is_answered(None) or is_answered(b"new"))
        self.check_session(self.call(key=b"old"))
        self.write("key", "new")
        self.server.send_signal(signal.SIGHUP)
        self.server.wait_for_log("reloaded the peers")
        self.assertFalse(is_answered(None) or is_answered(b"old"))
        self.check_session(self.call(key=b"new"))
        self.write("flags", f"{flag}\n--bgp-listen=127.0.0.9:0")
        self.server.send_signal(signal.SIGHUP)
        self.server.wait_for_log("restart changes --bgp-listen\n.*reloaded")
        self.check_session(self.call())

    def test_a_connection_from_before_its_key_is_refused(self):
        flags = self.write("flags", "")
        self.listen(f"--flagfile={flags}")
        self.write("flags", f"--bgp-peer={PEER},passive,"
                   f"md5-file={self.write('key', 'secret')}")
        self.server.send_signal(signal.SIGSTOP)
        os.waitpid(self.server.pid, os.WUNTRACED)
        unsigned = self.call()
        self.server.send_signal(signal.SIGHUP)
        self.server.send_signal(signal.SIGCONT)
        self.assertEqual(unsigned.rest(), [])
        self.server.wait_for_log("not made with the MD5 key")

    def test_wrong_settings_are_named(self):
        listen, peer = "--bgp-listen=127.0.0.1:0", f"--bgp-peer={PEER}"
        for *flags, complaint in (
                (f"{peer},passive", "--bgp-listen"),
                (listen, f"{peer},passive=no", "no value"),
                (listen, "--bgp-peer=localhost,passive", "not a name"),
                (listen, f"{peer}:1", f"{peer}:2", "same IP address"),
                ("--bgp-listen=localhost", "is not IP"),
                (f"{peer},ttl-security=0", "1 to 254"),
                (f"{peer},ttl-security=255", "1 to 254"),
                (f"{peer},interface", "name of an interface")):
            self.assertIn(complaint, self.flexls(
                "serve", *SPEAKER_FLAGS, *flags, status=2).stderr)
        self.listen()
        self.assertRegex(self.flexls(
            "serve", "--listen=127.0.0.1:0",
            f"--bgp-listen=127.0.0.1:{self.port}", status=1).stderr,
            "cannot accept BGP on .* in use")

    def test_no_other_process_can_bind_the_port(self):
        self.listen(f"--bgp-peer={PEER},passive,interface=lo")
        self.check_session(self.call())
        with self.assertRaisesRegex(OSError, "in use"):
            socket.create_server(("127.0.0.1", self.port), reuse_port=True)


class CollisionTest(ListenCase):
    def both(self, settings="", *flags):
        """Our connection and the peer's, each after our OPEN."""
        listening, flag = self.listening()
        self.listen(flag + settings, *flags)
        return self.answer(listening).expect(OPEN), self.call().expect(OPEN)

    def test_the_connection_of_the_higher_identifier_stays(self):
        for router_id, asn, peer_wins in ((HIGHER, 64495, True),
                                          (LOWER, 64497, False),
                                          ("192.0.2.1", 64497, True),
                                          ("192.0.2.1", 64495, False)):
            for winner_is_first in True, False:
                ours, theirs = self.both(f",asn={asn}")
                winner, loser = (theirs, ours) if peer_wins else (ours, theirs)
                for each in (winner, loser)[::1 if winner_is_first else -1]:
                    each.send_open(router_id, asn)
                    if each is winner or not winner_is_first:
                        each.expect(KEEPALIVE)
                self.assertEqual(loser.rest(), [COLLISION])
                winner.socket.sendall(bgpls.message(KEEPALIVE))
                winner.expect(UPDATE)
                self.assertIsNone(self.peer_status()["last_error"])
                self.server.stop()

    def test_an_established_session_stays(self):
        ours, theirs = self.both()
        ours.send_open()
        self.assertEqual(ours.table(), self.expected)
        self.assertEqual(theirs.rest(), [COLLISION])
        again = self.call().expect(OPEN)
        again.send_open()
        self.assertEqual(again.rest(), [COLLISION])
        status = self.peer_status()
        self.assertEqual((status["state"], status["sessions"]),
                         ("established", 1))

    @unittest.skipUnless(os.geteuid() == 0, "TCP_REPAIR needs root")
    def test_a_peer_without_a_hold_time_comes_back_after_a_reboot(self):
        self.listen(f"--bgp-peer={PEER},passive")
        old = self.call()
        self.check_session(old)
        # It acknowledges all, and with TCP_REPAIR closes without a word.
        old.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
        old.socket.setsockopt(socket.IPPROTO_TCP, 19, 1)
        old.stream.close()
        old.socket.close()
        self.call().expect(OPEN).send_open()
        self.server.wait_for_log("is down: .*reset")
        self.check_session(self.call())

    def test_a_second_call_takes_the_place_of_one_that_stalled(self):
        self.listen(f"--bgp-peer={PEER},passive")
        stalled = self.call().expect(OPEN)
        stalled.send_open(LOWER)
        stalled.expect(KEEPALIVE)
        self.check_session(self.call(), router_id=LOWER)
        self.assertEqual(stalled.rest(), [COLLISION])

    def test_a_peer_that_restarts_gracefully_replaces_its_session(self):
        self.listen(f"--bgp-peer={PEER},passive", "--graceful-restart=120")
        old = self.call()
        self.check_session(old, more=GRACEFUL_RESTART)
        self.check_session(self.call(), more=GRACEFUL_RESTART)
        self.assertEqual(old.rest(), [])
        self.assertEqual(self.peer_status()["sessions"], 2)


class TtlTest(ListenCase):
    """Loopback takes nothing off a TTL, so the peer sends what would arrive."""

    host, server_host = PEER, "127.0.0.1"

    def test_a_peer_that_demands_the_highest_ttl_needs_no_setting(self):
        listening, flag = self.listening(self.host, least_ttl=255)
        self.listen(flag, on=self.server_host)
        self.answer(listening).expect(OPEN)
        self.check_session(self.call(self.host, least_ttl=255))

    def test_a_caller_from_too_far_gets_not_even_an_open(self):
        self.listen(
            f"--bgp-peer={self.prefix}{self.host},passive,ttl-security=2",
            on=self.server_host)
        self.assertEqual(self.call(self.host, ttl=253).rest(), [])
        self.server.wait_for_log("TTL is 253, and ttl-security demands 254")
        near = self.call(self.host, ttl=254).expect(OPEN)
        # The demand holds for each later packet too.
        level, send, _ = TTL_OPTIONS[near.socket.family]
        near.socket.setsockopt(level, send, 253)
        near.send_open()
        self.assertEqual(select.select([near.socket], [], [], 0.3)[0], [])
        near.socket.setsockopt(level, send, 254)
        self.assertEqual(near.table(), self.expected)

    def test_we_call_only_a_peer_that_is_near(self):
        far, far_flag = self.listening(self.host, ttl=254)
        near, near_flag = self.listening(self.host, ttl=255, least_ttl=255)
        self.serve(*SPEAKER_FLAGS, f"{far_flag},ttl-security=1",
                   f"{near_flag},ttl-security=1")
        self.answer(near).expect(OPEN)
        self.assertEqual(select.select([far], [], [], 0.3)[0], [])


class MappedTtlTest(TtlTest):
    prefix, server_host = "::ffff:", "[::ffff:127.0.0.1]"


@unittest.skipUnless(has_ipv6(), "needs ::1")
class HopLimitTest(TtlTest):
    host, server_host = "::1", "[::1]"
