#pragma once

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "arguments.hpp"

namespace periphon::cli {

/// Adds options whose values are checked here, with our own messages.
class Command {
 public:
  Command(CLI::App& app, Arguments& arguments, int (*run)(const Arguments&),
          const std::string& name, const std::string& summary, const std::string& example)
      : app_(*app.add_subcommand(name, summary)) {
    app_.footer("Example:\n  periphon " +
                (app.get_parent() != nullptr ? app.get_name() + " " : "") + name + example);
    app_.callback([&arguments, run] { arguments.command = run; });
  }

  CLI::Option* text(const std::string& name, const std::string& kind, const std::string& help,
                    const std::function<void(const std::string&)>& take) {
    const auto take_each = [name, take](const CLI::results_t& values) {
      for (const std::string& value : values) {
        if (value.empty()) throw UsageError(name + " is empty; give it a value");
        take(value);
      }
      return true;
    };
    return app_.add_option(name, take_each, help)->type_name(kind);
  }

  CLI::Option* text(const std::string& name, const std::string& kind, const std::string& help,
                    std::string& into) {
    return text(name, kind, help, [&into](const std::string& value) { into = value; });
  }

  CLI::Option* number(const std::string& name, const std::string& kind, const std::string& help,
                      double low, double high, const std::function<void(double)>& take) {
    return text(name, kind, help, [=](const std::string& value) {
      take(parse(name, value, low, high, kind == "N"));
    });
  }

  template <class Count>
  void count(const std::string& name, const std::string& help, double low, double high,
             Count& into) {
    number(name, "N", help, low, high,
           [&into](double value) { into = static_cast<unsigned>(value); });
  }

  /// Whole numbers with commas between them.
  CLI::Option* list(const std::string& name, const std::string& help, double low, double high,
                    std::vector<std::size_t>& into) {
    return text(name, "LIST", help, [=, &into](const std::string& entries) {
      for (const std::string& entry : CLI::detail::split(entries, ','))
        into.push_back(
            static_cast<std::size_t>(parse(name, CLI::detail::trim_copy(entry), low, high, true)));
    });
  }

  template <class Value>
  void choice(const std::string& name, const std::string& help,
              const std::vector<std::pair<std::string, Value>>& choices, Value& into) {
    std::string names;
    for (const auto& entry : choices) names += (names.empty() ? "" : "|") + entry.first;
    text(name, names, help, [=, &into](const std::string& value) {
      const auto found = std::find_if(choices.begin(), choices.end(), [&](const auto& entry) {
        return entry.first == CLI::detail::to_lower(value);
      });
      if (found == choices.end())
        throw UsageError(fmt::format("{} cannot be \"{}\"; use {}", name, value, names));
      into = found->second;
    });
  }

  CLI::Option* flag(const std::string& name, const std::string& help, bool& into) {
    return app_.add_flag_callback(
        name, [&into] { into = true; }, help);
  }

  static double parse(const std::string& name, const std::string& value, double low, double high,
                      bool whole) {
    char* end = nullptr;
    const double parsed = std::strtod(value.c_str(), &end);  // We never leave the "C" locale.
    if (value.empty() || *end != '\0' || !(parsed >= low && parsed <= high) ||
        (whole && parsed != std::floor(parsed))) {
      throw UsageError(fmt::format("{} cannot be \"{}\"; give a {}number from {} to {}", name,
                                   value, whole ? "whole " : "", low, high));
    }
    return parsed;
  }

 private:
  CLI::App& app_;
};

}  // namespace periphon::cli
