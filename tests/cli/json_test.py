"""Holds docs/json.md and the TLVs that the command prints to each other."""

import pathlib
import re
import struct

from tests.support.bgpls import message, tlv
from tests.support.harness import TestCase

# Zeros suit nearly every field, and also read as entries and as sub-TLVs.
VALUES = [bytes(size) for size in range(65)] + [
    bytes.fromhex("0c 00 0000 003e80"),  # A Prefix-SID with V and L: a label.
    bytes(5) + tlv(1161, bytes(3)),  # A range that starts at a label,
    bytes(5) + tlv(1161, bytes(4)),  # and one that starts at an index.
]


def documented():
    """A (type, name, keys) for each type in the page's table."""
    page = pathlib.Path("docs/json.md").read_text()
    for tlvs, fields in re.findall(r"^\| (\d.*) \| (.*) \|", page, re.M):
        keys = []
        for key, inner in re.findall(r"`(\w+)`(?: \((.*?)\))?", fields):
            keys.append(key)
            keys += [f"{key}.{sub}" for sub in re.findall(r"`(\w+)`", inner)]
        for kinds, name in re.findall(r"(\d[\d, ]*) `(.*?)`", tlvs):
            for kind in kinds.split(","):
                yield int(kind), name, sorted(keys)


def keys_of(printed):
    keys = set(printed) - {"type", "name", "tolerated"}
    for entry in printed.get("entries", []):
        keys |= {f"entries.{key}" for key in entry}
    return keys


def update(system_id, tlvs):
    node = tlv(256, tlv(515, system_id.to_bytes(6, "big")))
    nlri = tlv(1, b"\2" + bytes(8) + node)
    reach = bytes.fromhex("400447 04 c0000207 00") + nlri
    attributes = b"\x90" + tlv(14, reach)[1:] + b"\x90" + tlv(29, tlvs)[1:]
    return message(2, struct.pack("!I", len(attributes)) + attributes)


class JsonTest(TestCase):
    def named(self, groups):
        """Those TLVs of `groups` that are printed with a name."""
        # Inside a definition every type is decoded, its own sub-TLVs too.
        lines = [update(number, tlv(1039, bytes(4) + b"".join(group))).hex()
                 for number, group in enumerate(groups)]
        routes = self.routes("show", self.write("tlvs.hex", "\n".join(lines)))
        self.assertEqual(len(routes), len(lines))
        return [printed for route in routes
                for printed in route["tlvs"][0]["sub_tlvs"]
                if printed["name"] != "unknown"]

    def test_the_page_has_the_name_and_fields_of_every_tlv(self):
        every_type = ([tlv(high << 8 | low, b"") for low in range(256)]
                      for high in range(256))
        keys = {(printed["type"], printed["name"]): set()
                for printed in self.named(every_type)}
        for printed in self.named([tlv(kind, value) for value in VALUES]
                                  for kind, _ in keys):
            if "malformed" not in printed:
                keys[printed["type"], printed["name"]] |= keys_of(printed)
        self.assertCountEqual(
            documented(), [(*key, sorted(keys[key])) for key in keys])
