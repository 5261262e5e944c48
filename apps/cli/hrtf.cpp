#include <fmt/format.h>

#include "arguments.hpp"
#include "hrtf_chart.hpp"
#include "interrupts.hpp"
#include "periphon/paths.hpp"
#include "periphon/whole_file.hpp"
#include "terminal.hpp"

namespace periphon::cli {
int hrtf(const Arguments& arguments) {
  const std::filesystem::path& sofa = arguments.rendering.hrtf.sofa;
  const std::string name = sofa.empty() ? "MIT-KEMAR" : path_to_utf8(sofa.stem());
  const std::string output = arguments.output.empty() ? name + "-errors.svg" : arguments.output;
  refuse_to_replace(sofa, output);
  const auto& order = arguments.rendering.max_order;
  const HrtfReport report =
      report_on_hrtf(sofa, order ? std::vector{*order} : std::vector{1U, 3U, 5U}, notice, [] {
        show_status("designing and scoring filters");
        return !interrupted();
      });
  if (interrupted()) throw Error("interrupted");
  result(fmt::format("{}: {} directions, {} taps, {} Hz", name, report.directions.size(),
                     report.taps, report.sample_rate_hz));
  result(
      "Order  Filters    Spectrum dB  ILD dB  ITD us  Coherence  Spread ms  Left-out spectrum dB");
  for (const auto& row : report.rows) {
    result(fmt::format(
        "{:5}  {:9}  {:11.2f}  {:6.2f}  {:6.0f}  {:9.3f}  {:9.2f}  {:>20}", row.order,
        row.method == BinauralMethod::magls ? "magls" : "optimised", row.spectrum_db, row.ild_db,
        row.itd_microseconds, row.coherence, row.spread_ms,
        row.left_out_spectrum_db ? fmt::format("{:.2f}", *row.left_out_spectrum_db) : "-"));
  }
  write_whole_file(path_from_utf8(output), hrtf_chart(name, report));
  result("wrote " + output);
  return 0;
}

}  // namespace periphon::cli
