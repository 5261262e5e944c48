#include "periphon/hrtf_report.hpp"

#include "base/kernels.hpp"
#include "base/notice_sink.hpp"
#include "base/range_checks.hpp"
#include "design/hrtf_filter_cache.hpp"
#include "render/assessment.hpp"

namespace periphon {

HrtfReport report_on_hrtf(const std::filesystem::path& sofa, const std::vector<unsigned>& orders,
                          const NoticeHandler& on_notice, const std::function<bool()>& keep_going) {
  Hrtf hrtf;
  hrtf.sofa = sofa;
  const std::filesystem::path path = engine::sofa_path(hrtf);
  const auto notices = engine::NoticeSink(on_notice).about(path.string());
  const render::HrtfSet ears = engine::load_hrtf_set(path, notices.reporter());
  HrtfReport report{ears.sample_rate_hz, ears.responses.frames(), {}, {}, {}};
  for (const render::Vector& d : ears.directions) {
    report.directions.push_back({render::degrees(std::atan2(d.y, d.x)),
                                 render::degrees(std::atan2(d.z, std::hypot(d.x, d.y)))});
  }
  for (const unsigned order : orders) {
    engine::check_order(order);
    for (const BinauralMethod method : {BinauralMethod::magls, BinauralMethod::optimised}) {
      if (keep_going && !keep_going()) return report;
      const auto [carried, errors, left_out] =
          render::assess(ears, order, engine::to_method(method), engine::kernels());
      if (carried < order)
        notices.say(NoticeCode::order_reduced,
                    fmt::format("its {} directions carry order {} at most", ears.directions.size(),
                                carried));
      if (std::any_of(report.rows.begin(), report.rows.end(),
                      [method, shown = carried](const auto& row) {
                        return row.order == shown && row.method == method;
                      }))
        break;
      report.band_centres_hz = errors.band_centres_hz;
      report.rows.push_back(
          {static_cast<unsigned>(carried), method, errors.spectrum_db, errors.ild_db,
           errors.itd_microseconds, errors.coherence, errors.spread_ms,
           left_out.band_errors_db.empty() ? std::nullopt : std::optional(left_out.spectrum_db),
           errors.band_errors_db});
    }
  }
  return report;
}

}  // namespace periphon
