#pragma once

#include <functional>
#include <string>

#include "periphon/error.hpp"

namespace periphon {

/// What a notice is about. The numbers never change, and later releases may add more.
enum class NoticeCode {
  other = 0,
  format_assumed = 1,     ///< What the channels are was guessed.
  value_assumed = 2,      ///< A value was missing or unclear, and a likely one is used.
  metadata_ignored = 3,   ///< It cannot be read or used.
  not_rendered = 4,       ///< The file asks for something that Periphon does not do.
  damage_repaired = 5,    ///< Playing goes on through a damaged stretch.
  cut_short = 6,          ///< The file ends before it says that it does.
  channels_left_out = 7,  ///< Some of the file's sound is not heard.
  lossy_channel = 8,      ///< The way a channel was encoded has spoilt it.
  order_reduced = 9,
  value_clamped = 10,
  endless_input = 11,  ///< It plays until it is stopped.
  filters_shortened = 12,
  filters_not_optimised = 13,
  levels_substituted = 14,  ///< Another downmix, DRC set or loudness stands in for the one asked.
  loudness_measured = 15,
  loudness_not_reached = 16,
  peaks_too_high = 17,    ///< They were limited, or lie above full scale.
  poorly_supported = 18,  ///< Other programs may not open what is being written.
  output_failed = 19,     ///< At a moment when no exception can be thrown.
  device_resampled = 20,
  device_stopped = 21,
  device_back = 22,
  tracker_silent = 23,
  tracker_back = 24,
  tracker_packet_ignored = 25,
  notices_left_out = 26,  ///< One code has been given 100 times for one subject.
  input_changed = 27,     ///< A queued file is not as it was when it was added.
  device_routing = 28,    ///< Which output each channel goes to.
  not_upmixed = 29,       ///< It was asked for, but the input or the output rules it out.
};

enum class NoticeSeverity {
  info = 0,     ///< All is probably as the user wants.
  warning = 1,  ///< The sound may not be what the user expects.
  error = 2,    ///< Something was lost.
};

struct Notice {
  NoticeCode code = NoticeCode::other;
  NoticeSeverity severity = NoticeSeverity::warning;
  std::string subject;  ///< The file, device or tracker. Empty if there is none.
  std::string text;     ///< In English. Its wording may change between releases.

  /// What a plain NoticeHandler is given.
  std::string line() const { return subject.empty() ? text : subject + ": " + text; }
};

/// Makes a handler that is given whole notices instead of lines. It goes wherever a NoticeHandler
/// does: `options.on_notice = with_codes([](const Notice& notice) { ... });`
PERIPHON_API NoticeHandler with_codes(std::function<void(const Notice&)> handler);

/// Makes the remedies in notices and errors name the options of the `periphon` command, for the
/// whole process. By default they name the fields and functions of this interface.
PERIPHON_API void advise_command_line_options(bool on);

}  // namespace periphon
