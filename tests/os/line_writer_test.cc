#include "src/os/line_writer.h"

#include <fcntl.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <string>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "src/os/descriptor.h"
#include "src/os/socket.h"

namespace flexls::test {
namespace {

// Far more than the pipe and the writer hold together.
constexpr int kLines = 100'000;

TEST(LineWriter, EachLineArrivesInOrderOrIsCountedWhereItIsMissing) {
  for (const int flags : {0, O_NONBLOCK}) {
    std::array<int, 2> ends;
    ASSERT_EQ(pipe2(ends.data(), flags), 0);
    const os::Descriptor reading(ends[0]);
    const os::Descriptor writing(ends[1]);
    os::LineWriter writer(writing.get());
    for (int line = 0; line < kLines; ++line)
      writer.Write(absl::StrCat(line, "\n"));

    int next = 0;
    uint64_t dropped = 0;
    std::string line;
    while (next < kLines) {
      ASSERT_TRUE(os::WaitReadable(reading.get(),
                                   os::Clock::now() + std::chrono::minutes(1)));
      std::array<char, 4096> buffer;
      const ssize_t size = read(reading.get(), buffer.data(), buffer.size());
      ASSERT_GT(size, 0);
      for (const char c : std::string(buffer.begin(), buffer.begin() + size)) {
        line += c;
        if (c != '\n') continue;
        if (absl::EndsWith(line, "dropped, since nobody read the log\n")) {
          const int count = std::stoi(line.substr(line.find(' ')));
          next += count;
          dropped += static_cast<uint64_t>(count);
        } else {
          ASSERT_EQ(line, absl::StrCat(next++, "\n"));
        }
        line.clear();
      }
    }
    EXPECT_EQ(next, kLines);
    EXPECT_GT(dropped, 0U);
    EXPECT_EQ(writer.dropped(), dropped);
  }
}

}  // namespace
}  // namespace flexls::test
