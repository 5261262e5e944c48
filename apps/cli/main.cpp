#include <cstdio>

#include "arguments.hpp"
#include "interrupts.hpp"
#include "periphon/notice.hpp"
#include "periphon/version.hpp"
#include "terminal.hpp"

namespace {

int run_command(int count, const char* const* words) {
  using namespace periphon;
  constexpr int bad_input = 1;
  constexpr int bad_usage = 2;
  try {
    cli::hold_standard_descriptors();
    cli::catch_interrupts();
    advise_command_line_options(true);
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
    cli::notice("out of memory; close other programs, or try a smaller input or a lower --order");
    return bad_input;
  } catch (const std::exception& error) {
    if (cli::interrupted()) cli::exit_by_interrupt();
    cli::notice(error.what());
    return bad_input;
  }
}

}  // namespace

#ifdef _WIN32

#ifdef __MINGW32__
extern "C" {
int _dowildcard = -1;  // Expands *.opus, as a Unix shell would.
}
#endif

/// main() would get the words in a legacy code page.
extern "C" int wmain(int count, wchar_t** wide_words) {
  std::vector<std::string> words;
  for (int index = 0; index < count; ++index)
    words.push_back(periphon::path_to_utf8(wide_words[index]));
  std::vector<const char*> pointers;
  for (const std::string& word : words) pointers.push_back(word.c_str());
  return run_command(count, pointers.data());
}

#else

int main(int count, char** words) { return run_command(count, words); }

#endif
