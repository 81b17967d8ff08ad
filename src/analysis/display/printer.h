// Writes a table, or changes to it, in one of the command's formats.

#ifndef FLEXLS_SRC_ANALYSIS_DISPLAY_PRINTER_H_
#define FLEXLS_SRC_ANALYSIS_DISPLAY_PRINTER_H_

#include <cstddef>
#include <functional>
#include <memory>
#include <span>

#include "absl/strings/string_view.h"
#include "flexls/types.h"
#include "src/core/bgpls/route_block.h"
#include "src/os/clock.h"

namespace flexls::display {

using Output = std::function<void(absl::string_view)>;

// Call Table once, or Changes any number of times.
class Printer {
 public:
  virtual ~Printer() = default;

  virtual void Table(std::span<const Route> routes) = 0;
  virtual void Changes(std::span<const bgpls::RouteChange> changes,
                       os::Micros time) = 0;
  // Marks the point at which the changes so far add up to the whole table.
  virtual void EndOfTable() {}
  // Marks the point from which a server lacks no source.
  virtual void SourcesComplete() {}
  // Gives it a route that it may not get to print, for the host name in it.
  virtual void Learn(const Route& /*route*/) {}
};

std::unique_ptr<Printer> MakeTextPrinter(Output output);
std::unique_ptr<Printer> MakeJsonPrinter(Output output);
// UPDATE messages back to back.
std::unique_ptr<Printer> MakeBgpPrinter(Output output, size_t max_update_size);
// The same as one side of a TCP connection in a pcap file.
std::unique_ptr<Printer> MakePcapPrinter(Output output, size_t max_update_size);

}  // namespace flexls::display

#endif  // FLEXLS_SRC_ANALYSIS_DISPLAY_PRINTER_H_
