#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/CLI.hpp>
#include <algorithm>

#include "arguments.hpp"
#include "help.hpp"

namespace periphon::cli {

/// Throws UsageError, which names the option, unless `text` is a number in that range.
double parse_number(const std::string& option, const std::string& text, double low, double high,
                    bool whole);

/// Declares a command's options to CLI11 and to the help at once. Values are checked here, so that
/// the messages are ours.
class Command {
 public:
  using Run = int (*)(const Arguments&);
  using Take = std::function<void(const std::string&)>;

  /// The program itself.
  Command(CLI::App& app, Arguments& arguments, ProgramHelp& program, CommandHelp help);
  /// `help` has only the last word of the name. A command that has subcommands has no `run`.
  Command subcommand(Run run, CommandHelp help);

  CLI::App& app() { return app_; }
  Arguments& arguments() { return arguments_; }

  /// Declares the options that `declare` adds under that heading.
  void in_section(Section section, const std::function<void()>& declare);

  /// `name` is such as "-o,--output", or "FILE..." for a positional argument, which has no `value`.
  CLI::Option* text(const std::string& name, const std::string& value, const std::string& help,
                    const Take& take);
  CLI::Option* text(const std::string& name, const std::string& value, const std::string& help,
                    std::string& into);
  /// As text, but a shell offers the names of files for it.
  template <class Target>
  CLI::Option* path(const std::string& name, const std::string& value, const std::string& help,
                    Target&& target) {
    CLI::Option* option = text(name, value, help, std::forward<Target>(target));
    help_.options.back().takes_path = true;
    return option;
  }
  /// Values for a shell to offer for the option that was declared last.
  void suggest(std::vector<std::string> values) {
    help_.options.back().suggestions = std::move(values);
  }

  /// A `value` of "N" must be whole.
  CLI::Option* number(const std::string& name, const std::string& value, const std::string& help,
                      double low, double high, const std::function<void(double)>& take);

  template <class Count>
  void count(const std::string& name, const std::string& help, double low, double high,
             Count& into) {
    number(name, "N", help, low, high,
           [&into](double value) { into = static_cast<unsigned>(value); });
  }

  /// Whole numbers with commas between them.
  void list(const std::string& name, const std::string& help, double low, double high,
            std::vector<std::size_t>& into);

  template <class Value>
  CLI::Option* choice(const std::string& name, const std::string& help,
                      const std::vector<std::pair<std::string, Value>>& choices, Value& into) {
    std::vector<std::string> words;
    words.reserve(choices.size());
    for (const auto& entry : choices) words.push_back(entry.first);
    const std::string listed = fmt::format("{}", fmt::join(words, "|"));
    CLI::Option* option =
        text(name, name.starts_with('-') ? listed : "", help, [=, &into](const std::string& value) {
          const auto found = std::ranges::find(words, CLI::detail::to_lower(value));
          if (found == words.end())
            throw UsageError(fmt::format("{} cannot be \"{}\"; use {}", name, value, listed));
          into = choices[static_cast<std::size_t>(found - words.begin())].second;
        });
    suggest(words);
    return option;
  }

  CLI::Option* flag(const std::string& name, const std::string& help, bool& into);

 private:
  void describe(const std::string& name, const std::string& value, const std::string& help);

  CLI::App& app_;
  Arguments& arguments_;
  ProgramHelp& program_;
  CommandHelp& help_;
  Section section_ = Section::command;
};

/// Declares the command that `first_word` names, or else all of them: that takes longer than a
/// short job does.
void declare_commands(Command& program, std::string_view first_word);
void declare_listen(Command& program);

}  // namespace periphon::cli
