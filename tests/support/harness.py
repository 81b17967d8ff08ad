"""Runs the flexls command and other programs for a test."""

import contextlib
import json
import os
import pathlib
import re
import resource
import socket
import subprocess
import tempfile
import time
import unittest

from tests.support import bgpls

FLEXLS = os.path.abspath(
    os.environ.get("FLEXLS", "bazel-bin/tools/cli/flexls"))
FIXTURES = pathlib.Path("tests/fixtures").absolute()
SHARED = pathlib.Path(os.environ.get("FLEXLS_SHARED", "../shared")).absolute()
FLEX_ALGO = FIXTURES / "frr-isis-flex-algo.pcap"
OSPF = FIXTURES / "frr-ospfv2.pcap"

needs_shared = unittest.skipUnless(
    (SHARED / "recordings").is_dir(), "no shared/ beside the checkout")


def wait_for(condition, what, seconds=60):
    """Returns the first true result. The time only bounds a failure."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up waiting for {what}")
        time.sleep(0.05)
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def has_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        return False
    return True


def memory_cap(mebibytes):
    """A preexec_fn that bounds the heap and the stacks of threads."""
    size = mebibytes << 20
    return lambda: resource.setrlimit(resource.RLIMIT_DATA, (size, size))


def output_of(*command, timeout=120, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True,
                            text=True, timeout=timeout, **options)
    assert result.returncode == 0, f"{command}: {result.stderr}"
    return result.stdout


class Process(subprocess.Popen):
    def __init__(self, command, log_path, **options):
        self.log_path = log_path
        with open(log_path, "wb") as log:
            super().__init__(list(map(str, command)), stdout=log, stderr=log,
                             stdin=subprocess.DEVNULL, **options)

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    def wait_for_log(self, pattern):
        try:
            return wait_for(lambda: re.search(pattern, self.log), pattern)
        except AssertionError as error:
            raise AssertionError(f"{error} in:\n{self.log}") from None

    def stop(self):
        self.kill()
        self.wait()


class TestCase(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        # Short, since a socket's path has at most 107 bytes.
        folder = tempfile.TemporaryDirectory(dir="/tmp")
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)
        self.started = 0

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(
            content.encode() if isinstance(content, str) else content)
        return path

    def flexls(self, *arguments, status=0, **options):
        options.setdefault("stdout", subprocess.PIPE)
        result = subprocess.run([FLEXLS, *map(str, arguments)], timeout=60,
                                stderr=subprocess.PIPE, **options)
        result.stderr = result.stderr.decode("ascii")
        self.assertEqual(result.returncode, status, result.stderr)
        return result

    def routes(self, *arguments):
        lines = self.flexls(*arguments, "--format=json").stdout.splitlines()
        return [json.loads(line) for line in lines]

    def table(self, *arguments):
        return bgpls.table_of(self.flexls(*arguments, "--format=bgp").stdout)

    def start(self, *command, **options):
        self.started += 1
        process = Process(command, self.folder / f"{self.started}.log",
                          **options)
        self.addCleanup(process.stop)
        return process

    def serve_with_stalled_log(self, *flags):
        """Returns a server whose log is a full pipe, and its address."""
        os.mkfifo(path := self.folder / "log")
        log = os.open(path, os.O_RDWR | os.O_NONBLOCK)
        self.addCleanup(os.close, log)
        with contextlib.suppress(BlockingIOError):
            while True:
                os.write(log, b"\n" * 4096)
        address = f"unix:{self.folder}/s"
        server = self.start("sh", "-c", f'exec "$@" 2>{path}', "sh", FLEXLS,
                            "serve", f"--listen={address}", *flags)
        wait_for((self.folder / "s").exists, "the server")
        return server, address

    def serve(self, *flags, listen="127.0.0.1:0"):
        server = self.start(FLEXLS, "serve", f"--listen={listen}", *flags)
        server.address = server.wait_for_log(r"listening on (\S+)\n")[1]
        server.flag = f"--server={server.address}"
        return server
