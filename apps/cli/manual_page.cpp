#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "help.hpp"

namespace periphon::cli {
namespace {

constexpr std::string_view manual_head =
    R"(.\" Made by `periphon manual`: edit apps/cli/, not this file.
.TH PERIPHON 1 "" "Periphon" "User Commands"
.nh
.ad l
.SH NAME
periphon \- render ambisonic audio to binaural or loudspeakers, with head tracking
.SH SYNOPSIS
.B periphon
.I COMMAND
.RI [ OPTIONS ]
.SH DESCRIPTION
)";

constexpr std::string_view manual_tail = R"(.SH ENVIRONMENT
.TP
.B PERIPHON_ISA
Forces an instruction set for the signal processing: avx512, avx2, sse2 or neon.
.TP
.B TMPDIR
Where piped input is kept while it is read.
.TP
.B XDG_CACHE_HOME
Binaural filters are cached in its periphon folder, by default ~/.cache/periphon.
That folder is safe to delete.
.TP
.B XDG_CONFIG_HOME
The viewer keeps its sound device, HRTF set and volume in its periphon folder, by default
~/.config/periphon.
.SH EXIT STATUS
0 when done, perhaps with notices; 1 for bad input or failed I/O; 2 for bad usage.
.SH SEE ALSO
The tutorials and the rest of the manual, in share/doc/periphon under the installation prefix.
)";

/// As one line of roff text. A plain hyphen could not be pasted into a shell.
std::string roff(std::string_view text) {
  std::string escaped = text.starts_with('.') || text.starts_with('\'') ? "\\&" : "";
  for (const char letter : text) {
    if (letter == '-') {
      escaped += "\\-";
    } else if (letter == '\\') {
      escaped += "\\e";
    } else if (letter == '`') {
      escaped += "\\(ga";
    } else {
      escaped += letter;
    }
  }
  return escaped;
}

std::string roff_entry(const std::string& name, const std::string& text) {
  return fmt::format(".TP\n\\fB{}\\fR\n{}\n", roff(name), roff(text));
}

std::string roff_options(const CommandHelp& command) {
  std::string text;
  for (const OptionHelp& option : command.options) {
    if (option.section == Section::command) text += roff_entry(option.synopsis(), option.text);
  }
  return text;
}

std::string roff_command(const ProgramHelp& program, const CommandHelp& command) {
  std::string text = fmt::format(".SS {} {}\n{}\n", command.full_name(),
                                 roff(usage(program, command)), roff(command.summary));
  if (!command.details.empty()) text += roff(command.details) + '\n';
  return text + roff_options(command) +
         fmt::format(".PP\nExample: {}{}\n", command.full_name(), roff(command.example));
}

/// Each option that commands share comes once, with the names of those that take it.
std::string roff_shared_options(const ProgramHelp& program) {
  struct Shared {
    const OptionHelp* option;
    std::vector<std::string> commands = {};
  };
  std::vector<Shared> shared;
  for (const CommandHelp& command : program) {
    for (const OptionHelp& option : command.options) {
      if (option.section == Section::command) continue;
      auto same = std::ranges::find_if(shared, [&](const Shared& other) {
        return other.option->name == option.name && other.option->text == option.text;
      });
      if (same == shared.end()) same = shared.insert(same, {&option});
      same->commands.push_back(command.name);
    }
  }
  std::ranges::stable_sort(shared, {}, [](const Shared& one) { return one.option->section; });

  std::string text;
  Section section = Section::command;
  for (const Shared& one : shared) {
    if (one.option->section != section) {
      section = one.option->section;
      text += fmt::format(".SS {}\n", section_title(section));
    }
    text += roff_entry(one.option->synopsis(), one.option->text) +
            fmt::format(".br\nFor: {}.\n", fmt::join(one.commands, ", "));
  }
  return text;
}

}  // namespace

std::string manual_page(const ProgramHelp& program) {
  const CommandHelp& top = program.front();
  std::string text = fmt::format("{}{}\n{}\n{}.SH COMMANDS\n", manual_head, roff(top.summary),
                                 roff(top.details), roff_options(top));
  text += "Each command also takes those of the SHARED OPTIONS below that name it.\n";
  for (const CommandHelp& command : program) {
    if (&command != &top) text += roff_command(program, command);
  }
  return fmt::format("{}.SH SHARED OPTIONS\n{}{}", text, roff_shared_options(program), manual_tail);
}

}  // namespace periphon::cli
