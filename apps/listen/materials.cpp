#include "listen/materials.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "listen/results.hpp"
#include "periphon/encoder.hpp"
#include "periphon/paths.hpp"
#include "periphon/pose.hpp"
#include "periphon/render_file.hpp"

namespace periphon::listen {
namespace {

namespace fs = std::filesystem;

/// For the directions of the head that were not tried.
constexpr double headroom_db = 1;

Input placed_in_direction(const fs::path& file, const Direction& direction) {
  if (const std::size_t channels = inspect(file).links.front().channels; channels != 1)
    throw InputError(fmt::format(
        "{}: has {} channels, and \"directions\" places only mono sounds; give a mono file, or the "
        "\"direction\" that this one already has",
        path_to_utf8(file), channels));
  const std::vector<float> wyzx = source_gains(1, direction[0], direction[1]);
  Scene::Source source;
  source.media = file;
  source.place = {static_cast<double>(wyzx[3]), static_cast<double>(wyzx[1]),
                  static_cast<double>(wyzx[2])};
  source.attenuation = Scene::Attenuation::none;
  Input input(Scene{{source}});
  input.name = path_to_utf8(file);
  return input;
}

Input excerpt(const Item& item, const fs::path& file) {
  Input input =
      item.placed && item.direction ? placed_in_direction(file, *item.direction) : Input(file);
  input.start_seconds = item.start_seconds;
  input.duration_seconds = item.duration_seconds;
  input.format = item.format;
  input.strict = true;
  return input;
}

class Preparer {
 public:
  Preparer(const Plan& plan, const FileHashes& hashes, const PreparationOptions& options)
      : plan_(plan), hashes_(hashes), options_(options) {}

  void add(const Item& item) {
    if (materials.items.empty())
      materials.sample_rate_hz =
          std::max<std::size_t>(44100, inspect(excerpt(item, item.reference)).sample_rate_hz);
    std::vector<Materials::Row> rows{row_for(item, {.name = reference_name, .hrtf = plan_.hrtf})};
    for (const Condition& anchor : plan_.anchors) rows.push_back(row_for(item, anchor));
    for (const Condition& condition : plan_.conditions) {
      if (plan_.method != Method::staircase) rows.push_back(row_for(item, condition));
      for (std::size_t step = 0; step < plan_.staircase.values.size(); ++step)
        rows.push_back(row_for(item, plan_.at_step(condition, step), step));
    }
    measure(rows);
    materials.items[item.name] = std::move(rows);
    check_item(plan_, item, materials);
  }

  Materials materials;

 private:
  void measure(std::vector<Materials::Row>& rows) const {
    std::vector<Stimulus> stimuli;
    stimuli.reserve(rows.size());
    for (const Materials::Row& row : rows) stimuli.push_back(row.stimulus);
    const auto reports =
        examine_stimuli(stimuli, materials.sample_rate_hz, options_.on_notice, options_.keep_going);
    for (std::size_t index = 0; index < rows.size(); ++index) {
      Materials::Row& row = rows[index];
      row.report = reports[index];
      // A low-passed anchor keeps the reference's gain, or its passband would be louder than it.
      const bool keeps_gain = index <= plan_.anchors.size() && row.condition.low_pass_hz;
      const double difference_lu = reports.front().loudness_lufs - row.report.loudness_lufs;
      if (plan_.match_loudness && !keeps_gain && std::abs(difference_lu) < 60)
        row.matching_gain_db = difference_lu;
      row.stimulus.gain_db = row.matching_gain_db + row.condition.gain_db;
    }
  }

  Materials::Row row_for(const Item& item, const Condition& condition,
                         std::optional<std::size_t> step = std::nullopt) {
    const std::string label =
        step ? fmt::format("{} at {}", condition.name, plan_.staircase.values[*step])
             : condition.name;
    const bool own_file = item.files.contains(condition.name);
    Stimulus stimulus{excerpt(item, own_file ? item.files.at(condition.name) : item.reference),
                      condition.hrtf, condition.order};
    stimulus.low_pass_hz = condition.low_pass_hz;
    stimulus.tracked = condition.tracked;
    stimulus.tracker_delay_seconds = condition.latency_ms / 1000;
    stimulus.upmix = condition.upmix;
    // A placed sound becomes a first-order field before it can be upmixed.
    if (condition.opus || (condition.upmix && item.placed)) {
      const fs::path file = encoded(item, condition, stimulus.input);
      if (condition.opus) materials.encoded_hashes[item.name + ": " + label] = sha256_of_file(file);
      stimulus.input = file;
      if (!condition.opus) stimulus.input.format = InputFormat::ambix;
    }
    return {condition, step.value_or(0), label, stimulus, {}, 0};
  }

  fs::path encoded(const Item& item, const Condition& condition, const Input& input) {
    const bool own_file = item.files.contains(condition.name);
    // As in streaming, the upmix comes after the codec.
    const std::optional<unsigned> order = condition.upmix ? 1 : condition.order;
    if (condition.order && !condition.upmix && !own_file && !item.placed)
      warn_if_order_is_idle(item, condition.name, *condition.order);
    const Condition::Opus opus = condition.opus.value_or(Condition::Opus{});
    std::string recipe = fmt::format(
        "{} {} {} {} {} {} {}", hashes_.of_sound(item, own_file ? condition.name : reference_name),
        static_cast<int>(item.format), item.start_seconds, item.duration_seconds.value_or(0),
        order.value_or(99), opus.family, opus.kbps);
    if (item.placed && item.direction)
      recipe += fmt::format(" at {} {}", (*item.direction)[0], (*item.direction)[1]);
    fs::path file = options_.cache / path_from_utf8(sha256_of_text(recipe).substr(0, 16) +
                                                    (condition.opus ? ".opus" : ".wav"));
    if (fs::exists(file)) return file;

    make_folder(options_.cache);
    const auto keep_going = [this](double, std::optional<double>) { return options_.keep_going(); };
    EncodeFileOptions coding;
    coding.family = opus.family;
    coding.bitrate_kbps = opus.kbps;
    coding.max_order = order;
    coding.on_progress = keep_going;
    RenderFileOptions field;
    field.target = Target::field;
    field.max_order = order;
    field.on_progress = keep_going;
    if (!(condition.opus ? encode_file(input, file, coding) : render_file(input, file, field)))
      throw Cancelled();
    return file;
  }

  void warn_if_order_is_idle(const Item& item, const std::string& name, unsigned order) {
    const MediaInfo::Link link = inspect(excerpt(item, item.reference)).links.front();
    if (link.speakers.empty() && link.order.value_or(0) <= order)
      materials.warnings.push_back(fmt::format(
          "{}: {}: the reference has nothing above order {}, so that limit changes nothing",
          item.name, name, order));
  }

  const Plan& plan_;
  const FileHashes& hashes_;
  const PreparationOptions& options_;
};

}  // namespace

double Materials::loudest_level_db() const {
  double level_db = 12;
  for (const auto& item : items) {
    for (const Row& row : item.second)
      level_db = std::min(level_db, -headroom_db - row.report.peak_db - row.stimulus.gain_db);
  }
  return std::floor(level_db);
}

Materials prepare(const Plan& plan, const FileHashes& hashes, const PreparationOptions& options) {
  Preparer preparer(plan, hashes, options);
  Materials& materials = preparer.materials;
  materials.faults = hashes.faults;
  if (!materials.faults.empty()) return std::move(materials);
  for (const Item& item : plan.items) {
    options.on_progress(item.name);
    try {
      preparer.add(item);
    } catch (const OutputError&) {
      throw;
    } catch (const Cancelled&) {
      throw;
    } catch (const Error& error) {
      materials.faults.push_back(item.name + ": " + error.what());
    }
  }
  check_plan(plan, materials);
  return std::move(materials);
}

}  // namespace periphon::listen
