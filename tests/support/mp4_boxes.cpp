#include "support/mp4_boxes.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace support {
namespace {

std::string zeros(size_t count) { return big(0, count); }

std::string trak(const Mp4Track& track, size_t id, const std::vector<size_t>& offsets, bool wide) {
  const std::string count = big(track.samples.size(), 4);
  std::string durations = zeros(4) + count;
  std::string sizes = zeros(8) + count;
  std::string chunks = zeros(4) + count;
  for (size_t i = 0; i < track.samples.size(); ++i) {
    durations += big(1, 4) + big(track.durations[i], 4);
    sizes += big(track.samples[i].size(), 4);
    chunks += big(offsets[i], wide ? 8 : 4);
  }
  std::string edits = zeros(4) + big(track.edits.size(), 4);
  for (const auto& [duration, time] : track.edits)
    edits += big(duration, 4) + big(time, 4) + big(0x10000, 4);
  const auto entry = [&](const std::string& children) {
    return box(track.type, zeros(6) + big(1, 2) + big(track.iso_version_1 ? 1 : 0, 2) + zeros(6) +
                               big(track.channels, 2) + big(track.bits, 2) + zeros(4) +
                               big(track.sample_rate << 16, 4) + children);
  };
  const auto& second = track.second_entry_children;
  const std::string entries =
      big(second ? 2 : 1, 7) + entry(track.children) + (second ? entry(*second) : "");
  const std::string table = box("stsd", big(track.iso_version_1 ? 1 : 0, 1) + entries) +
                            box("stts", durations) +
                            box("stsc", big(1, 8) + big(1, 4) + big(1, 4) + big(1, 4)) +
                            box("stsz", sizes) + box(wide ? "co64" : "stco", chunks);
  return box("trak", box("tkhd", big(3, 4) + zeros(8) + big(id, 4) + zeros(68)) +
                         (track.edits.empty() ? "" : box("edts", box("elst", edits))) +
                         box("mdia", box("mdhd", zeros(12) + big(track.timescale, 4) + zeros(8)) +
                                         box("hdlr", zeros(8) + track.handler + zeros(13)) +
                                         box("minf", box("stbl", table))) +
                         track.track_boxes);
}

}  // namespace

std::string box(const std::string& type, const std::string& payload) {
  return big(8 + payload.size(), 4) + type + payload;
}

std::string sa3d(size_t order, const std::vector<size_t>& map, bool head_locked) {
  std::string payload =
      big(0, 1) + big(head_locked ? 0x80 : 0, 1) + big(order, 4) + zeros(2) + big(map.size(), 4);
  for (const size_t component : map) payload += big(component, 4);
  return box("SA3D", payload);
}

Audio as_16_bit(Audio audio) {
  for (Signal& signal : audio) {
    for (float& sample : signal) sample = std::round(sample * 32768) / 32768;
  }
  return audio;
}

Mp4Track pcm_track(const Audio& audio, const std::string& children, size_t sample_rate) {
  Mp4Track track{"soun", "sowt", audio.size(), 16, sample_rate, sample_rate, children, {}, {}, {}};
  for (size_t start = 0; start < audio[0].size(); start += 1000) {
    std::string& bytes = track.samples.emplace_back();
    track.durations.push_back(std::min<size_t>(1000, audio[0].size() - start));
    for (const float sample : interleave(slice(audio, start, track.durations.back())))
      bytes += little(std::lround(sample * 32768), 2);
  }
  return track;
}

Mp4Track float_track(const Audio& audio, const std::string& children) {
  Mp4Track track{"soun",   "fl32", audio.size(),      32, rate, rate,
                 children, {""},   {audio[0].size()}, {}};
  for (const float sample : interleave(audio))
    track.samples[0] += big(std::bit_cast<uint32_t>(sample), 4);
  return track;
}

Mp4Track opus_track(const OpusStream& stream, const std::string& children) {
  Mp4Track track{"soun",
                 "Opus",
                 static_cast<size_t>(stream.channels),
                 16,
                 rate,
                 rate,
                 box("dOps", stream.dops()) + children,
                 stream.packets,
                 std::vector<size_t>(stream.packets.size(), stream.packet_frames),
                 {{stream.frames, stream.pre_skip}}};
  track.durations.back() =
      stream.pre_skip + stream.frames - (stream.packets.size() - 1) * stream.packet_frames;
  return track;
}

std::string mp4_file(const std::vector<Mp4Track>& tracks, bool moov_first, bool wide,
                     const std::string& movie_boxes) {
  const std::string ftyp = box("ftyp", "isom" + zeros(4));
  std::string moov;
  std::string data;
  for (int pass = 0; pass < 2; ++pass) {  // The second knows the size of the moov box.
    const size_t start = ftyp.size() + (moov_first ? moov.size() : 0) + (wide ? 16 : 8);
    std::vector<std::vector<size_t>> offsets(tracks.size());
    data.clear();
    for (size_t sample = 0, before = 1; before != data.size(); ++sample) {
      before = data.size();
      for (size_t index = 0; index < tracks.size(); ++index) {
        if (sample >= tracks[index].samples.size()) continue;
        offsets[index].push_back(start + data.size());
        data += tracks[index].samples[sample];
      }
    }
    moov = box("mvhd", zeros(12) + big(rate, 4) + zeros(84));
    for (size_t index = 0; index < tracks.size(); ++index)
      moov += trak(tracks[index], index + 1, offsets[index], wide);
    moov = box("moov", moov + movie_boxes);
  }
  const std::string mdat =
      wide ? big(1, 4) + "mdat" + big(16 + data.size(), 8) + data : box("mdat", data);
  return ftyp + (moov_first ? moov + mdat : mdat + moov);
}

}  // namespace support
