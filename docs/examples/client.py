"""A feeder and a subscriber, made from the protos alone.

    client.py feed ADDRESS < LSPS    IS-IS LSPs in hex, one on each line
    client.py subscribe ADDRESS      prints '+ NLRI ATTRIBUTE' and '- NLRI'

Each goes on through restarts of the server. docs/feed.md says how to generate
the two modules that it imports.
"""

import sys
import threading
import time
from typing import Any, Iterator

import grpc  # type: ignore
from flexls.v1 import service_pb2, service_pb2_grpc  # type: ignore

CHANNEL_SETTINGS = [
    # Notice a frozen server within 8 s. Current gRPC needs both timeouts.
    ("grpc.keepalive_time_ms", 3000),
    ("grpc.keepalive_timeout_ms", 5000),
    ("grpc.http2.ping_timeout_ms", 5000),
    ("grpc.http2.max_pings_without_data", 0),
    # Find a server that is back before it sends End-of-RIB.
    ("grpc.max_reconnect_backoff_ms", 1000),
    ("grpc.min_reconnect_backoff_ms", 3000),  # The time to connect.
]
LSPS_PER_BATCH = 100


def feed(stub: Any, lsps: list[bytes]) -> None:
    ended = threading.Event()

    def requests() -> Iterator[dict[str, Any]]:
        yield {"source": {"name": "python", "igp": "IGP_ISIS"}}
        yield {"batch": {"begin_snapshot": True}}
        for first in range(0, len(lsps), LSPS_PER_BATCH):
            part = lsps[first:first + LSPS_PER_BATCH]
            yield {"batch": {"updates": [{"put": lsp} for lsp in part]}}
        yield {"batch": {"end_snapshot": True}}
        ended.wait()  # A real daemon yields a batch for each change here.

    messages = (service_pb2.FeedRequest(**fields) for fields in requests())
    try:
        for response in stub.Feed(messages, wait_for_ready=True):
            for diagnostic in response.diagnostics:
                print(diagnostic.pdu, diagnostic.found, file=sys.stderr)
    finally:
        ended.set()


def subscribe(stub: Any, table: dict[bytes, bytes]) -> None:
    stale = set(table)
    request = service_pb2.SubscribeRequest(report_complete=True)
    for response in stub.Subscribe(request, wait_for_ready=True):
        for route in response.announced:
            stale.discard(route.nlri)
            if table.get(route.nlri) != route.attribute:
                table[route.nlri] = route.attribute
                print("+", route.nlri.hex(), route.attribute.hex())
        gone = set(response.withdrawn)
        if response.sources_complete:  # What has not come again is gone.
            gone, stale = gone | stale, set()
        for nlri in gone:
            del table[nlri]
            print("-", nlri.hex())
        sys.stdout.flush()


def main(role: str, address: str) -> None:
    stub = service_pb2_grpc.LinkStateServiceStub(
        grpc.insecure_channel(address, CHANNEL_SETTINGS))
    lsps = list(map(bytes.fromhex, sys.stdin)) if role == "feed" else []
    table: dict[bytes, bytes] = {}
    while True:
        try:
            if role == "feed":
                feed(stub, lsps)
            else:
                subscribe(stub, table)
        except grpc.RpcError as error:
            print(f"{error.details()}; trying again", file=sys.stderr)
        time.sleep(1)


if len(sys.argv) != 3 or sys.argv[1] not in ("feed", "subscribe"):
    sys.exit(__doc__)
main(sys.argv[1], sys.argv[2])
