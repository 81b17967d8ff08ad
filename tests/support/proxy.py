"""A connection between two programs that a test can cut or freeze."""

import contextlib
import socket
import threading

from tests.support import bgpls


class Proxy:
    """Passes what connects to `address` on to `target`. Each is a unix
    socket's path or a pair of host and port."""

    def __init__(self, case, address, target):
        self.target = target
        self.listener = self.socket_for(address)
        self.listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self.listener.bind(address)
        self.listener.listen()
        self.address = self.listener.getsockname()
        self.sockets = []
        self.abandoned = []
        self.flowing = threading.Event()
        self.flowing.set()
        case.addCleanup(self.close)
        threading.Thread(target=self.accept, daemon=True).start()

    @staticmethod
    def socket_for(address):
        return socket.socket(
            socket.AF_UNIX if isinstance(address, str) else socket.AF_INET)

    def accept(self):
        with contextlib.suppress(OSError):
            while True:
                near, _ = self.listener.accept()
                threading.Thread(target=self.join, args=[near],
                                 daemon=True).start()

    def introduce(self, near, far):
        far.connect(self.target)

    def join(self, near):
        with near, self.socket_for(self.target) as far:
            self.flowing.wait()
            try:
                self.introduce(near, far)
            except OSError:
                return
            self.sockets.append(near)
            back = threading.Thread(target=self.copy, args=[far, near],
                                    daemon=True)
            back.start()
            self.copy(near, far)
            back.join()
            self.sockets.remove(near)

    def copy(self, source, sink):
        with contextlib.suppress(OSError):
            while (data := source.recv(1 << 16)) and self.flowing.wait():
                if not self.is_abandoned(source, sink):
                    sink.sendall(data)
        self.flowing.wait()
        if self.is_abandoned(source, sink):
            return
        self.end(source, sink)

    @staticmethod
    def end(*sockets):
        for each in sockets:
            with contextlib.suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)

    def is_abandoned(self, *sockets):
        return any(each in self.abandoned for each in sockets)

    def abandon_connections(self):
        """The open ones fall silent, and stay open for the client."""
        self.abandoned += self.sockets

    def cut(self):
        self.end(*self.sockets)

    def close(self):
        self.flowing.set()
        self.end(self.listener, *self.sockets)
        self.listener.close()


class BgpProxy(Proxy):
    """Lets the target see a session only whole: gobgpd drops the routes of a
    restarting peer if a connection fails before it is established."""

    def introduce(self, near, far):
        def read_message(source):
            header = source.recv(19, socket.MSG_WAITALL)
            if len(header) < 19:
                raise ConnectionError
            rest = int.from_bytes(header[16:18], "big") - 19
            return header + (
                source.recv(rest, socket.MSG_WAITALL) if rest else b"")

        opening = read_message(near)
        far.connect(self.target)
        far.sendall(opening + bgpls.message(4))
        near.sendall(read_message(far) + read_message(far))
