#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <vector>

// The commands and options as plain data, which --help, the manual page and the shell completions
// are all made from. commands.cpp and option_groups.cpp declare them.
namespace periphon::cli {

/// In the order in which they are shown.
enum class Section { command, input, scene, output, levels, head, hrtf, device };

struct OptionHelp {
  std::string name;        ///< Such as "--output", or "FILE..." for a positional argument.
  std::string short_name;  ///< Such as "-o", or empty.
  std::string value;       ///< Such as "FILE.csv". Empty for a flag or a positional argument.
  std::string text;        ///< Whole sentences. Completions show only the first.
  Section section = Section::command;
  std::vector<std::string> suggestions = {};  ///< Values for a shell to offer.
  bool takes_path = false;

  bool is_positional() const { return !name.starts_with('-'); }
  /// Such as "-o, --output OUT.wav".
  std::string synopsis() const;
};

struct CommandHelp {
  std::string name;     ///< Such as "listen run". Empty for the program itself.
  std::string summary;  ///< One short sentence.
  std::string details;
  std::string example;  ///< What follows the name.
  std::vector<OptionHelp> options = {};

  /// Such as "periphon listen run".
  std::string full_name() const;
  /// Such as "run".
  std::string last_word() const { return name.substr(name.rfind(' ') + 1); }
};

/// The program itself is first, and a command comes before its subcommands.
using ProgramHelp = std::deque<CommandHelp>;

std::string_view section_title(Section section);
std::vector<const CommandHelp*> subcommands(const ProgramHelp& program, const CommandHelp& command);
/// What follows the command's name, such as "[OPTIONS] FILE...".
std::string usage(const ProgramHelp& program, const CommandHelp& command);

/// What --help prints.
std::string help_text(const ProgramHelp& program, const CommandHelp& command);
/// In roff, for `man`.
std::string manual_page(const ProgramHelp& program);

enum class Shell { bash, zsh, fish };
std::string completion_script(const ProgramHelp& program, Shell shell);

}  // namespace periphon::cli
