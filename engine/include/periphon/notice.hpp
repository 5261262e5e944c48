#pragma once

/// @file
/// Codes and severities for notices, which report something that was assumed, repaired or left out.

#include <functional>
#include <string>

#include "periphon/error.hpp"

namespace periphon {

/// What a notice is about. The numbers never change, and later releases may add more.
enum class NoticeCode {
  other = 0,                    ///< None of the other codes applies.
  format_assumed = 1,           ///< The channel format had to be guessed.
  value_assumed = 2,            ///< A value was missing or unclear, and a likely one is used.
  metadata_ignored = 3,         ///< Some metadata cannot be read or used.
  not_rendered = 4,             ///< The file asks for something that Periphon does not do.
  damage_repaired = 5,          ///< Playback goes on through a damaged stretch.
  cut_short = 6,                ///< The file ends before its stated length.
  channels_left_out = 7,        ///< Some of the file's sound is not heard.
  lossy_channel = 8,            ///< The way a channel was encoded has spoilt it.
  order_reduced = 9,            ///< The sound field is rendered below its own order.
  value_clamped = 10,           ///< A value was out of range, and the nearest allowed is used.
  endless_input = 11,           ///< The input has no end, and plays until it is stopped.
  filters_shortened = 12,       ///< The HRTF set's impulse responses were truncated.
  filters_not_optimised = 13,   ///< Optimising the filters failed, so MagLS ones are used.
  levels_substituted = 14,      ///< Another downmix, DRC set or loudness replaces the one wanted.
  loudness_measured = 15,       ///< The file declares no loudness, so it was measured.
  loudness_not_reached = 16,    ///< The loudness target was missed, or no loudness is known.
  peaks_too_high = 17,          ///< Peaks were limited, or lie above full scale.
  poorly_supported = 18,        ///< Other programs may not open the file being written.
  output_failed = 19,           ///< Writing a file failed where no exception can be thrown.
  device_resampled = 20,        ///< The sound device refuses the rate, so audio is resampled.
  device_stopped = 21,          ///< The sound device has stopped.
  device_back = 22,             ///< The sound device, or a replacement, is playing again.
  tracker_silent = 23,          ///< No poses are arriving from the head tracker.
  tracker_back = 24,            ///< Poses are arriving from the head tracker again.
  tracker_packet_ignored = 25,  ///< A message from the head tracker could not be used.
  notices_left_out = 26,        ///< After 100 with one code and subject, the rest are dropped.
  input_changed = 27,           ///< A queued file has changed since it was added.
  device_routing = 28,          ///< Says which device output each channel goes to.
  not_upmixed = 29,             ///< Upmixing was asked for, but the input or output rules it out.
};

/// How much a notice matters to the user.
enum class NoticeSeverity {
  info = 0,     ///< All is probably as the user wants.
  warning = 1,  ///< The sound may not be what the user expects.
  error = 2,    ///< Something was lost.
};

/// A report of something assumed, repaired or left out, for a handler made by with_codes().
struct Notice {
  NoticeCode code = NoticeCode::other;                ///< What happened, for a program to act on.
  NoticeSeverity severity = NoticeSeverity::warning;  ///< How much it matters to the user.
  std::string subject;  ///< The file, device or tracker concerned. Empty if there is none.
  std::string text;     ///< What happened, in English. The wording may change between releases.

  /// Returns "subject: text", or just the text: the line that a plain #NoticeHandler receives.
  std::string line() const { return subject.empty() ? text : subject + ": " + text; }
};

/// Makes a #NoticeHandler that passes each whole Notice to your callback, instead of a line.
///
/// Store the result directly: if another function wraps it, the codes are lost. The callback must
/// follow the thread rules of a #NoticeHandler.
///
/// @code
/// options.on_notice = periphon::with_codes([](const periphon::Notice& notice) {
///   if (notice.severity != periphon::NoticeSeverity::info) std::cerr << notice.line() << '\n';
/// });
/// @endcode
PERIPHON_API NoticeHandler with_codes(std::function<void(const Notice&)> handler);

/// Sets whether the remedies in notices and errors name the options of the `periphon` command.
///
/// By default they name the fields and functions of this interface, such as `input.format`. The
/// setting applies to the whole process.
PERIPHON_API void advise_command_line_options(bool on);

}  // namespace periphon
