#pragma once

#include "command.hpp"

// The options that several commands share. Each is declared and described once.
namespace periphon::cli {

/// The positional argument, such as "FILE...", and the options for reading it.
void add_files(Command& command, const std::string& name, const std::string& help);
void add_files(Command& command, const std::string& name);
void add_duration(Command& command);
/// --order and --upmix.
void add_order(Command& command);
/// --start and --duration, and those of add_order.
void add_range(Command& command);
void add_hrtf(Command& command);
void add_block(Command& command);
void add_tracker(Command& command);
/// --to, --drc and --downmix.
void add_output(Command& command);
void add_loudness(Command& command);
void add_gain(Command& command);
/// All that `play` and `render` share, but for add_files.
void add_rendering(Command& command);
void add_verbose(Command& command);
void add_device(Command& command);
/// For a command that serves a page.
void add_page(Command& command);

/// For shells to offer.
std::vector<std::string> tracker_suggestions();
std::vector<std::string> speaker_layout_suggestions();

}  // namespace periphon::cli
