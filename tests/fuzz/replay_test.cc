// Runs each target on its seeds and on corpus/<target>.hex, which has one input
// on each line. The targets abort on a fault.

#include <gtest/gtest.h>

#include <fstream>

#include "tests/fuzz/targets.h"

namespace flexls::test {
namespace {

TEST(Fuzz, EveryTargetSurvivesItsCorpus) {
  std::map<std::string, std::vector<Hex>> inputs = Seeds("tests/fixtures");
  for (const auto& [name, target] : Targets()) {
    EXPECT_FALSE(inputs[name].empty()) << name;
    std::ifstream corpus("tests/fuzz/corpus/" + name + ".hex");
    EXPECT_TRUE(corpus.is_open()) << name;
    for (std::string line; std::getline(corpus, line);) {
      if (!line.starts_with('#')) inputs[name].push_back(line);
    }
    for (const Hex& input : inputs[name]) target(FromHex(input));
  }
}

}  // namespace

}  // namespace flexls::test
