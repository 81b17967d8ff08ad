"""A BGP peer on loopback that keeps the routes it is sent."""

import socket
import struct
import threading

from tests.support import bgpls

SPEAKER_FLAGS = ("--asn=64496", "--router-id=192.0.2.1")


def set_md5_key(end, ipv4_peer, key):
    # struct tcp_md5sig: a sockaddr_storage, the length, the key.
    end.setsockopt(socket.IPPROTO_TCP, 14, struct.pack(
        "H2x4s120x2xH4x80s", socket.AF_INET, socket.inet_aton(ipv4_peer),
        len(key), key))


class BgpPeer:
    """Takes one connection at a time, and starts each with an empty table."""

    def __init__(self, case, host="127.0.0.1", asn=64496, md5_key=None,
                 hold_time=0):
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self.listener = socket.create_server((host, 0), family=family)
        case.addCleanup(self.close)
        if md5_key:
            set_md5_key(self.listener, host, md5_key)
        self.asn, self.hold_time = asn, hold_time
        address = f"[{host}]" if ":" in host else host
        self.flag = f"--bgp-peer={address}:{self.listener.getsockname()[1]}"
        self.connection = None
        self.reading = threading.Event()
        self.reading.set()
        self.table = {}
        self.updates = []
        self.notifications = []
        self.ends_of_rib = 0
        threading.Thread(target=self.run, daemon=True).start()

    def close(self):
        self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()

    def run(self):
        while True:
            try:
                self.connection, _ = self.listener.accept()
            except OSError:
                return
            self.table = {}
            with self.connection, self.connection.makefile("rb") as stream:
                try:
                    self.converse(stream)
                except OSError:
                    pass

    def converse(self, stream):
        # The BGP-LS and four-octet AS capabilities. One KEEPALIVE is all.
        self.connection.sendall(bgpls.message(1, bytes.fromhex(
            f"04 5ba0 {self.hold_time:04x} c0000202"
            f"0e 020c 010440040047 4104{self.asn:08x}")) + bgpls.message(4))
        while self.reading.wait() and len(header := stream.read(19)) == 19:
            length = int.from_bytes(header[16:18], "big") - 19
            if len(body := stream.read(length)) < length:
                return
            if header[18] == 2:
                self.ends_of_rib += bgpls.apply_update(self.table, body)
                self.updates.append(body)
            elif header[18] == 3:
                self.notifications.append(body)
