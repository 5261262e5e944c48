#include "listen/materials.hpp"

#include <fmt/format.h>
#include <openssl/evp.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <sstream>

#include "listen/results.hpp"
#include "periphon/encoder.hpp"
#include "periphon/paths.hpp"

namespace periphon::listen {
namespace {

namespace fs = std::filesystem;

constexpr double length_tolerance_seconds = 0.01;
constexpr double lag_tolerance_seconds = 0.001;
constexpr double level_tolerance_lu = 1;
constexpr double least_correlation = 0.15;

std::string sha256(std::istream&& bytes) {
  const std::unique_ptr<EVP_MD_CTX, void (*)(EVP_MD_CTX*)> context(EVP_MD_CTX_new(),
                                                                   EVP_MD_CTX_free);
  bool good = context && EVP_DigestInit_ex(context.get(), EVP_sha256(), nullptr) == 1;
  for (std::string piece(1 << 16, '\0');
       good && bytes.read(piece.data(), std::ssize(piece)).gcount() > 0;)
    good = EVP_DigestUpdate(context.get(), piece.data(),
                            static_cast<std::size_t>(bytes.gcount())) == 1;
  std::array<unsigned char, 32> digest{};
  if (!good || !bytes.eof() || EVP_DigestFinal_ex(context.get(), digest.data(), nullptr) != 1)
    return "";
  std::string text;
  for (const unsigned char byte : digest) text += fmt::format("{:02x}", byte);
  return text;
}

class Preparer {
 public:
  Preparer(const Plan& plan, const fs::path& cache, const NoticeHandler& on_notice,
           const KeepGoing& keep_going)
      : plan_(plan), cache_(cache), on_notice_(on_notice), keep_going_(keep_going) {}

  void hash_files() {
    hash("ears", plan_.hrtf.sofa);
    hash("headphones", plan_.hrtf.headphone_filter);
    for (const Condition& condition : plan_.conditions) {
      if (condition.hrtf.sofa != plan_.hrtf.sofa)
        hash("ears of " + condition.name, condition.hrtf.sofa);
    }
    for (const Item& item : plan_.items) {
      hash(item.name + ": " + reference_name, item.reference);
      for (const auto& [condition, path] : item.files) hash(item.name + ": " + condition, path);
    }
  }

  void add(const Item& item) {
    if (materials.items.empty())
      materials.sample_rate_hz =
          std::max<std::size_t>(44100, inspect(excerpt(item, item.reference)).sample_rate_hz);
    std::vector<Stimulus> stimuli{{excerpt(item, item.reference), plan_.hrtf}};
    for (const double hz :
         plan_.method == Method::mushra ? std::vector{3500.0, 7000.0} : std::vector<double>{}) {
      stimuli.push_back(stimuli.front());
      stimuli.back().low_pass_hz = hz;
    }
    const std::size_t first_condition = stimuli.size();
    for (const Condition& condition : plan_.conditions)
      stimuli.push_back(stimulus_for(item, condition));
    const auto reports =
        examine_stimuli(stimuli, materials.sample_rate_hz, on_notice_, keep_going_);
    const auto names = plan_.signal_names();
    for (std::size_t index = 0; index < stimuli.size(); ++index) {
      Materials::Row row{names[index], stimuli[index], reports[index]};
      // Anchors keep the reference's gain, or their passband would be louder than it.
      const double difference_lu = row.report.loudness_lufs - reports.front().loudness_lufs;
      if (plan_.match_loudness && index >= first_condition && std::abs(difference_lu) < 60)
        row.stimulus.gain_db = -difference_lu;
      if (index == 0 || index >= first_condition) judge(item, row, reports.front());
      materials.items[item.name].push_back(std::move(row));
    }
  }

  Materials materials;

 private:
  void hash(const std::string& role, const fs::path& path) {
    if (path.empty()) return;
    std::error_code unknown;
    std::string& hash = materials.hashes[role];
    const auto written = fs::last_write_time(path, unknown);
    if (fs::is_regular_file(path, unknown)) hash = sha256(std::ifstream(path, std::ios::binary));
    materials.sources.push_back({path, hash, written});
    if (hash.empty())
      materials.faults.push_back(
          fmt::format("{}: {} is missing or cannot be read; correct its path in the plan", role,
                      path_to_utf8(path)));
  }

  static Input excerpt(const Item& item, const fs::path& file) {
    Input input(file);
    input.start_seconds = item.start_seconds;
    input.duration_seconds = item.duration_seconds;
    input.format = item.format;
    input.strict = true;
    return input;
  }

  Stimulus stimulus_for(const Item& item, const Condition& condition) {
    const bool own_file = item.files.contains(condition.name);
    Stimulus stimulus{excerpt(item, own_file ? item.files.at(condition.name) : item.reference),
                      condition.hrtf, condition.order};
    stimulus.tracked = condition.tracked;
    stimulus.tracker_delay_seconds = condition.latency_ms / 1000;
    stimulus.upmix = condition.upmix;
    if (!condition.opus) return stimulus;
    // As in streaming, the upmix comes after the codec.
    const std::optional<unsigned> coded_order = condition.upmix ? 1 : condition.order;
    if (condition.order && !condition.upmix && !own_file)
      warn_if_order_is_idle(item, condition.name, *condition.order);

    const std::string recipe = fmt::format(
        "{} {} {} {} {} {} {}",
        materials.hashes.at(item.name + ": " + (own_file ? condition.name : reference_name)),
        static_cast<int>(item.format), item.start_seconds, item.duration_seconds.value_or(0),
        coded_order.value_or(99), condition.opus->family, condition.opus->kbps);
    const fs::path encoded =
        cache_ / path_from_utf8(sha256(std::istringstream(recipe)).substr(0, 16) + ".opus");
    if (!fs::exists(encoded)) {
      make_folder(cache_);
      EncodeFileOptions options;
      options.family = condition.opus->family;
      options.bitrate_kbps = condition.opus->kbps;
      options.max_order = coded_order;
      options.on_progress = [this](double, std::optional<double>) { return keep_going_(); };
      if (!encode_file(stimulus.input, encoded, options)) throw Cancelled();
    }
    materials.encoded_hashes[item.name + ": " + condition.name] =
        sha256(std::ifstream(encoded, std::ios::binary));
    stimulus.input = encoded;
    return stimulus;
  }

  void warn_if_order_is_idle(const Item& item, const std::string& name, unsigned order) {
    const MediaInfo::Link link = inspect(excerpt(item, item.reference)).links.front();
    if (link.speakers.empty() && link.order.value_or(0) <= order)
      materials.warnings.push_back(fmt::format(
          "{}: {}: the reference has nothing above order {}, so that limit changes nothing",
          item.name, name, order));
  }

  void judge(const Item& item, const Materials::Row& row, const StimulusReport& reference) {
    const StimulusReport& report = row.report;
    const auto add_to = [&](std::vector<std::string>& list, const std::string& text) {
      list.push_back(fmt::format("{}: {}: {}", item.name, row.signal, text));
    };
    const bool own_file = item.files.contains(row.signal);
    if (report.seconds < Comparison::shortest_loop_seconds)
      return add_to(materials.faults, "is under half a second long; give a longer sound");
    if (!std::isfinite(report.loudness_lufs))
      return add_to(materials.faults, "is silent; check the file and the item's start");
    if (std::abs(report.seconds - reference.seconds) > length_tolerance_seconds)
      add_to(
          materials.warnings,
          fmt::format("is {:.3f} s long, and the reference {:.3f} s; all are cut to the shortest",
                      report.seconds, reference.seconds));
    if (row.signal == reference_name &&
        report.seconds < item.duration_seconds.value_or(0) - length_tolerance_seconds)
      add_to(materials.warnings,
             fmt::format("ends after {:.3f} s, short of the item's duration", report.seconds));
    if (report.same_as_first)
      add_to(materials.warnings,
             "is the same as the reference at the ears; check its file and settings");
    if (own_file && report.correlation < least_correlation)
      add_to(materials.warnings,
             "does not resemble the reference; check that it is the right file");
    else if (own_file && std::abs(report.lag_seconds) > lag_tolerance_seconds)
      add_to(materials.warnings,
             fmt::format("is {:.1f} ms {}, which a switch would give away; align the file",
                         1000 * std::abs(report.lag_seconds),
                         report.lag_seconds > 0 ? "late" : "early"));
    if (const double lu = report.loudness_lufs + row.stimulus.gain_db - reference.loudness_lufs;
        std::abs(lu) > level_tolerance_lu)
      add_to(
          materials.warnings,
          fmt::format(
              "is {:+.1f} LU from the reference; set \"match_loudness\" unless that is meant", lu));
    if (report.clipped && (own_file || row.signal == reference_name))
      add_to(materials.warnings, "is clipped in its file; export it at a lower level");
    if (const double peak_db = report.peak_db + row.stimulus.gain_db; peak_db > 0)
      add_to(materials.warnings, fmt::format("peaks at {:+.1f} dB at the ears, so listeners are "
                                             "kept from full level; turn the amplifier up instead",
                                             peak_db));
  }

  const Plan& plan_;
  const fs::path& cache_;
  const NoticeHandler& on_notice_;
  const KeepGoing& keep_going_;
};

}  // namespace

void Materials::check_unchanged() const {
  for (const Source& source : sources) {
    if (std::error_code unknown;
        fs::last_write_time(source.path, unknown) != source.written &&
        sha256(std::ifstream(source.path, std::ios::binary)) != source.hash)
      throw InputError(path_to_utf8(source.path) +
                       ": has changed since the test was started; put it back");
  }
}

Materials prepare(const Plan& plan, const fs::path& cache, const NoticeHandler& on_notice,
                  const KeepGoing& keep_going,
                  const std::function<void(const std::string&)>& on_progress) {
  Preparer preparer(plan, cache, on_notice, keep_going);
  preparer.hash_files();
  if (!preparer.materials.faults.empty()) return std::move(preparer.materials);
  for (const Item& item : plan.items) {
    on_progress(item.name);
    try {
      preparer.add(item);
    } catch (const OutputError&) {
      throw;
    } catch (const Cancelled&) {
      throw;
    } catch (const Error& error) {
      preparer.materials.faults.push_back(item.name + ": " + error.what());
    }
  }
  return std::move(preparer.materials);
}

}  // namespace periphon::listen
