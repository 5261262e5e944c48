#include "json_reports.hpp"

#include <cstdio>
#include <nlohmann/json.hpp>

#include "periphon/version.hpp"

namespace periphon::cli {
namespace {

using Json = nlohmann::ordered_json;

/// Raised when a key changes its meaning or goes away. New keys do not raise it.
constexpr int report_version = 1;

template <class Value>
Json or_null(const std::optional<Value>& value) {
  return value ? Json(*value) : Json();
}

void print(const Json& report) {
  std::puts(report.dump(2, ' ', true, Json::error_handler_t::replace).c_str());
}

Json to_json(const MediaInfo::Link& link) {
  return {{"codec", link.codec},
          {"channels", link.channels},
          {"coded_channels", link.coded_channels},
          {"order", or_null(link.order)},
          {"head_locked", link.head_locked},
          {"convention", link.convention},
          {"evidence", link.evidence},
          {"header_gain_db", link.header_gain_db}};
}

}  // namespace

void print_json(const std::string& file, const MediaInfo& info) {
  Json report{{"version", report_version},      {"file", file},
              {"container", info.container},    {"sample_rate", info.sample_rate_hz},
              {"frames", or_null(info.frames)}, {"duration_seconds", nullptr}};
  if (info.frames)
    report["duration_seconds"] =
        static_cast<double>(*info.frames) / static_cast<double>(info.sample_rate_hz);
  report.update(to_json(info.links.front()));
  report["links"] = report["tracks"] = report["tags"] = Json::array();
  for (const auto& link : info.links) report["links"].push_back(to_json(link));
  for (const auto& track : info.tracks) {
    report["tracks"].push_back({{"number", track.number},
                                {"codec", track.codec},
                                {"channels", track.channels},
                                {"role", track.role},
                                {"played", track.played}});
  }
  for (const auto& [name, value] : info.tags)
    report["tags"].push_back({{"name", name}, {"value", value}});
  print(report);
}

void print_json(const BenchResult& bench) {
  print({{"version", report_version},
         {"instruction_set", instruction_set()},
         {"order", bench.order},
         {"block", bench.block_frames},
         {"taps", bench.taps},
         {"sample_rate", bench.sample_rate_hz},
         {"cpu_ms_per_second", bench.cpu_ms_per_second},
         {"times_real_time", 1000 / bench.cpu_ms_per_second}});
}

}  // namespace periphon::cli
