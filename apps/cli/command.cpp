#include "command.hpp"

#include <cmath>
#include <cstdlib>
#include <utility>

namespace periphon::cli {

double parse_number(const std::string& option, const std::string& text, double low, double high,
                    bool whole) {
  char* end = nullptr;
  const double parsed = std::strtod(text.c_str(), &end);  // We never leave the "C" locale.
  if (text.empty() || *end != '\0' || !(parsed >= low && parsed <= high) ||
      (whole && parsed != std::floor(parsed))) {
    throw UsageError(fmt::format("{} cannot be \"{}\"; give a {}number from {} to {}", option, text,
                                 whole ? "whole " : "", low, high));
  }
  return parsed;
}

Command::Command(CLI::App& app, Arguments& arguments, ProgramHelp& program, CommandHelp help)
    : app_(app),
      arguments_(arguments),
      program_(program),
      help_(program.emplace_back(std::move(help))) {
  // CLI11's own help does not wrap its lines before version 2.5.
  app_.formatter_fn(
      [&program, &help = help_](const CLI::App* /*app*/, const std::string& /*name*/,
                                CLI::AppFormatMode /*mode*/) { return help_text(program, help); });
}

Command Command::subcommand(Run run, CommandHelp help) {
  CLI::App& app = *app_.add_subcommand(help.name);
  if (run != nullptr) {
    app.callback([&arguments = arguments_, run] { arguments.command = run; });
  } else {
    app.require_subcommand(1);
  }
  if (!help_.name.empty()) help.name = help_.name + " " + help.name;
  return {app, arguments_, program_, std::move(help)};
}

void Command::in_section(Section section, const std::function<void()>& declare) {
  const Section outer = std::exchange(section_, section);
  declare();
  section_ = outer;
}

void Command::describe(const std::string& name, const std::string& value, const std::string& help) {
  const std::size_t comma = name.find(',');
  const bool has_short_name = comma != std::string::npos;
  help_.options.push_back({.name = has_short_name ? name.substr(comma + 1) : name,
                           .short_name = has_short_name ? name.substr(0, comma) : "",
                           .value = value,
                           .text = help,
                           .section = section_});
}

CLI::Option* Command::text(const std::string& name, const std::string& value,
                           const std::string& help, const Take& take) {
  describe(name, value, help);
  // "[FILE...]" is an optional positional argument that may be repeated.
  const bool optional = name.starts_with('[');
  std::string bare = optional ? name.substr(1, name.size() - 2) : name;
  const bool repeated = bare.ends_with("...");
  if (repeated) bare.resize(bare.size() - 3);
  CLI::Option* option = app_.add_option(bare, [bare, take](const CLI::results_t& values) {
    for (const std::string& one : values) {
      if (one.empty()) throw UsageError(bare + " is empty; give it a value");
      take(one);
    }
    return true;
  });
  if (repeated) option->expected(1, -1)->allow_extra_args();
  return option->type_name(value)->required(!name.starts_with('-') && !optional);
}

CLI::Option* Command::text(const std::string& name, const std::string& value,
                           const std::string& help, std::string& into) {
  return text(name, value, help, [&into](const std::string& given) { into = given; });
}

CLI::Option* Command::number(const std::string& name, const std::string& value,
                             const std::string& help, double low, double high,
                             const std::function<void(double)>& take) {
  return text(name, value, help, [=](const std::string& given) {
    take(parse_number(name, given, low, high, value == "N"));
  });
}

void Command::list(const std::string& name, const std::string& help, double low, double high,
                   std::vector<std::size_t>& into) {
  text(name, "LIST", help, [=, &into](const std::string& entries) {
    for (const std::string& entry : CLI::detail::split(entries, ','))
      into.push_back(static_cast<std::size_t>(
          parse_number(name, CLI::detail::trim_copy(entry), low, high, true)));
  });
}

CLI::Option* Command::flag(const std::string& name, const std::string& help, bool& into) {
  describe(name, "", help);
  return app_.add_flag_callback(name, [&into] { into = true; });
}

}  // namespace periphon::cli
