#include "periphon/hrtf_report.hpp"

#include "base/cancellation.hpp"
#include "base/kernels.hpp"
#include "base/notice_sink.hpp"
#include "base/range_checks.hpp"
#include "design/hrtf_filter_cache.hpp"
#include "render/assessment.hpp"

namespace periphon {

HrtfReport report_on_hrtf(const std::filesystem::path& sofa, const std::vector<unsigned>& orders,
                          const NoticeHandler& on_notice, const std::function<bool()>& keep_going) {
  const engine::HrtfSource source({.sofa = sofa});
  for (const unsigned order : orders) engine::check_order(order);
  const auto notices = engine::NoticeSink(on_notice).about(source.name());
  const render::HrtfSet hrtf = source.load(notices.reporter());
  HrtfReport report{hrtf.sample_rate_hz, hrtf.responses.frames(), {}, {}, {}};
  for (const render::Vector& d : hrtf.directions) {
    report.directions.push_back({render::azimuth_of(d), render::elevation_of(d)});
  }
  for (const unsigned order : orders) {
    for (const BinauralMethod method : {BinauralMethod::magls, BinauralMethod::optimised}) {
      render::Assessment assessment;
      try {
        assessment = render::assess(hrtf, order, engine::to_method(method), engine::kernels(),
                                    engine::asked_sparingly(keep_going));
      } catch (const render::DesignStopped&) {
        return report;
      }
      const auto& [carried, errors, left_out] = assessment;
      if (carried < order)
        notices.say(NoticeCode::order_reduced,
                    fmt::format("its {} directions carry order {} at most", hrtf.directions.size(),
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
