#include "json_reports.hpp"

#include <algorithm>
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

Json id_or_any(unsigned id) { return id == LevelInfo::any ? Json("any") : Json(id); }

Json to_json(const LevelInfo& levels) {
  Json report{{"downmixes", Json::array()},         {"drc_sets", Json::array()},
              {"drc_tracks", levels.drc_track_ids}, {"drc_track_formats", levels.drc_track_formats},
              {"stream_drc", levels.stream_drc},    {"loudness", Json::array()}};
  for (const auto& downmix : levels.downmixes) {
    report["downmixes"].push_back({{"id", downmix.id},
                                   {"layout", downmix.layout},
                                   {"channels", downmix.channels},
                                   {"gains", downmix.gains},
                                   {"form", downmix.form}});
  }
  for (const auto& set : levels.drc_sets) {
    const auto& stored = levels.stored_gains[report["drc_sets"].size()];
    Json& entry =
        report["drc_sets"].emplace_back(Json{{"id", set.id},
                                             {"effects", set.effects},
                                             {"after_downmixes", Json::array()},
                                             {"depends_on", set.depends_on},
                                             {"groups", Json::array()},
                                             {"gains", stored.used ? "stored" : "computed"},
                                             {"stored_format", stored.format},
                                             {"stored_fault", stored.fault},
                                             {"form", set.form}});
    for (const unsigned id : set.after_downmixes) entry["after_downmixes"].push_back(id_or_any(id));
    for (const auto& group : set.groups)
      entry["groups"].push_back({{"channels", group.channels},
                                 {"characteristics", group.characteristics},
                                 {"crossovers_hz", group.crossovers_hz}});
  }
  for (const auto& declared : levels.loudness) {
    Json& entry =
        report["loudness"].emplace_back(Json{{"album", declared.album},
                                             {"downmix", id_or_any(declared.downmix)},
                                             {"drc_set", id_or_any(declared.drc_set)},
                                             {"sample_peak_db", or_null(declared.sample_peak_db)},
                                             {"true_peak_db", or_null(declared.true_peak_db)},
                                             {"measurements", Json::array()},
                                             {"form", declared.form}});
    for (const auto& one : declared.measurements) {
      entry["measurements"].push_back({{"method", one.method},
                                       {"value", one.value},
                                       {"unit", one.unit},
                                       {"system", one.system},
                                       {"reliability", one.reliability}});
    }
  }
  return report;
}

Json to_json(const SceneInfo::Object& object) {
  Json controls = Json::array();
  for (const auto& control : object.controls)
    controls.push_back({{"key", control.key}, {"min", control.min}, {"max", control.max}});
  return {
      {"id", object.id},
      {"name", object.name},
      {"kind", object.kind},
      {"parent", or_null(object.parent)},
      {"channels", object.channels},
      {"start_seconds", object.start_seconds},
      {"end_seconds", or_null(object.end_seconds)},
      {"on", object.on},
      {"importance", object.importance},
      {"dialogue", object.dialogue},
      {"head_locked", object.head_locked},
      {"group", object.group},
      {"place", object.place ? Json{object.place->x, object.place->y, object.place->z} : Json()},
      {"attenuation", object.attenuation},
      {"controls", controls}};
}

Json to_json(const SceneInfo& scene) {
  Json report{{"format", scene.format}, {"listener", scene.listener}, {"fault", scene.fault}};
  for (const char* list : {"programmes", "objects", "reverbs", "media"})
    report[list] = Json::array();
  for (const auto& programme : scene.programmes)
    report["programmes"].push_back(
        {{"id", programme.id}, {"name", programme.name}, {"played", programme.played}});
  if (scene.start_seconds) report["start_seconds"] = *scene.start_seconds;
  if (scene.end_seconds) report["end_seconds"] = *scene.end_seconds;
  for (const auto& object : scene.objects) report["objects"].push_back(to_json(object));
  for (const auto& reverb : scene.reverbs) {
    Json& entry =
        report["reverbs"].emplace_back(Json{{"predelay_seconds", reverb.predelay_seconds}});
    for (const auto& band : reverb.bands)
      entry["bands"].push_back(
          {{"hz", band.hz}, {"rt60_seconds", band.rt60_seconds}, {"dsr_db", band.dsr_db}});
  }
  for (const auto& media : scene.media)
    report["media"].push_back({{"name", media.name},
                               {"start_seconds", or_null(media.start_seconds)},
                               {"loop", media.loop}});
  return report;
}

/// Infinities are written as null, here and above.
Json to_json(const Loudness& loudness) {
  return {{"integrated_lufs", loudness.integrated_lufs},
          {"range_lu", loudness.range_lu},
          {"momentary_max_lufs", loudness.momentary_max_lufs},
          {"short_term_max_lufs", loudness.short_term_max_lufs},
          {"sample_peak_db", loudness.sample_peak_db},
          {"true_peak_db", loudness.true_peak_db}};
}

Json to_json(const MediaInfo::Link& link) {
  Json speakers = Json::array();
  for (const auto& speaker : link.speakers)
    speakers.push_back({{"azimuth", speaker.azimuth_degrees},
                        {"elevation", speaker.elevation_degrees},
                        {"lfe", speaker.low_frequency}});
  return {{"codec", link.codec},
          {"channels", link.channels},
          {"coded_channels", link.coded_channels},
          {"order", or_null(link.order)},
          {"head_locked", link.head_locked},
          {"convention", link.convention},
          {"evidence", link.evidence},
          {"header_gain_db", link.header_gain_db},
          {"speakers", speakers}};
}

Json to_json(const MediaInfo::Mix& mix) {
  Json report{{"id", mix.id},
              {"labels", Json::array()},
              {"elements", mix.elements},
              {"loudness", Json::array()},
              {"played", mix.played},
              {"fault", mix.fault}};
  for (const auto& [language, text] : mix.labels)
    report["labels"].push_back({{"language", language}, {"text", text}});
  for (const auto& one : mix.loudness)
    report["loudness"].push_back({{"layout", one.layout},
                                  {"integrated_lufs", or_null(one.integrated_lufs)},
                                  {"sample_peak_db", or_null(one.sample_peak_db)},
                                  {"true_peak_db", or_null(one.true_peak_db)}});
  return report;
}

/// The figure is `value`, and its range over the rounds goes under "spread".
void add_figure(Json& report, const char* name, double value, double least, double most) {
  report[name] = value;
  report["spread"][name] = {{"min", least}, {"max", most}};
}

void add_figure(Json& report, const char* name, const Spread& spread) {
  add_figure(report, name, spread.median, spread.least, spread.most);
}

void add_speed(Json& report, const Spread& ms_per_second) {
  add_figure(report, "times_real_time", 1000 / ms_per_second.median, 1000 / ms_per_second.most,
             1000 / ms_per_second.least);
}

Json to_json(const RendererTiming& timing, const BenchResults& bench) {
  Json row{{"order", timing.order},
           {"block", timing.block_frames},
           {"taps", bench.taps},
           {"sample_rate", bench.sample_rate_hz}};
  add_figure(row, "cpu_ms_per_second", timing.cpu_ms_per_second);
  add_speed(row, timing.cpu_ms_per_second);
  const auto& [on_time, late] = timing.listeners_per_core;
  row["listeners_per_core"] = on_time;
  row["spread"]["listeners_per_core"] = {{"min", on_time},
                                         {"max", late ? Json(*late - 1) : Json()}};
  add_figure(row, "median_block_us", timing.median_block_us);
  add_figure(row, "p999_block_us", timing.p999_block_us);
  add_figure(row, "worst_block_us", timing.worst_block_us.most, timing.worst_block_us.least,
             timing.worst_block_us.most);
  return row;
}

}  // namespace

void print_json(const std::string& file, const MediaInfo& info,
                const std::optional<Loudness>& measured) {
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
  report.update(to_json(info.levels));
  for (const auto& mix : info.mixes) report["mixes"].push_back(to_json(mix));
  if (info.scene) report["scene"] = to_json(*info.scene);
  if (measured) report["measured"] = to_json(*measured);
  print(report);
}

void print_json(const BenchResults& bench) {
  Json report{{"version", report_version},
              {"periphon_version", version()},
              {"compiler", bench.compiler},
              {"cpu", bench.processor},
              {"instruction_set", instruction_set()},
              {"to", bench.output},
              {"sample_rate", bench.sample_rate_hz},
              {"threads", bench.threads > 0 ? Json(bench.threads) : Json()}};
  if (const auto& file = bench.file) {
    report.update({{"file", file->file}, {"duration_seconds", file->audio_seconds}});
    add_figure(report, "cpu_ms_per_second", file->cpu_ms_per_second);
    add_figure(report, "wall_ms_per_second", file->wall_ms_per_second);
    add_speed(report, file->wall_ms_per_second);
  } else {
    report.update({{"objects", bench.objects}, {"reverb_seconds", or_null(bench.reverb_seconds)}});
    // The case nearest to order 3 and block 128 also stands at the top, for scripts that want one.
    const auto distance = [](const RendererTiming& timing) {
      return (timing.order != 3 ? 1 : 0) + (timing.block_frames != 128 ? 1 : 0);
    };
    report.update(to_json(*std::ranges::min_element(bench.renderers, {}, distance), bench));
    for (const RendererTiming& timing : bench.renderers)
      report["cases"].push_back(to_json(timing, bench));
  }
  print(report);
}

}  // namespace periphon::cli
