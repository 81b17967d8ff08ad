"""CPU time and memory of whole commands on the usual network.

Usage: processes.py FLEXLS BENCH
"""

import os
import socket
import statistics
import subprocess
import sys
import tempfile

RUNS = 9
ROUTES = 80_000
MARKER = b"\xff" * 16


def finish(process):
    """Returns the CPU milliseconds of a process, once it has ended."""
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    if status != 0:
        sys.exit(f"{process.args} failed")
    return 1000 * (usage.ru_utime + usage.ru_stime)


def peak_mebibytes(process):
    with open(f"/proc/{process.pid}/status") as status:
        line = next(line for line in status if line.startswith("VmHWM"))
    return int(line.split()[1]) / 1024


def cpu_of(command):
    return finish(subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))


def memory_of(command):
    # A child of this interpreter would inherit its peak.
    result = subprocess.run(["/usr/bin/time", "-f", "%M", *command],
                            stdout=subprocess.DEVNULL, stderr=subprocess.PIPE,
                            check=True)
    return int(result.stderr.split()[-1]) / 1024


def count_nlris(update):
    """Of an UPDATE body that starts with MP_REACH_NLRI and an IPv4 hop."""
    if update[5] != 14:
        return 0
    at, end = 17, 8 + int.from_bytes(update[6:8], "big")
    count = 0
    while at < end:
        at += 4 + int.from_bytes(update[at + 2:at + 4], "big")
        count += 1
    return count


def serve_once(flexls, capture):
    """Returns the server's CPU from start to exit, and its memory growth."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(30)
        server = subprocess.Popen(
            [flexls, "serve", "--listen=127.0.0.1:0", "--asn=64496",
             "--router-id=192.0.2.1",
             f"--bgp-peer=127.0.0.1:{listener.getsockname()[1]}"],
            stderr=subprocess.PIPE, text=True)
        try:
            address = next(line for line in server.stderr
                           if "listening on" in line).split()[-1]
            peer, _ = listener.accept()
            peer.settimeout(30)
            peer.sendall(MARKER + bytes.fromhex(
                "0025 01 04 fbf0 005a c0000202 08 0206 0104 40040047")
                + MARKER + bytes.fromhex("0013 04"))
            next(line for line in server.stderr if "established" in line)
            idle = peak_mebibytes(server)
            subprocess.run([flexls, "feed", f"--server={address}", capture],
                           check=True)
            stream = peer.makefile("rb")
            routes = 0
            while routes < ROUTES:
                header = stream.read(19)
                body = stream.read(int.from_bytes(header[16:18], "big") - 19)
                routes += count_nlris(body) if header[18] == 2 else 0
            growth = peak_mebibytes(server) - idle
        finally:
            server.terminate()
        cpu = finish(server)
        peer.close()
        return cpu, growth


def main(flexls, bench):
    with tempfile.TemporaryDirectory() as folder:
        usual, tiny = f"{folder}/usual.pcap", f"{folder}/tiny.pcap"
        for path, routers in (usual, "10000"), (tiny, "20"):
            with open(path, "wb") as file:
                subprocess.run([bench, "capture", routers], stdout=file,
                               check=True)
        text = f"{folder}/usual.lsdb"
        translate = [flexls, "translate", "--asn=64496", "--format=bgp"]
        runs = [(cpu_of(["tcpdump", "-nvvv", "-r", usual]),
                 cpu_of([*translate, usual]),
                 memory_of([*translate, usual]) - memory_of([*translate, tiny]),
                 *serve_once(flexls, usual),
                 cpu_of([flexls, "convert", usual, "-o", text]),
                 cpu_of([flexls, "convert", text, "-o", os.devnull]),
                 cpu_of([flexls, "--version"])) for _ in range(RUNS)]
    tcpdump, cpu, memory, serve_cpu, serve_memory, to_text, back, start = (
        statistics.median(column) for column in zip(*runs))
    print(f"Medians of {RUNS} runs")
    print(f"tcpdump -nvvv -r        {tcpdump:6.1f} ms CPU")
    for name, time, growth in (("translate --format=bgp", cpu, memory),
                               ("serve to a peer", serve_cpu, serve_memory)):
        print(f"{name:23} {time:6.1f} ms CPU, 1/{tcpdump / time:.1f} of "
              f"tcpdump, memory +{growth:.1f} MiB")
    print(f"convert to LSDB text    {to_text:6.1f} ms CPU, back {back:.1f} ms")
    print(f"of which process start  {start:6.1f} ms CPU")


if __name__ == "__main__":
    main(*sys.argv[1:])
