#pragma once

#include <cmath>

#include "support/adm.hpp"
#include "support/mp4_boxes.hpp"

// Valid files with any number of one thing in them.
namespace support::large {

inline std::string repeated(size_t count, const std::function<std::string(size_t)>& piece,
                            const std::string& between = "") {
  std::string text;
  for (size_t index = 0; index < count; ++index) text += (index > 0 ? between : "") + piece(index);
  return text;
}

inline std::string adm_objects(size_t count, bool nested = false) {
  Adm adm;
  const std::string track = adm.track(adm_block(polar(0)));
  for (size_t index = 0; index < count; ++index)
    adm.object("AO_" + std::to_string(index),
               nested && index + 1 < count
                   ? tag("audioObjectIDRef", "AO_" + std::to_string(index + 1))
                   : track);
  return adm.file(tones(1, 100));
}

/// Objects that share one track, and sound one at a time for `frames` in all.
inline std::string adm_objects_in_turn(size_t count, size_t frames) {
  Adm adm;
  const std::string track = adm.track(adm_block(polar(30)));
  const auto time = [&](size_t frame) { return "'" + std::to_string(frame) + "S48000'"; };
  for (size_t index = 0; index < count; ++index)
    adm.object("AO_" + std::to_string(index), track,
               "start=" + time(index * frames / count) + " duration=" + time(frames / count));
  return adm.file({noise(frames, 1)});
}

/// Each source is 1 m away at 37 degrees times its number, and plays `file` that many steps in.
/// With no step, all but the first wait for a trigger.
inline std::string gltf_clips(size_t count, const std::string& file,
                              std::optional<double> step_seconds) {
  const auto each = [&](const std::function<std::string(size_t, const std::string&)>& piece) {
    return repeated(
        count, [&](size_t index) { return piece(index, std::to_string(index)); }, ",");
  };
  const auto node = [](size_t index, const std::string& number) {
    const Direction towards = direction(37.0 * index, 0);
    return R"({"translation":[)" + std::to_string(-towards[1]) + ",0," +
           std::to_string(-towards[0]) +
           R"(],"extensions":{"MPEG_audio_spatial":{"sources":[{"type":"Object","attenuation":"noAttenuation","id":)" +
           number + R"(,"accessors":[)" + number + "]}]}}}";
  };
  const auto media = [&](size_t index, const std::string&) {
    return R"({"alternatives":[{"uri":")" + file + "\"}]," +
           (step_seconds || index == 0
                ? "\"startTime\":" + std::to_string(index * step_seconds.value_or(0))
                : "\"autoplay\":false") +
           "}";
  };
  return R"({"asset":{},"nodes":[)" + each(node) + R"(],"extensions":{"MPEG_media":{"media":[)" +
         each(media) + R"(]}},"accessors":[)" + each([](size_t, const std::string& number) {
           return R"({"componentType":5126,"type":"SCALAR","count":1,"bufferView":)" + number + "}";
         }) +
         R"(],"bufferViews":[)" + each([](size_t, const std::string& number) {
           return R"({"byteLength":4,"buffer":)" + number + "}";
         }) +
         R"(],"buffers":[)" + each([](size_t, const std::string& number) {
           return R"({"extensions":{"MPEG_buffer_circular":{"media":)" + number + "}}}";
         }) +
         "]}";
}

inline std::string adm_blocks(size_t count) {
  Adm adm;
  adm.object("AO_1", adm.track(repeated(count, [](size_t index) {
    return adm_block(polar(index % 90),
                     "rtime='" + std::to_string(index) + "S100' duration='1S100'");
  })));
  return adm.file(tones(1, 100));
}

/// A chain of nodes, of which the last has the sources.
inline std::string gltf(size_t nodes, size_t sources) {
  return R"({"asset":{},"nodes":[)" +
         repeated(
             nodes - 1,
             [](size_t index) { return "{\"children\":[" + std::to_string(index + 1) + "]},"; }) +
         R"({"extensions":{"MPEG_audio_spatial":{"sources":[)" +
         repeated(
             sources,
             [](size_t index) {
               return R"({"type":"Object","targetSampleRate":48000,"accessors":[0],"id":)" +
                      std::to_string(index) + "}";
             },
             ",") +
         R"(]}}}],"accessors":[{"componentType":5126,"type":"SCALAR","count":100}]})";
}

inline std::string mp4_packets(size_t count) {
  Mp4Track track = opus_track(encode_streams(tones(1, 960)));
  track.samples.assign(count, track.samples.front());
  track.durations.assign(count, 960);
  track.edits.clear();
  return mp4_file({track});
}

inline std::string mp4_edits(size_t count) {
  Mp4Track track = pcm_track(tones(1, 1000));
  for (size_t index = 0; index < count; ++index) track.edits.emplace_back(10, index * 37 % 900);
  return mp4_file({track});
}

inline std::string mp4_tracks(size_t count) {
  return mp4_file(std::vector(count, pcm_track(tones(1, 10))));
}

inline std::string ogg_links(size_t count) {
  const OpusStream stream = encode_streams(tones(4, 960));
  return repeated(
      count, [&](size_t index) { return ogg_file(stream, {.serial = static_cast<int>(index)}); });
}

inline std::string poses(size_t count) {
  return "time,yaw,pitch,roll\n" +
         repeated(count, [](size_t index) { return std::to_string(index) + ",1,2,3\n"; });
}

inline std::string loudspeakers(size_t count) {
  return R"({"LoudspeakerLayout":{"Loudspeakers":[)" +
         repeated(
             count,
             [&](size_t index) {
               return "{\"Azimuth\":" + std::to_string(std::fmod(137.508 * index, 360)) +
                      ",\"Elevation\":" +
                      std::to_string(57.29 * std::asin((2.0 * index + 1) / count - 1)) +
                      ",\"Channel\":" + std::to_string(index % 256 + 1) + "}";
             },
             ",") +
         "]}}";
}

}  // namespace support::large
