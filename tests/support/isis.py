"""IS-IS LSPs, laid out from RFC 1142 9.9 and RFC 5305, and recordings."""

from tests.support.captures import fletcher


def tlv(kind, value):
    """`value` is hex, as is the result."""
    return f"{kind:02x}{len(bytes.fromhex(value)):02x}{value}"


def neighbor(router, metric=10, subs="", pseudonode=0):
    """An entry of TLV 22."""
    size = len(bytes.fromhex(subs))
    return f"{router:012x}{pseudonode:02x}{metric:06x}{size:02x}{subs}"


def lsp(router, tlvs=b"", level=2, pseudonode=0, sequence=1, lifetime=1200):
    """Fragment zero. `tlvs` is bytes or hex."""
    if isinstance(tlvs, str):
        tlvs = bytes.fromhex(tlvs)
    head = bytes.fromhex(f"831b0100 {16 + 2 * level:02x}010000"
                         f"{27 + len(tlvs):04x} {lifetime:04x}")
    return head + fletcher(bytes.fromhex(
        f"{router:012x}{pseudonode:02x}00 {sequence:08x} 0000 03") + tlvs, 12)


def recording(*lsps):
    puts = "".join('updates { put: "\\x%s" }' % "\\x".join(pdu.hex(" ").split())
                   for pdu in lsps)
    return ("version: 1 records { source { igp: IGP_ISIS skip_checksums: true "
            f"}} }} records {{ batch {{ {puts} }} }}")
