#include <fmt/core.h>

#include <fstream>
#include <random>

#include "arguments.hpp"
#include "hrtf_chart.hpp"
#include "terminal.hpp"

namespace periphon::cli {
namespace {

void write_whole(const std::filesystem::path& path, const std::string& text) {
  std::error_code error;
  const bool device = std::filesystem::is_other(path, error);
  const auto temporary =
      device ? path
             : path.parent_path() / fmt::format(".periphon-{:08x}.part", std::random_device()());
  std::ofstream file(temporary, std::ios::binary);
  file << text;
  file.close();
  error.clear();
  if (file && !device) std::filesystem::rename(temporary, path, error);
  if (file && !error) return;
  if (!device) std::filesystem::remove(temporary, error);
  throw OutputError(path.string() + ": cannot be written; check its folder and the free space");
}

}  // namespace

int hrtf(const Arguments& arguments) {
  const std::filesystem::path& sofa = arguments.rendering.hrtf.sofa;
  const std::string name = sofa.empty() ? "MIT-KEMAR" : sofa.stem().string();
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
  write_whole(output, hrtf_chart(name, report));
  result("wrote " + output);
  return 0;
}

}  // namespace periphon::cli
