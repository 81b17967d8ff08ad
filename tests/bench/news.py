"""The time from an LSP on the listener's link to the UPDATE at the BGP peer.

Needs root and FRR. Run from the top folder: python3 -m tests.bench.news
"""

import itertools
import socket
import statistics
import struct
import time
import unittest

from tests.support import isis_link as isis
from tests.support.frr import needs_namespaces
from tests.support.harness import wait_for
from tests.support.isis import lsp, neighbor, tlv
from tests.support.isis_lab import IsisCase

CHANGES = 31
SO_TIMESTAMPNS = 35


class StampedList(list):
    def append(self, item):
        self.stamp = time.time()
        super().append(item)


@needs_namespaces
class News(IsisCase):
    def test_far_changes(self):
        self.plug()
        far_link = self.join_near()
        sequences = itertools.count(1)

        def flood(*links):
            pdu = lsp(0xfe, tlv(137, "6665") + tlv(22, neighbor(1) + "".join(
                links)), sequence=next(sequences))
            far_link.send(isis.frame(pdu))
            return pdu

        flood()
        self.start_server()
        self.listen().wait_for_log("in step")
        wait_for(lambda: "fe" in self.host_names(), "the far router")
        edge = isis.open_link(self.host, "edge0")
        edge.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)

        def measure(*links):
            self.peer.updates = updates = StampedList()
            pdu = flood(*links)
            wait_for(lambda: updates, "the UPDATE")
            while True:
                frame, notes, _, _ = edge.recvmsg(1 << 16, 64)
                if isis.pdu_of(frame)[12:26] == pdu[12:26]:
                    seconds, nanos = struct.unpack("qq", notes[0][2])
                    return 1000 * (updates.stamp - seconds - nanos / 1e9)

        changed, failed = [], []
        for _ in range(CHANGES):
            measure(neighbor(0xfd, 10))
            changed.append(measure(neighbor(0xfd, 20)))
            failed.append(measure())
        for name, times in (("A changed metric", changed),
                            ("A failed link", failed)):
            print(f"\n{name}: median {statistics.median(times):.1f} ms, "
                  f"slowest {max(times):.1f} ms")


if __name__ == "__main__":
    unittest.main()
