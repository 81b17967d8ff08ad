#include "tests/fuzz/file_targets.h"

#include <sys/mman.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <iterator>

#include "src/core/wire/text.h"
#include "src/os/descriptor.h"
#include "src/sources/files/files.h"
#include "tests/support/frames.h"
#include "tests/support/lab.h"
#include "tests/support/recorder.h"

namespace flexls::test {
namespace {

// Reads every byte, so that a sanitizer sees a view that is too long.
absl::Status Touch(Bytes bytes) {
  Check(wire::Hex(bytes).size() == 2 * bytes.size(), "no hex");
  return absl::OkStatus();
}

void ReadAsFile(const Hex& start, Bytes input) {
  std::vector<uint8_t> content = FromHex(start);
  content.insert(content.end(), input.begin(), input.end());
  const os::Descriptor file(memfd_create("input", MFD_CLOEXEC));
  Check(
      write(file.get(), content.data(), content.size()) == std::ssize(content),
      "cannot write the input");
  // Recordings have a target of their own.
  const auto skip = [](auto&&...) { return absl::OkStatus(); };
  const files::Options options = {
      .max_fragments = 8,
      .recordings = {"recording", skip, skip},
      .filter = input.size() % 8 == 7 ? "not udp port 53" : "",
      .other = {.on_tcp =
                    [](const os::TcpSegment& segment) {
                      return Touch(segment.payload);
                    },
                .on_mrt =
                    [](const files::MrtRecord& record) {
                      return Touch(record.message);
                    },
                .on_stream = [](Bytes piece) { return Touch(piece); }}};
  Recorder recorder;
  const absl::Status status = files::ReadFiles(
      std::vector{"/proc/self/fd/" + std::to_string(file.get())}, options,
      recorder, recorder);
  for (const char letter : recorder.Take() + std::string(status.message()))
    Check(letter >= ' ' && letter <= '~', "a message is not printable");
}

// A big-endian Enhanced Packet Block.
Hex PacketBlock(const Hex& ether_type_and_rest) {
  const Hex frame = N(0, 12) + H(ether_type_and_rest);
  const size_t size = frame.size() / 2;
  const size_t padded = (size + 3) / 4 * 4;
  return H("00000006" + N(32 + padded, 4) + N(0, 12) + N(size, 4) + N(size, 4) +
           frame + N(0, padded - size) + N(32 + padded, 4));
}

Hex InUdp(unsigned port, const Hex& payload) {
  return "0800" + Ipv4(17, "0001" + N(port, 2) + N(0, 4) + payload);
}

}  // namespace

void AnyFile(Bytes input) { ReadAsFile("", input); }

void PcapngFile(Bytes input) {
  ReadAsFile(
      "0a0d0d0a 0000001c 1a2b3c4d 0001 0000 ffffffffffffffff 0000001c"
      "00000001 00000014 0001 0000 00000000 00000014",
      input);
}

void MrtFile(Bytes input) { ReadAsFile("00000001 0010 0000 00000000", input); }

void HexTextFile(Bytes input) {
  ReadAsFile(Text("a log of a daemon\n"), input);
}

void AddFileSeeds(const std::string& fixtures,
                  std::map<std::string, std::vector<Hex>>& seeds) {
  const std::map<std::string, std::string> readers = {
      {".pcapng", "pcapng"}, {".mrt", "mrt"}, {".txt", "hex_text"}};
  for (const auto& entry :
       std::filesystem::directory_iterator(fixtures + "/files")) {
    std::ifstream file(entry.path(), std::ios::binary);
    const Hex content = Text({std::istreambuf_iterator<char>(file), {}});
    seeds["file"].push_back(content);
    if (const auto reader = readers.find(entry.path().extension());
        reader != readers.end())
      seeds[reader->second].push_back(content);
  }
  const Change lsa = Lsa{}(N(0, 4));
  const Hex ospf = Ipv4(89, LinkStateUpdate({lsa}));
  const Hex frame = N(0, 12) + "8100 0001 05dc fefe03" + ToHex(Lsp{}("").bytes);
  seeds["hex_text"].push_back(Text(ospf + "\n" + ToHex(lsa.bytes)));
  for (const Hex& packet :
       {"0800" + Ipv4(47, "1000 22eb 00000001 2001 0007" + N(1, 8) + N(0, 8) +
                              frame),
        InUdp(4789, "08000000 00000100" + frame),
        InUdp(6081, "0100 6558 00000100 00000000" + frame),
        InUdp(37008, "01 00 0001 0a0101 01" + frame),
        "8847 000111ff 00000000" + frame, "8847 000111ff" + Ipv4(4, ospf),
        "8864 1100 0001 0000 0021" + ospf,
        "86dd" + Ipv6(6, "00b3 0001" + N(0, 8) + "5018" + N(0, 6) + "ff"),
        "05dc fefe03 8321010019010000 0033" + N(0, 23) +
            Isis(9, Repeat("01", 16))}) {
    seeds["pcapng"].push_back(PacketBlock(packet) + PacketBlock("0800" + ospf));
  }
}

}  // namespace flexls::test
