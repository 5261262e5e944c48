#pragma once

#include <fmt/format.h>

#include <string>
#include <string_view>

// A remedy names the command's options only to someone who has the command. A host is told the
// fields of the C++ and C interfaces instead.
namespace periphon::codecs {

/// For the whole process. It starts off.
void set_command_line_advice(bool on);
bool gives_command_line_advice();

/// Our own words, written for the command line, as this process's user needs them.
std::string worded_for_user(std::string_view text);

/// fmt::format, with the text worded for the user. The arguments stay as they are, since a user's
/// file name may look like an option.
template <class... Arguments>
std::string advise(fmt::format_string<Arguments...> text, Arguments&&... arguments) {
  fmt::string_view words;
  if constexpr (requires { text.get(); }) {
    words = text.get();
  } else {
    words = text;
  }
  return fmt::vformat(worded_for_user({words.data(), words.size()}),
                      fmt::make_format_args(arguments...));
}

}  // namespace periphon::codecs
