#include <cstdio>

#include "arguments.hpp"
#include "periphon/version.hpp"
#include "terminal.hpp"

int main(int count, char** words) {
  using namespace periphon;
  constexpr int bad_input = 1;
  constexpr int bad_usage = 2;
  try {
    cli::hold_standard_descriptors();
    cli::catch_interrupts();
    const auto arguments = cli::parse_command_line(count, words);
    const std::string output = arguments ? arguments->output : "";
    if (output == "-" || output == "/dev/stdout" || output == "/dev/fd/1")
      cli::reserve_stdout_for_output();
    instruction_set();  // A wrong PERIPHON_ISA is refused before any work.
    const int code = arguments ? arguments->command(*arguments) : 0;
    if (std::fflush(stdout) == 0 && std::ferror(stdout) == 0) return code;
    cli::notice("standard output cannot be written; check the pipe or the free space");
    return bad_input;
  } catch (const UsageError& error) {
    cli::notice(error.what());
    return bad_usage;
  } catch (const std::bad_alloc&) {
    cli::notice("out of memory; try a lower --order, or close other programs");
    return bad_input;
  } catch (const std::exception& error) {
    if (cli::interrupted()) cli::exit_by_interrupt();
    cli::notice(error.what());
    return bad_input;
  }
}
