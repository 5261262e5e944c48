#include "device/host_order.hpp"

#include <algorithm>
#include <bit>
#include <span>

#ifdef PERIPHON_WITH_ALSA
#include <alsa/asoundlib.h>

#include <array>
#include <memory>
#endif

namespace periphon::engine {
namespace {

/// A fixed order, as far as the last output that the channels need. If the device is narrower, as
/// ALSA's surround41 is, the outputs that they do not need are taken to be absent.
OutputPositions from_fixed_order(OutputPositions order, const OutputPositions& channels,
                                 std::size_t most) {
  const auto needed = [&](OutputPosition position) {
    return std::ranges::count(channels, position) > 0;
  };
  const bool two_pairs = needed(4) && needed(9);
  order.resize(two_pairs ? 8 : needed(2) || needed(3) ? 6 : 4);
  if (order.size() > most)
    std::erase_if(order, [&](OutputPosition position) {
      return (position == 2 || position == 3) && !needed(position);
    });
  order.resize(std::clamp(order.size(), channels.size(), std::max(most, channels.size())),
               no_position);
  return order;
}

#ifdef PERIPHON_WITH_ALSA

/// PortAudio calls a card "Name (hw:0,0)", and any other device by ALSA's name for it.
std::string alsa_name_of(const DeviceInfo& device) {
  const std::size_t card = device.name.rfind("(hw:");
  return card != std::string::npos && device.name.ends_with(')')
             ? device.name.substr(card + 1, device.name.size() - card - 2)
             : device.name;
}

/// What the driver says, which for USB differs from ALSA's usual order: its narrowest map that has
/// room for the channels.
std::optional<OutputPositions> alsa_channel_map(const std::string& name,
                                                const OutputPositions& channels) {
  const std::size_t count = channels.size();
  constexpr std::array<unsigned, position_count> by_position{
      SND_CHMAP_FL,  SND_CHMAP_FR,  SND_CHMAP_FC,  SND_CHMAP_LFE, SND_CHMAP_RL,  SND_CHMAP_RR,
      SND_CHMAP_FLC, SND_CHMAP_FRC, SND_CHMAP_RC,  SND_CHMAP_SL,  SND_CHMAP_SR,  SND_CHMAP_TC,
      SND_CHMAP_TFL, SND_CHMAP_TFC, SND_CHMAP_TFR, SND_CHMAP_TRL, SND_CHMAP_TRC, SND_CHMAP_TRR};
  snd_pcm_t* pcm = nullptr;
  if (snd_pcm_open(&pcm, name.c_str(), SND_PCM_STREAM_PLAYBACK, SND_PCM_NONBLOCK) < 0)
    return std::nullopt;
  const std::unique_ptr<snd_pcm_chmap_query_t*, decltype(&snd_pcm_free_chmaps)> maps(
      snd_pcm_query_chmaps(pcm), snd_pcm_free_chmaps);
  snd_pcm_close(pcm);
  std::optional<OutputPositions> best;
  for (snd_pcm_chmap_query_t** query = maps.get(); query != nullptr && *query != nullptr; ++query) {
    // HDMI offers many maps that a program could set, and keeps the usual order until one does.
    // A studio interface's one wide map is only the driver's guess.
    const std::size_t width = (*query)->map.channels;
    if ((*query)->type != SND_CHMAP_TYPE_FIXED || width < count ||
        width > std::max<std::size_t>(count, 8))
      continue;
    OutputPositions outputs;
    for (const unsigned position : std::span((*query)->map.pos + 0, width)) {
      const auto found = std::ranges::find(by_position, position & SND_CHMAP_POSITION_MASK);
      outputs.push_back(found != by_position.end()
                            ? static_cast<OutputPosition>(found - by_position.begin())
                            : no_position);
    }
    const auto rank = [&](const OutputPositions& map) {
      return std::pair(route_by_name(channels, map).lacks_outputs(), map.size());
    };
    if (std::ranges::count(outputs, no_position) < std::ssize(outputs) &&
        (!best || rank(outputs) < rank(*best)))
      best = outputs;
  }
  return best;
}

std::string alsa_setting(snd_config_t* node, const char* key) {
  const char* text = nullptr;
  return snd_config_search(node, key, &node) >= 0 && snd_config_get_string(node, &text) >= 0 ? text
                                                                                             : "";
}

/// Follows the plug-ins that leave the channels as they are.
std::optional<PulseAddress> pulse_behind(snd_config_t* root, snd_config_t* pcm, int depth) {
  constexpr int deepest = 8;
  if (depth > deepest) return std::nullopt;
  if (const char* name = nullptr; snd_config_get_string(pcm, &name) >= 0) {
    snd_config_t* found = nullptr;
    if (snd_config_search_definition(root, "pcm", name, &found) < 0) return std::nullopt;
    const std::unique_ptr<snd_config_t, decltype(&snd_config_delete)> definition(found,
                                                                                 snd_config_delete);
    return pulse_behind(root, found, depth + 1);
  }
  const std::string type = alsa_setting(pcm, "type");
  if (type == "pulse")
    return PulseAddress{alsa_setting(pcm, "server"), alsa_setting(pcm, "device")};
  if (type == "pipewire") {
    const std::string node = alsa_setting(pcm, "playback_node");
    return PulseAddress{"", node == "-1" ? "" : node};
  }
  snd_config_t* next = nullptr;
  if ((type != "plug" && type != "asym" && type != "empty") ||
      snd_config_search(pcm, "ttable", &next) >= 0 ||
      snd_config_search(pcm, type == "asym" ? "playback.pcm" : "slave.pcm", &next) < 0)
    return std::nullopt;
  return pulse_behind(root, next, depth + 1);
}

std::optional<PulseAddress> pulse_behind_alsa(const std::string& name) {
  snd_config_t* root = nullptr;
  snd_config_t* start = nullptr;
  if (snd_config_update_ref(&root) < 0) return std::nullopt;
  const std::unique_ptr<snd_config_t, decltype(&snd_config_unref)> held(root, snd_config_unref);
  if (snd_config_imake_string(&start, "pcm", name.c_str()) < 0) return std::nullopt;
  const std::unique_ptr<snd_config_t, decltype(&snd_config_delete)> owned(start, snd_config_delete);
  return pulse_behind(root, start, 0);
}

#endif

}  // namespace

OutputPositions host_outputs(const DeviceInfo& device, const OutputPositions& channels) {
  const std::size_t count = channels.size();
  OutputPositions unnamed(count, no_position);
  if (count <= 2 || channels == unnamed) return unnamed;
  if (device.system == "ALSA") {
#ifdef PERIPHON_WITH_ALSA
    if (auto own = alsa_channel_map(alsa_name_of(device), channels)) return *own;
#endif
    // A card with many outputs and no names is a studio interface, and is wired by number.
    if (device.name.find("(hw:") != std::string::npos && device.channels > 8) return unnamed;
    return from_fixed_order({0, 1, 4, 5, 2, 3, 9, 10}, channels, device.channels);
  }
  if (device.system == "OSS")
    return from_fixed_order({0, 1, 2, 3, 9, 10, 4, 5}, channels, device.channels);
  if (device.system == "MME" || device.system.starts_with("Windows")) {
    // The masks that PortAudio gives Windows. Other counts go to the outputs in order.
    for (const std::uint32_t mask : {0x7U, 0x33U, 0x37U, 0x3FU, 0x63FU}) {
      if (static_cast<std::size_t>(std::popcount(mask)) == count)
        return positions_in_mask(mask, count);
    }
  }
  return unnamed;  // JACK, ASIO and Core Audio number their outputs.
}

std::optional<PulseAddress> pulse_address_of(const DeviceInfo& device) {
  if (device.system == "PulseAudio") return PulseAddress{"", device.is_default ? "" : device.name};
#ifdef PERIPHON_WITH_ALSA
  if (device.system == "ALSA") return pulse_behind_alsa(alsa_name_of(device));
#endif
  return std::nullopt;
}

}  // namespace periphon::engine
