"""Wall-clock time of report and path on the Flex-Algo-heavy network.

Usage: analysis.py FLEXLS BENCH
"""

import statistics
import subprocess
import sys
import tempfile
import time

RUNS = 5
TARGET_MS = 1000
PATH = "path --algorithm=128 --from=r1"
COMMANDS = ("report", "report --format=json", PATH, f"{PATH} --format=json",
            f"{PATH} --to=r5000",
            f"{PATH} --to=2001:db8:ffff::6400:1388")


def milliseconds_of(command):
    start = time.monotonic()
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    return 1000 * (time.monotonic() - start)


def main(flexls, bench):
    with tempfile.NamedTemporaryFile() as capture:
        subprocess.run([bench, "capture", "10000", "heavy"], stdout=capture,
                       check=True)
        print(f"10,000 routers and 8 algorithms, medians of {RUNS} runs")
        for command in COMMANDS:
            median = statistics.median(
                milliseconds_of([flexls, *command.split(), capture.name])
                for _ in range(RUNS))
            verdict = "" if median < TARGET_MS else ", misses the target"
            print(f"{command:62} {median:6.0f} ms{verdict}")


if __name__ == "__main__":
    main(*sys.argv[1:])
