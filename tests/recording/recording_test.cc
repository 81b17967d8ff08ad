#include <gtest/gtest.h>

#include <cstdlib>

#include "src/recording/reader.h"
#include "src/recording/writer.h"
#include "tests/support/recorder.h"

namespace flexls::test {
namespace {

using recording::Form;

void Play(lsdb::Sink& sink) {
  const Source isis = {"a\"b", Igp::kIsis, 3, 0, true};
  const Source ospf = {.igp = Igp::kOspfv3};
  const std::vector<uint8_t> bytes = FromHex(Repeat("0a5c22ff", 9));
  const std::vector<Update> updates = {{Update::Kind::kPut, 2, bytes},
                                       {Update::Kind::kRemove, 0, bytes},
                                       {Update::Kind::kUnreachable, {}, bytes},
                                       {Update::Kind::kReachable, 1, {}}};
  ASSERT_TRUE(sink.Apply(isis, {true, updates, false}, 1).ok());
  ASSERT_TRUE(sink.Apply(ospf, {false, updates, true}, 2).ok());
  ASSERT_TRUE(sink.Close(isis, 3).ok());
  ASSERT_TRUE(sink.Expire(ospf, 4).ok());
}

std::string Written(Form form) {
  char* data = nullptr;
  size_t size = 0;
  std::FILE* file = open_memstream(&data, &size);
  recording::Writer writer(file, form);
  EXPECT_TRUE(writer.WriteHeader().ok());
  Play(writer);
  EXPECT_EQ(std::fclose(file), 0);
  std::string bytes(data, size);
  std::free(data);
  return bytes;
}

absl::Status ReadBinary(std::string bytes, Recorder& recorder) {
  std::FILE* file = fmemopen(bytes.data(), bytes.size(), "r");
  absl::Status status = recording::ReadBinary(file, recorder, recorder);
  EXPECT_EQ(std::fclose(file), 0);
  return status;
}

TEST(Recording, BothFormsKeepEverything) {
  Recorder direct;
  Recorder binary;
  Recorder text;
  Play(direct);
  ASSERT_TRUE(ReadBinary(Written(Form::kBinary), binary).ok());
  ASSERT_TRUE(recording::ReadText(Written(Form::kText), text, text).ok());
  const std::string expected = direct.Take();
  for (Recorder* read : {&binary, &text}) {
    EXPECT_EQ(read->Take(), expected);
    EXPECT_EQ(read->sources, direct.sources);
  }
}

TEST(Recording, TextThatIsCutAnywhereGivesItsWholeRecords) {
  const std::string whole = Written(Form::kText);
  std::string expected;
  for (size_t size = whole.find("\nrecords"); size < whole.size(); ++size) {
    const std::string text = whole.substr(0, size);
    Recorder read;
    Recorder log;
    ASSERT_EQ(recording::ReadText(text, read, log), absl::OkStatus()) << text;
    if (text.ends_with("\n}")) expected = read.Take();
    const bool between_records = text.ends_with("\n}") ||
                                 text.ends_with("\n}\n") ||
                                 text.find("\nr") == std::string::npos;
    EXPECT_EQ(log.Take().find("cut off") == std::string::npos, between_records);
    if (!between_records) {
      EXPECT_EQ(read.Take(), expected) << text;
    }
  }
  EXPECT_NE(expected, "");
}

TEST(Recording, CutAnywhereItOpensUpToItsLastWholeRecord) {
  constexpr size_t kHeaderSize = 20;
  const std::string whole = Written(Form::kBinary);
  size_t warnings = 0;
  size_t batches = 0;
  for (size_t size = kHeaderSize; size < whole.size(); ++size) {
    Recorder recorder;
    ASSERT_TRUE(ReadBinary(whole.substr(0, size), recorder).ok()) << size;
    ASSERT_GE(recorder.sources.size(), batches);
    batches = recorder.sources.size();
    warnings += recorder.Take().find("cut off") != std::string::npos ? 1U : 0U;
  }
  EXPECT_EQ(batches, 2U);
  EXPECT_EQ(warnings,
            whole.size() - kHeaderSize - 6);  // All but the six boundaries.
}

TEST(Recording, ErrorsNameTheCause) {
  const std::map<std::string, std::string> cases = {
      {"version: 2 future_field: 1", "newer flexls"},
      {"records {}", "no 'version: 1'"},
      {"version: 1\nrecords { oops }", "line 2"},
      {"version: 1\nrecords {\nrecords {\n}", "line 3"},
      {"version: 1 records { batch {} }", "record 1: no source"},
      {"version: 1 records { source {} }", "igp must be"},
      {"version: 1 records { source { igp: IGP_ISIS } } records {}",
       "record 2: it has no event"},
      {"version: 1 records { source { igp: IGP_ISIS } } records { batch { "
       "updates {} } }",
       "no action"},
      {"version: 1 records { source { igp: IGP_ISIS } } records { batch { "
       "updates { area: 0 } } }",
       "IS-IS has levels"}};
  Recorder recorder;
  for (const auto& [text, cause] : cases) {
    EXPECT_NE(
        recording::ReadText(text, recorder, recorder).message().find(cause),
        std::string::npos)
        << text;
  }
  std::string newer = Written(Form::kBinary);
  newer[19] = 2;
  EXPECT_NE(ReadBinary(newer, recorder).message().find("newer flexls"),
            std::string::npos);
  EXPECT_EQ(ReadBinary(Written(Form::kBinary) + "junk", recorder).message(),
            "record 7 is damaged");
}

}  // namespace

}  // namespace flexls::test
