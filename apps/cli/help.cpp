#include "help.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <sstream>

namespace periphon::cli {
namespace {

constexpr std::size_t help_columns = 100;
constexpr std::size_t help_text_column = 28;

/// Appends `words` to `line`, and goes on in further lines that start at `indent`.
std::string wrapped(std::string line, const std::string& words, std::size_t indent) {
  std::string lines;
  const auto start_line = [&] {
    lines += line + '\n';
    line.clear();
  };
  if (line.size() + 2 > indent && !line.empty()) start_line();
  std::istringstream stream(words);
  for (std::string word; stream >> word;) {
    if (line.size() > indent && line.size() + 1 + word.size() > help_columns) start_line();
    line.resize(line.size() > indent ? line.size() + 1 : indent, ' ');
    line += word;
  }
  return lines + line + '\n';
}

std::string help_row(const std::string& name, const std::string& text) {
  return wrapped("  " + name, text, help_text_column);
}

}  // namespace

std::string OptionHelp::synopsis() const {
  return (short_name.empty() ? "" : short_name + ", ") + name + (value.empty() ? "" : " " + value);
}

std::string CommandHelp::full_name() const {
  return name.empty() ? "periphon" : "periphon " + name;
}

std::string_view section_title(Section section) {
  constexpr std::array titles{
      "Options",          "Input options",       "Scene options, for ADM and glTF",
      "Output options",   "Level options",       "Head tracking options",
      "Binaural options", "Sound device options"};
  return titles.at(static_cast<std::size_t>(section));
}

std::vector<const CommandHelp*> subcommands(const ProgramHelp& program,
                                            const CommandHelp& command) {
  std::vector<const CommandHelp*> found;
  for (const CommandHelp& other : program) {
    if (other.full_name() == command.full_name() + " " + other.last_word()) found.push_back(&other);
  }
  return found;
}

std::string usage(const ProgramHelp& program, const CommandHelp& command) {
  if (!subcommands(program, command).empty()) return "COMMAND [OPTIONS]";
  std::string words = "[OPTIONS]";
  for (const OptionHelp& option : command.options) {
    if (option.is_positional()) words += " " + option.name;
  }
  return words;
}

std::string help_text(const ProgramHelp& program, const CommandHelp& command) {
  std::string text = wrapped("", command.summary + " " + command.details, 0);
  text += fmt::format("\nUsage: {} {}\n", command.full_name(), usage(program, command));
  if (const auto commands = subcommands(program, command); !commands.empty()) {
    text += "\nCommands, each with its own --help:\n";
    for (const CommandHelp* one : commands) text += help_row(one->last_word(), one->summary);
  }
  std::vector<OptionHelp> options = command.options;
  std::ranges::stable_sort(options, {}, &OptionHelp::section);
  for (std::size_t index = 0; index < options.size(); ++index) {
    const OptionHelp& option = options[index];
    if (index == 0 || option.section != options[index - 1].section)
      text += fmt::format("\n{}:\n", section_title(option.section));
    text += help_row(option.synopsis(), option.text);
  }
  return text + fmt::format("\nExample:\n  {}{}\n", command.full_name(), command.example);
}

}  // namespace periphon::cli
