#include "base/adm_layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "codecs/speaker_layout.hpp"

namespace periphon::engine {
namespace {

constexpr double screen_speaker_degrees = 15;

/// BS.2051's name for a direction, which only means something if it is in one of its systems.
std::string bs2051_label(double azimuth_degrees, double elevation_degrees) {
  const double azimuth = std::remainder(azimuth_degrees, 360);
  const char* layer = elevation_degrees == 0     ? "M"
                      : elevation_degrees == 30  ? "U"
                      : elevation_degrees == 45  ? "UH"
                      : elevation_degrees == 90  ? "T"
                      : elevation_degrees == -30 ? "B"
                                                 : "?";
  const char sign = azimuth < 0 && azimuth > -180 ? '-' : '+';
  return std::abs(azimuth) == screen_speaker_degrees
             ? fmt::format("{}{}SC", layer, sign)
             : fmt::format("{}{}{:03g}", layer, sign, std::abs(azimuth));
}

bool is_bs2051_system(std::vector<std::string> labels) {
  std::erase_if(labels, [](const std::string& label) { return label.starts_with("LFE"); });
  for (const char* name : {"0+2+0", "0+5+0", "2+5+0", "4+5+0", "4+5+1", "3+7+0", "4+9+0", "9+10+3",
                           "0+7+0", "4+7+0"}) {
    const codecs::SpeakerLayout system =
        codecs::preset_layout(name).value_or(codecs::SpeakerLayout{});
    std::vector<std::string> wanted;
    wanted.reserve(system.speakers.size());
    for (const codecs::Loudspeaker& speaker : system.speakers)
      wanted.push_back(bs2051_label(speaker.azimuth_degrees, speaker.elevation_degrees));
    if (std::ranges::is_permutation(labels, wanted)) return true;
  }
  return false;
}

/// Each system's front and back pairs stand in the room's corners, whatever their angle.
render::RoomPlace room_place_of(const codecs::Speaker& speaker) {
  if (speaker.elevation_degrees == 90) return {0, 0, 1};
  const double azimuth = std::remainder(speaker.azimuth_degrees, 360);
  const double round = std::abs(azimuth);
  const double side = round == 0 || round == 180        ? 0
                      : round == screen_speaker_degrees ? render::polar_to_room({-round, 0, 1})[0]
                                                        : 1;
  const double front = round <= 45 ? 1 : round == 60 ? 0.414214 : round == 90 ? 0 : -1;
  return {azimuth > 0 ? -side : side, front, std::clamp(speaker.elevation_degrees, -1.0, 1.0)};
}

}  // namespace

AdmLayout::AdmLayout(std::vector<codecs::Speaker> speakers,
                     std::shared_ptr<const render::SourcePanner> panner)
    : speakers_(std::move(speakers)), panner_(std::move(panner)) {
  std::vector<std::string> labels;
  labels.reserve(speakers_.size());
  int lfe_count = 0;
  for (const codecs::Speaker& speaker : speakers_)
    labels.push_back(speaker.low_frequency
                         ? fmt::format("LFE{}", ++lfe_count)
                         : bs2051_label(speaker.azimuth_degrees, speaker.elevation_degrees));
  if (!is_bs2051_system(labels)) return;
  labels_ = std::move(labels);
  for (const codecs::Speaker& speaker : speakers_)
    room_places_.push_back(speaker.low_frequency ? std::nullopt
                                                 : std::optional(room_place_of(speaker)));
  const auto left = channel_labelled("M+030");
  const auto right = channel_labelled("M-030");
  if (left && right && !channel_labelled("M+000"))
    panner_ = render::adm_stereo_panner(speakers_.size(), *left, *right);
}

std::optional<std::size_t> AdmLayout::channel_labelled(const std::string& label) const {
  const auto found = std::ranges::find(labels_, label);
  if (found == labels_.end()) return std::nullopt;
  return static_cast<std::size_t>(found - labels_.begin());
}

const render::ExtentPanner& AdmLayout::extent_panner() const {
  const std::lock_guard lock(mutex_);
  return extent_panner_ ? *extent_panner_ : extent_panner_.emplace(*panner_);
}

const render::FieldGains& AdmLayout::field_decoder(std::size_t order) const {
  const std::lock_guard lock(mutex_);
  render::FieldGains& decoder = field_decoders_[order];
  if (decoder.gains.empty()) decoder = render::adm_decoder(*panner_, order);
  return decoder;
}

std::vector<unsigned> AdmLayout::diffuse_filter_seeds() const {
  std::vector<unsigned> seeds;
  seeds.reserve(labels_.size());
  for (const std::string& label : labels_)
    seeds.push_back(static_cast<unsigned>(
        std::ranges::count_if(labels_, [&](const std::string& other) { return other < label; })));
  return seeds;
}

}  // namespace periphon::engine
