#include "fuzz/targets.hpp"

#include <ogg/ogg.h>

#include <cmath>

#include "listen/results.hpp"
#include "offline/file_render.hpp"
#include "periphon/periphon.hpp"
#include "support/adm.hpp"
#include "support/wave_files.hpp"
#include "tracking/pose_decoder.hpp"

namespace fuzz {
namespace {

using namespace periphon;
using namespace support;

void require(bool holds, const char* what) {
  if (!holds) throw std::logic_error(what);
}

template <class Work>
bool accepted(const Work& work) {
  try {
    work();
    return true;
  } catch (const Error&) {
    return false;
  }
}

std::span<const uint8_t> in_memory(const std::string& bytes) {
  return {reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size()};
}

/// Beside the media that the tests' scenes name.
std::string as_file(const std::string& bytes) {
  static const TemporaryFolder folder;
  if (!std::filesystem::exists(folder / "a.wav")) {
    write_sound(folder / "a.wav", tones(1, 500));

    write_sound(folder / "b.wav", tones(4, 300), 44100);
    const Signal numbers{0, 1, 2, 0, 0, -1, 0, 1, 0, 0.5, 0.5, 0.5, 0.5, 0, 0, 1};
    write_file(folder / "data é.bin",
               concatenated(Words(20, std::string(reinterpret_cast<const char*>(numbers.data()),
                                                  4 * numbers.size()))));
  }
  write_file(folder / "input", bytes);
  return folder / "input";
}

void render_a_little(Input input, double start_seconds, RenderFileOptions options) {
  input.start_seconds = start_seconds;
  input.duration_seconds = 0.01;
  options.decode_threads = 1;
  options.max_order = 1;
  engine::BatchResources resources(options, 0);
  engine::FileRender(input, options, resources).run({}, [](render::ConstPlanes audio) {
    for (size_t channel = 0; channel < audio.channels; ++channel)
      require(std::all_of(audio[channel], audio[channel] + audio.frames,
                          [](float sample) { return std::isfinite(sample); }),
              "the output is not finite");
  });
}

void play(const Input& input) {
  MediaInfo info;
  if (!accepted([&] { info = inspect(input); })) return;
  RenderFileOptions options;
  options.target = Target::field;
  accepted([&] { render_a_little(input, 0, options); });
  options.target = Target::stereo;
  if (!info.levels.drc_sets.empty())
    options.levels.drc = std::to_string(info.levels.drc_sets.back().id);
  accepted([&] {
    render_a_little(input, 0.8 * info.frames.value_or(0) / info.sample_rate_hz, options);
  });
}

/// With the checksums put right, or no change would get past the first page.
void ogg(const std::string& given) {
  std::string bytes = given;
  auto* data = reinterpret_cast<unsigned char*>(bytes.data());
  for (size_t at = bytes.find("OggS"); at != std::string::npos && at + 27 < bytes.size();
       at = bytes.find("OggS", at + 4)) {
    ogg_page page{data + at, 27 + data[at + 26], nullptr, 0};
    if (at + page.header_len > bytes.size()) break;
    page.body = data + at + page.header_len;
    for (long index = 27; index < page.header_len; ++index) page.body_len += page.header[index];
    if (at + page.header_len + page.body_len <= bytes.size()) ogg_page_checksum_set(&page);
  }
  if (!bytes.starts_with("OggS") || bytes.find("OpusHead") > 4000) return;
  play(in_memory(bytes));
  const auto read = [&](uint64_t offset, std::span<uint8_t> out) {
    return offset < bytes.size()
               ? bytes.copy(reinterpret_cast<char*>(out.data()), out.size(), offset)
               : 0;
  };
  RenderFileOptions options;
  options.target = Target::decoded;
  accepted([&] { render_a_little(ReadCallbacks{read, std::nullopt}, 0.05, options); });
}

void film(const std::string& bytes) {
  play(in_memory(bytes));
  accepted([&] { inspect_picture(as_file(bytes)); });
}

void mp4(const std::string& bytes) {
  if (bytes.find("ftyp") == 4) film(bytes);
}

void webm(const std::string& bytes) {
  if (bytes.starts_with("\x1A\x45\xDF\xA3")) film(bytes);
}

void wav(const std::string& bytes) {
  if (Words kinds{"RIFF", "RF64", "BW64", "caff"};
      std::ranges::count(kinds, bytes.substr(0, 4)) > 0)
    play(in_memory(bytes));
}

/// What libavformat and libFLAC read, and Ogg with other codecs than Opus.
void stream(const std::string& bytes) {
  const Words starts{"wvpk", "fLaC", "OggS", "ID3", "G", "\xFF", "\x0B\x77"};
  if (std::ranges::any_of(starts,
                          [&](const std::string& start) { return bytes.starts_with(start); }))
    play(in_memory(bytes));
}

void playlist(const std::string& bytes) {
  if (!bytes.starts_with("#EXTM3U") && bytes.find("<MPD") > 200) return;
  const std::filesystem::path file = as_file(bytes);
  // The segments that the tests' playlists name.
  for (const auto& [name, option] :
       {std::pair{"a.m3u8", "-hls_time"}, {"a.mpd", "-seg_duration"}}) {
    if (!std::filesystem::exists(file.parent_path() / name))
      run({"ffmpeg", "-f", "lavfi", "-i", "sine=d=1:r=48000", option, "0.2",
           file.parent_path() / name});
  }
  play(file);
}

void equaliser(const std::string& bytes) {
  static const std::string pair = wave_file(tones(2, 500));
  RenderFileOptions options;
  options.hrtf.headphone_filter = as_file(bytes);
  accepted([&] { render_a_little(in_memory(pair), 0, options); });
}

/// The document alone, so that it can change length.
void adm(const std::string& xml) {
  Adm file;
  for (size_t at = xml.find("ID='AT_"), tracks = 0; tracks < 6; ++tracks) {
    const bool named = at != std::string::npos && at + 15 < xml.size();
    file.common_track(named ? xml.substr(at + 7, 8) : "0001000" + std::to_string(tracks + 1));
    if (named) at = xml.find("ID='AT_", at + 1);
  }
  static const Audio audio = tones(6, 1500);
  play(in_memory(file.file(audio, xml)));
}

void gltf(const std::string& bytes) {
  if (bytes.starts_with("glTF") || bytes.find('{') < 8) play(as_file(bytes));
}

void layout(const std::string& bytes) {
  static const std::string field = Adm().file(tones(6, 500), "");
  RenderFileOptions options;
  options.target = Target::loudspeakers;
  options.loudspeakers = as_file(bytes);
  accepted([&] { render_a_little(in_memory(field), 0, options); });
}

void plan(const std::string& bytes) {
  accepted([&] {
    const listen::Plan read = listen::read_plan(as_file(bytes));
    require(!listen::schedule(read, 1).empty() && !listen::design_of(read, {}).items.empty(),
            "a plan has no trials");
  });
}

bool is_unit(const Pose& pose) {
  return std::abs(std::hypot(std::hypot(pose.w, pose.x), pose.y, pose.z) - 1) < 1e-6;
}

void pose(const std::string& bytes) {
  accepted([&] {
    const Trajectory head = Trajectory::from_csv(as_file(bytes));
    for (const double seconds : {-1.0, 0.0, 0.01, 0.7, 1.5, 1e9})
      require(is_unit(head.at(seconds)) && std::isfinite(head.place_at(seconds).x),
              "a pose is not usable");
  });
}

void tracker(const std::string& bytes) {
  for (const std::string profile : {"osc", "iem", "sparta", "adm", "opentrack", "custom"}) {
    engine::PoseDecoder decoder(profile, profile == "custom" ? "/head=-yaw,roll,pitch" : "");
    const auto result = decoder.decode(in_memory(bytes));
    require(
        is_unit(result.head.value_or(Pose{})) && std::isfinite(result.place.value_or(Place{}).x),
        "a pose is not usable");
  }
}

}  // namespace

const std::map<std::string, void (*)(const std::string&)>& targets() {
  static const std::map<std::string, void (*)(const std::string&)> all{{"ogg", ogg},
                                                                       {"mp4", mp4},
                                                                       {"webm", webm},
                                                                       {"wav", wav},
                                                                       {"adm", adm},
                                                                       {"gltf", gltf},
                                                                       {"layout", layout},
                                                                       {"plan", plan},
                                                                       {"pose", pose},
                                                                       {"tracker", tracker},
                                                                       {"stream", stream},
                                                                       {"playlist", playlist},
                                                                       {"equaliser", equaliser}};
  return all;
}

}  // namespace fuzz

// Also for the tests, which link this. libsndfile leaks when it refuses Vorbis headers, and so does
// libvorbis when it sets up a 5.1 encoder.
// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" const char* __lsan_default_suppressions() {
  return "leak:vorbis_info_init\nleak:vorbis_encode_setup_init\n";
}
