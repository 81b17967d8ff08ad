#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <system_error>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "src/core/originator/domain.h"
#include "src/core/originator/source_state.h"
#include "src/core/pdu/pdu.h"
#include "src/core/wire/status.h"
#include "src/os/files.h"
#include "src/recording/writer.h"
#include "src/sources/text/writer.h"
#include "tools/cli/commands.h"
#include "tools/cli/input.h"

namespace flexls::cli {
namespace {

std::string FormatOf(const Flags& flags) {
  if (!flags.format.empty()) return flags.format;
  const std::string extension = std::filesystem::path(flags.output).extension();
  if (extension == ".lsdb") return "lsdb";
  const bool text = extension == ".textproto" || extension == ".txtpb" ||
                    extension == ".pbtxt" || extension == ".txt";
  return text ? "text" : "binary";
}

// The copies that routes are made of: of each PDU the newest that its source
// reaches, unless that is a purge. They are in order of their keys.
std::vector<lsdb_text::Section> ElectedPdus(const originator::Engine& engine) {
  // The IGP, its instance, the Instance-ID, and the level or area.
  using Scope = std::tuple<Igp, uint32_t, uint64_t, std::optional<uint32_t>>;
  std::map<Scope, std::map<pdu::PduKey, Bytes>> elected;
  engine.ForEachSource(
      [&](const Source& source, const pdu::Contents& contents) {
        const originator::Domain& domain = engine.Find(source)->domain();
        for (const auto& [key, copy] : contents.pdus) {
          if (!domain.IsElected(key, copy)) continue;
          const Scope scope = {source.igp, source.igp_instance,
                               domain.instance_id(),
                               pdu::UpdateScope(source.igp, key)};
          elected[scope][key] = copy;
        }
      });
  std::vector<lsdb_text::Section> sections;
  for (const auto& [scope, pdus] : elected) {
    const auto [igp, instance, instance_id, level_or_area] = scope;
    lsdb_text::Section section = {{.igp = igp, .igp_instance = instance},
                                  level_or_area};
    if (instance_id != instance) section.source.instance_id = instance_id;
    for (const auto& [key, copy] : pdus) section.pdus.push_back(copy);
    sections.push_back(std::move(section));
  }
  return sections;
}

absl::Status WriteLsdbText(const Flags& flags, std::FILE* file,
                           os::Console& console) {
  FLEXLS_ASSIGN_OR_RETURN(const std::unique_ptr<originator::Engine> engine,
                          LoadDatabase(flags, console));
  console.SetActivity("writing");
  int error = 0;
  lsdb_text::Write(ElectedPdus(*engine), [&](absl::string_view text) {
    if (std::fwrite(text.data(), 1, text.size(), file) != text.size())
      error = errno;
  });
  return os::About(flags.output, absl::ErrnoToStatus(error, "cannot write"));
}

absl::Status WriteRecording(const Flags& flags, std::FILE* file,
                            os::Console& console) {
  recording::Writer writer(file, FormatOf(flags) == "text"
                                     ? recording::Form::kText
                                     : recording::Form::kBinary);
  FLEXLS_RETURN_IF_ERROR(os::About(flags.output, writer.WriteHeader()));
  return ReadFiles(flags, writer, console);
}

absl::Status WriteConverted(const Flags& flags, const std::string& path,
                            os::Console& console) {
  FLEXLS_ASSIGN_OR_RETURN(os::File file, os::OpenForWriting(path));
  const auto write = FormatOf(flags) == "lsdb" ? WriteLsdbText : WriteRecording;
  FLEXLS_RETURN_IF_ERROR(write(flags, file.get(), console));
  return os::CloseWritten(std::move(file), flags.output);
}

absl::Status Convert(const Flags& flags, os::Console& console) {
  console.SetActivity("converting");
  std::error_code error;
  const std::filesystem::file_status existing =
      std::filesystem::symlink_status(flags.output, error);
  for (const std::string& input : flags.arguments) {
    if (std::filesystem::equivalent(input, flags.output, error)) {
      return UsageError("the output would replace an input");
    }
  }
  if (flags.output == "-" || (exists(existing) && !is_regular_file(existing))) {
    return WriteConverted(flags, flags.output, console);
  }
  // A failure leaves no short file that could pass for the whole.
  const std::string partial = absl::StrCat(flags.output, ".partial");
  absl::Status status = WriteConverted(flags, partial, console);
  if (status.ok()) {
    std::filesystem::rename(partial, flags.output, error);
    status = os::About(flags.output,
                       absl::ErrnoToStatus(error.value(), "cannot write"));
  }
  if (!status.ok()) std::filesystem::remove(partial, error);
  return status;
}

void DeclareConvert(FlagSet& command, Flags& flags) {
  DeclareFiles(command).Required();
  command
      .Text("-o,--output", "OUT", flags.output,
            "The file to write, or - for standard output.")
      .Required();
  command.Choice(
      "--format", flags.format,
      "LSDB text of the final database, or a recording of the whole history. "
      "By default it is lsdb if the name ends in .lsdb, text if it ends in "
      ".textproto, .txtpb, .pbtxt or .txt, and otherwise binary.",
      {"lsdb", "binary", "text"});
  command.StrictOnFaults();
  DeclareInputFlags(command, flags);
  command.BatchLimit();
}

}  // namespace

std::vector<Command> ConvertCommands() {
  return {{.name = "convert",
           .summary = "Turn any input file into LSDB text or a recording",
           .examples = "  flexls convert igp.pcap -o lab.lsdb\n"
                       "  flexls convert igp.pcap -o lab.flexls\n"
                       "  flexls convert lab.flexls -o lab.textproto",
           .declare = DeclareConvert,
           .run = Convert}};
}

}  // namespace flexls::cli
