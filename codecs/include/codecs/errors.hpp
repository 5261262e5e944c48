#pragma once

#include <fmt/format.h>

#include <functional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "codecs/advice.hpp"

namespace periphon::codecs {

/// Bad input or failed I/O, as "cause; remedy". Whoever knows the file's name puts it in front.
class FileError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The track's codec is one that we lack. Another track may still play.
class UndecodableTrack : public FileError {
 public:
  using FileError::FileError;
};

template <class... Arguments>
[[noreturn]] void fail(fmt::format_string<Arguments...> text, Arguments&&... arguments) {
  throw FileError(advise(text, std::forward<Arguments>(arguments)...));
}

/// Fails with the remedy for a file that breaks its format's rules.
template <class... Arguments>
[[noreturn]] void fail_malformed(fmt::format_string<Arguments...> text, Arguments&&... arguments) {
  fail("{}; copy or export the file again",
       fmt::format(text, std::forward<Arguments>(arguments)...));
}

enum class NoticeKind {
  format_assumed,
  value_assumed,
  metadata_ignored,
  not_rendered,
  damage_repaired,
  cut_short,
  channels_left_out,
  lossy_channel,
  value_clamped,
};

/// Where a reader says what it assumed or repaired.
struct Reporter {
  std::function<void(NoticeKind, const std::string&)> on_notice;
  bool strict = false;

  void notice(NoticeKind kind, const std::string& text) const {
    if (on_notice) on_notice(kind, text);
  }
  /// Damage that we can play through, as `repair` says, unless strict.
  void damage(const std::string& what, std::string_view repair,
              NoticeKind kind = NoticeKind::damage_repaired) const {
    if (strict) fail("{}; copy the file again, or play it without --strict", what);
    notice(kind, fmt::format("{}; {}", what, repair));
  }
  void cut_short(double seconds) const {
    damage(fmt::format("it is cut short at {:.3f} s", seconds), "played that far",
           NoticeKind::cut_short);
  }
};

}  // namespace periphon::codecs
