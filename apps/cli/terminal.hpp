#pragma once

#include <string>
#include <string_view>

#include "periphon/pose.hpp"

namespace periphon::cli {

/// Text from a file or a user, with nothing left in it that a terminal would obey.
std::string harmless(std::string_view text);

/// "1:02.5", or with hours if there are any.
std::string clock_time(double seconds);
std::string angles_text(const Pose& head);

// These four may be called from any thread.

/// A line on stdout.
void result(std::string_view line);
/// A line on stderr.
void notice(const std::string& line);
/// For files that are opened more than once.
void notice_once(const std::string& line);
/// Replaces the last line of a terminal; an empty one clears it. Does nothing in a pipe or file.
void show_status(const std::string& line);
bool has_status_line();

/// Fills any of descriptors 0 to 2 that was closed, or the next file opened would get that number,
/// and with it our notices. Call it first.
void hold_standard_descriptors();

/// For `-o -`: results go to stderr from now on. Throws UsageError if stdout is a terminal.
void reserve_stdout_for_output();

/// Keeps our own lines going to stderr and discards everyone else's: PortAudio prints about each
/// device that it fails to probe, and offers no way to stop it. Call it before starting threads.
void hide_library_chatter();

}  // namespace periphon::cli
