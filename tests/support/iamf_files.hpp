#pragma once

#include <cmath>

#include "support/mp4_boxes.hpp"

// IAMF laid out byte by byte from version 1.1.0 of the specification.
namespace support::iamf {

inline constexpr size_t unit_frames = 480;

inline std::string bytes(std::initializer_list<unsigned> values) {
  return {values.begin(), values.end()};
}
inline std::string leb(uint64_t value) {
  std::string out;
  for (; value > 127; value >>= 7) out += static_cast<char>(value | 128);
  return out + static_cast<char>(value);
}
inline std::string db(double value) { return big(std::lround(256 * value), 2); }
inline std::string obu(unsigned type, const std::string& payload, unsigned flags = 0) {
  return bytes({type << 3 | flags}) + leb(payload.size()) + payload;
}

inline std::string header(unsigned profile = 2) {
  return obu(31, "iamf" + bytes({profile, profile}));
}
inline std::string codec(const std::string& code, size_t frames, const std::string& config,
                         unsigned id = 0) {
  return obu(0, leb(id) + code + leb(frames) + big(0, 2) + config);
}
inline std::string pcm_codec(size_t frames = unit_frames, size_t sample_rate = rate) {
  return codec("ipcm", frames, bytes({0, 32}) + big(sample_rate, 4));
}
inline std::string opus_codec(size_t pre_skip) {
  return codec("Opus", 960, bytes({1, 2}) + big(pre_skip, 2) + big(rate, 4) + big(0, 3));
}

inline std::vector<unsigned> ids_from(unsigned first, size_t count) {
  std::vector<unsigned> ids(count);
  for (unsigned& id : ids) id = first++;
  return ids;
}

/// `rest` starts with the count of its parameters.
inline std::string element(unsigned id, unsigned type, const std::vector<unsigned>& substreams,
                           const std::string& rest) {
  std::string payload = leb(id) + bytes({type << 5, 0}) + leb(substreams.size());
  for (const unsigned substream : substreams) payload += leb(substream);
  return obu(1, payload + rest);
}

/// Mono mode, with each component in its own place.
inline std::string scene(unsigned id, unsigned components, unsigned first_substream = 0) {
  std::string config = bytes({0, 0, components, components});
  for (unsigned index = 0; index < components; ++index) config += bytes({index});
  return element(id, 1, ids_from(first_substream, components), config);
}

struct Layer {
  unsigned layout;
  unsigned substreams;
  unsigned coupled;
  std::string more = {};  ///< Its output gain, or its expanded layout.
  bool recon_gain = false;
};

inline constexpr unsigned demixing_id = 998;
inline constexpr unsigned recon_gain_id = 999;

/// A single layer has no demixing parameters in mode 0.
inline std::string layered(unsigned id, unsigned first_substream, const std::vector<Layer>& layers,
                           unsigned mode = 0, unsigned weight = 0) {
  const std::string timing = leb(rate) + bytes({0}) + leb(unit_frames) + leb(unit_frames);
  std::string rest = layers.size() == 1 && mode == 0
                         ? bytes({0})
                         : bytes({2, 1}) + leb(demixing_id) + timing +
                               bytes({mode << 5, weight << 4, 2}) + leb(recon_gain_id) + timing;
  rest += bytes({static_cast<unsigned>(layers.size()) << 5});
  size_t count = 0;
  for (const Layer& layer : layers) {
    const unsigned flags = (layer.more.size() == 3 ? 8 : 0) | (layer.recon_gain ? 4 : 0);
    rest += bytes({layer.layout << 4 | flags, layer.substreams, layer.coupled}) + layer.more;
    count += layer.substreams;
  }
  return element(id, 0, ids_from(first_substream, count), rest);
}

/// By default, each block states its own timing.
inline std::string gain(unsigned id, double default_db = 0, size_t ticks_a_second = rate,
                        const std::string& timing = {}) {
  return leb(id) + leb(ticks_a_second) + bytes({timing.empty() ? 128U : 0U}) + timing +
         db(default_db);
}

struct Mixed {
  unsigned element;
  unsigned headphone_mode = 1;
  std::string gain = iamf::gain(100);
};

inline std::string on_system(unsigned system, double lkfs = 0) {
  return bytes({128 | system << 2, 0}) + db(lkfs) + db(0);
}
inline std::string on_binaural(double lkfs) { return bytes({192, 0}) + db(lkfs) + db(0); }

inline std::string mix(unsigned id, const std::vector<Mixed>& elements,
                       const Words& layouts = {on_system(0)},
                       const std::string& output_gain = gain(101),
                       const std::string& label = "Main") {
  std::string payload =
      leb(id) + bytes({1}) + "en" + '\0' + label + '\0' + bytes({1}) + leb(elements.size());
  for (const Mixed& one : elements)
    payload += leb(one.element) + "e" + '\0' + bytes({one.headphone_mode << 6, 0}) + one.gain;
  return obu(2, payload + output_gain + leb(layouts.size()) + concatenated(layouts));
}

inline std::string block(unsigned id, const std::string& data) { return obu(3, leb(id) + data); }

/// Big-endian at 32 bits. The last frame is padded.
inline Words pcm_frames(const Audio& audio) {
  Words frames;
  for (size_t first = 0; first < audio[0].size(); first += unit_frames) {
    std::string& frame = frames.emplace_back();
    for (size_t at = first; at < first + unit_frames; ++at) {
      for (const Signal& channel : audio)
        frame += big(std::llround(at < channel.size() ? channel[at] * 0x1p31 : 0.5 * 0x1p31), 4);
    }
  }
  return frames;
}

/// The first `coupled` take two channels each.
inline std::vector<Words> pcm_substreams(const Audio& audio, size_t coupled = 0) {
  std::vector<Words> substreams;
  for (size_t first = 0; first < audio.size();) {
    const size_t count = substreams.size() < coupled ? 2 : 1;
    substreams.push_back(pcm_frames(channels(audio, first, count)));
    first += count;
  }
  return substreams;
}

struct Trims {
  size_t start = 0;
  size_t end = 0;
  size_t frame_size = unit_frames;
};

inline Words units_of(const std::vector<Words>& substreams, Trims trims = {},
                      std::vector<unsigned> ids = {}) {
  if (ids.empty()) ids = ids_from(0, substreams.size());
  Words units(substreams[0].size());
  for (size_t unit = 0; unit < units.size(); ++unit) {
    const size_t start = std::min(trims.start, trims.frame_size);
    const size_t end = unit + 1 == units.size() ? trims.end : 0;
    trims.start -= start;
    for (size_t index = 0; index < ids.size(); ++index) {
      const bool numbered = ids[index] < 18;
      units[unit] += obu(numbered ? 6 + ids[index] : 5,
                         (start + end > 0 ? leb(end) + leb(start) : "") +
                             (numbered ? "" : leb(ids[index])) + substreams[index][unit],
                         start + end > 0 ? 2 : 0);
    }
  }
  return units;
}

inline Mp4Track track(const std::string& descriptors, const Words& units,
                      size_t frame_size = unit_frames) {
  Mp4Track track;
  track.type = "iamf";
  track.sample_rate = 0;
  track.children = box("iacb", bytes({1}) + leb(descriptors.size()) + descriptors);
  track.samples = units;
  track.durations.assign(units.size(), frame_size);
  return track;
}

}  // namespace support::iamf
