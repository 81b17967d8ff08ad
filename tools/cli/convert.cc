#include <filesystem>
#include <string>
#include <system_error>
#include <utility>

#include "absl/strings/str_cat.h"
#include "src/core/wire/status.h"
#include "src/os/files.h"
#include "src/recording/writer.h"
#include "tools/cli/commands.h"
#include "tools/cli/input.h"

namespace flexls::cli {
namespace {

recording::Form FormOf(const Flags& flags) {
  const std::filesystem::path extension =
      std::filesystem::path(flags.output).extension();
  const bool text = flags.format.empty()
                        ? extension == ".textproto" || extension == ".txtpb" ||
                              extension == ".pbtxt" || extension == ".txt"
                        : flags.format == "text";
  return text ? recording::Form::kText : recording::Form::kBinary;
}

absl::Status WriteRecording(const Flags& flags, const std::string& path,
                            os::Console& console) {
  FLEXLS_ASSIGN_OR_RETURN(os::File file, os::OpenForWriting(path));
  recording::Writer writer(file.get(), FormOf(flags));
  FLEXLS_RETURN_IF_ERROR(os::About(flags.output, writer.WriteHeader()));
  FLEXLS_RETURN_IF_ERROR(ReadFiles(flags, writer, console));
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
    return WriteRecording(flags, flags.output, console);
  }
  // A failure leaves no short file that could pass for the whole.
  const std::string partial = absl::StrCat(flags.output, ".partial");
  absl::Status status = WriteRecording(flags, partial, console);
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
  command.Choice("--format", flags.format,
                 "The kind of recording. By default it is text if the name "
                 "ends in .textproto, .txtpb, .pbtxt or .txt.",
                 {"binary", "text"});
  command.StrictOnFaults();
  DeclareInputFlags(command, flags);
}

}  // namespace

std::vector<Command> ConvertCommands() {
  return {{.name = "convert",
           .summary = "Turn any input file into a recording",
           .examples = "  flexls convert igp.pcap -o lab.flexls\n"
                       "  flexls convert lab.flexls -o lab.textproto",
           .declare = DeclareConvert,
           .run = Convert}};
}

}  // namespace flexls::cli
