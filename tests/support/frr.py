"""Real FRR daemons, each router in a network namespace made for it."""

import os
import shutil
import subprocess
import unittest

from tests.support.harness import output_of, wait_for
from tests.support.peers import FRR_DAEMONS, version

needs_namespaces = unittest.skipUnless(
    os.geteuid() == 0 and subprocess.run(
        ["unshare", "--net", "true"], capture_output=True).returncode == 0,
    "network namespaces need root")

# For zebra. With the kernel's next hop objects, FRR 8.4 loses routes from the
# kernel when a link goes down and up.
PLAIN_ROUTES = "no zebra nexthop kernel enable\n"

# Originates Router Information LSAs through ospfd's API, and stays so that they
# do. The arguments are the area, and their bodies in hex.
ORIGINATE = """
import socket, struct, sys, time
listener = socket.create_server(("127.0.0.1", 40001))
api = socket.create_connection(("127.0.0.1", 2607), source_address=("", 40000))
notifications = listener.accept()
def ask(kind, body):
    api.sendall(struct.pack("!BBHI", 1, kind, len(body), 1) + body)
    return api.recv(12, socket.MSG_WAITALL)[8]
assert ask(1, bytes([10, 4, 0, 0])) == 0
for instance, body in enumerate(map(bytes.fromhex, sys.argv[2:])):
    lsa = struct.pack("!HBBIIIHH", 0, 0, 10, 4 << 24 | instance, 0, 0, 0,
                      20 + len(body)) + body
    while ask(5, struct.pack("!II", 0, int(sys.argv[1])) + lsa) != 0:
        time.sleep(0.2)
time.sleep(600)
"""


class Router:
    """Named r<host>. Start zebra before any other daemon."""

    def __init__(self, case, host):
        self.case, self.host = case, host
        self.namespace = f"flexls-{os.getpid()}-{host}"
        output_of("ip", "netns", "add", self.namespace)
        case.addCleanup(output_of, "ip", "netns", "delete", self.namespace)
        # FRR's saved state would begin the next test in a graceful restart.
        for parent in "/run/frr", "/var/lib/frr":
            case.addCleanup(shutil.rmtree, f"{parent}/{self.namespace}",
                            ignore_errors=True)
        self.ip("link set lo up")
        # The daemons run as the user frr.
        case.folder.chmod(0o755)
        self.folder = case.folder / f"r{host}"
        self.folder.mkdir()
        self.folder.chmod(0o777)

    def ip(self, command):
        output_of("ip", "-n", self.namespace, *command.split())

    def connect(self, other, name):
        """Joins both by a link of that name, without addresses."""
        self.ip(f"link add {name} type veth peer name {name} "
                f"netns {other.namespace}")
        for router in self, other:
            router.ip(f"link set {name} up")

    def start(self, *command):
        return self.case.start("ip", "netns", "exec", self.namespace, *command)

    def daemon(self, name, config="", *flags):
        """Starts it, or starts it again, and returns its process."""
        # From version 9 on, only vtysh can load every daemon's configuration.
        by_vtysh = version("FRR") >= (9, 0)
        if by_vtysh and name == "zebra":
            self.daemon("mgmtd")
        path = self.folder / f"{name}.conf"
        path.write_text(config)
        socket = self.folder / f"{name}.vty"
        socket.unlink(missing_ok=True)
        # FRR takes its host name from the UTS namespace.
        process = self.start(
            "unshare", "--uts", "sh", "-c", 'hostname "$0" && exec "$@"',
            f"r{self.host}", FRR_DAEMONS / name,
            *(("-N", self.namespace) if by_vtysh else ("-f", path)),
            "-P", 0, "--log", "stdout", "-z", self.folder / "zserv",
            "-i", self.folder / f"{name}.pid", "--vty_socket", self.folder,
            *flags)
        # A killed daemon leaves its folder for crash logs behind.
        self.case.addCleanup(shutil.rmtree,
                             f"/var/tmp/frr/{name}.{process.pid}",
                             ignore_errors=True)
        wait_for(socket.exists, name)
        if by_vtysh and config:
            output_of("vtysh", "--vty_socket", self.folder, "-f", path)
        return process

    def vtysh(self, *commands):
        return output_of("vtysh", "--vty_socket", self.folder,
                         *(f"-c{command}" for command in commands))
