// What changes from one report on a network to the next.

#ifndef FLEXLS_SRC_ANALYSIS_REPORT_HISTORY_H_
#define FLEXLS_SRC_ANALYSIS_REPORT_HISTORY_H_

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "src/analysis/report/report.h"
#include "src/os/clock.h"

namespace flexls::report {

struct Event {
  enum class Kind : uint8_t { kWinner, kDefinition, kFinding, kCleared };

  Kind kind;
  std::string area;  // Its title.
  std::set<uint8_t> algorithms;
  Remark remark;  // Only a finding that comes or goes has a code.
};

// One line each.
std::string ToText(const Event& event, os::Micros time);
std::string ToJson(const Event& event, os::Micros time);

class History {
 public:
  // How far the routes of a report can be trusted to be all.
  enum class Load : uint8_t {
    kFirst,    // It is still coming in. What it adds is no event.
    kPartial,  // An area that is absent or incomplete is taken to be unchanged.
    kWhole,
  };

  // The events since the last call. There are none for an area that is seen for
  // the first time, or until the routers that it has lacked so far have come.
  std::vector<Event> Advance(const Report& report, Load load);

 private:
  struct Definition {
    std::string label;
    std::string value;  // Of TLV 1039.
  };
  struct Election {
    std::string winner;                             // An ID, or empty.
    std::map<std::string, Definition> definitions;  // By router ID.
  };
  struct Finding {
    Remark remark;
    std::set<uint8_t> algorithms;  // 0 stands for the area itself.
  };
  struct State {
    ProtocolId protocol = {};
    std::map<uint8_t, Election> elections;
    std::map<Remark::CauseKey, Finding> findings;
    std::set<std::string> awaited;  // The IDs that have always been missing.
  };
  class Comparison;

  static State StateOf(const AreaReport& report);

  std::map<std::string, State> areas_;  // By title.
};

}  // namespace flexls::report

#endif  // FLEXLS_SRC_ANALYSIS_REPORT_HISTORY_H_
