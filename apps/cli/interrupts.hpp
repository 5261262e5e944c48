#pragma once

namespace periphon::cli {

/// Makes Ctrl-C set interrupted() instead of ending the program, so that it can tidy up.
/// A second signal ends it at once.
void catch_interrupts();
bool interrupted();
inline bool not_interrupted() { return !interrupted(); }
/// Ends the program as the signal would have, so that a script which ran it stops too.
[[noreturn]] void exit_by_interrupt();

}  // namespace periphon::cli
