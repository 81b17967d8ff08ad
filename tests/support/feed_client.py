"""A client of 'flexls serve' that knows only the protos."""

import importlib
import json
import queue
import sys
import urllib.request

import grpc

from tests.support.harness import TestCase, output_of


def batch(*pdus, **fields):
    return {"batch": {"updates": [{"put": pdu} for pdu in pdus], **fields}}


def snapshot(*pdus):
    return batch(*pdus, begin_snapshot=True, end_snapshot=True)


def condition(state, **fields):
    return batch(condition={"state": f"SOURCE_STATE_{state}", **fields})


def generate_modules(folder):
    output_of("/usr/bin/protoc", "-Iproto",
              f"--python_out={folder}", f"--grpc_out={folder}",
              "--plugin=protoc-gen-grpc=/usr/bin/grpc_python_plugin",
              "flexls/v1/feed.proto", "flexls/v1/service.proto",
              "flexls/v1/recording.proto")


class ClientTestCase(TestCase):
    def setUp(self):
        super().setUp()
        generate_modules(self.folder)
        sys.path.insert(0, str(self.folder))
        self.addCleanup(sys.path.pop, 0)
        self.messages = importlib.import_module("flexls.v1.service_pb2")
        self.stubs = importlib.import_module("flexls.v1.service_pb2_grpc")
        self.recordings = importlib.import_module("flexls.v1.recording_pb2")

    def connect(self, *flags, **options):
        self.server = self.serve(*flags, **options)
        self.channel = grpc.insecure_channel(
            self.server.address, [("grpc.use_local_subchannel_pool", 1)])
        self.addCleanup(self.channel.close)
        # A call would fail at once if the first attempt to connect did.
        grpc.channel_ready_future(self.channel).result(timeout=60)
        self.stub = self.stubs.LinkStateServiceStub(self.channel)

    def open_feed(self, *requests, name=""):
        """Returns the responses, with `send` for a further request and its
        response. A None among the requests ends the stream."""
        pending = queue.Queue()
        self.addCleanup(pending.put, None)
        source = {"name": name, "igp": "IGP_ISIS", "skip_checksums": True}
        for request in {"source": source}, *requests:
            pending.put(request and self.messages.FeedRequest(**request))
        responses = self.stub.Feed(iter(pending.get, None), timeout=120)

        def send(request):
            pending.put(self.messages.FeedRequest(**request))
            return next(responses)

        responses.send = send
        # The call is cancelled once nothing refers to it.
        self.addCleanup(responses.cancel)
        return responses

    def status(self):
        return json.loads(
            self.flexls("status", self.server.flag, "--format=json").stdout)

    def metrics(self, host="127.0.0.1"):
        port = self.server.wait_for_log(r"metrics on port (\d+)")[1]
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(f"http://{host}:{port}/metrics") as page:
            return page.read().decode().split("\n")

    def is_serving(self, name):
        check = self.channel.unary_unary("/grpc.health.v1.Health/Check")
        answer = check(bytes([10, len(name)]) + name.encode())
        return {b"\x08\x01": True, b"\x08\x02": False}[answer]
