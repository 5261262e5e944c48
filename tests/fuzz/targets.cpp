#include "fuzz/targets.hpp"

#include <ogg/ogg.h>

#include <cmath>
#include <sstream>

#include "listen/outputs.hpp"
#include "listen/schedule.hpp"
#include "offline/file_render.hpp"
#include "periphon/periphon.hpp"
#include "support/adm.hpp"
#include "support/wave_files.hpp"
#include "tracking/midi_decoder.hpp"
#include "tracking/pose_decoder.hpp"
#include "tracking/tracker_profiles.hpp"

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

void play_as_it_arrives(const std::string& bytes) {
  const auto read = [&](uint64_t offset, std::span<uint8_t> out) {
    return offset < bytes.size()
               ? bytes.copy(reinterpret_cast<char*>(out.data()), out.size(), offset)
               : 0;
  };
  Input input = ReadCallbacks{read, std::nullopt};
  input.start_seconds = 0.05;
  PlayerOptions options;
  options.target = Target::decoded;
  options.offline = true;
  options.decode_threads = 1;
  accepted([&] {
    Player player(input, options);
    player.play();
    Signal samples(512 * player.output_channels());
    player.pull_interleaved(samples.data(), 512);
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
  play(bytes_of(bytes));
  play_as_it_arrives(bytes);
}

/// Only the video's metadata, which is many times quicker than to play the sound too.
void picture(const std::string& bytes) {
  accepted([&] {
    const PictureInfo shown =
        choose_projection(inspect_picture(as_file(bytes)).value_or(PictureInfo{}), "film");
    require(shown.crop[0] + shown.crop[1] < 1 && shown.crop[2] + shown.crop[3] < 1 &&
                std::isfinite(shown.aspect + shown.start_seconds + shown.end_seconds +
                              shown.initial_view.yaw) &&
                (shown.projection == "mesh") == !shown.meshes.empty(),
            "a picture cannot be drawn");
  });
}

void film(const std::string& bytes) {
  play(bytes_of(bytes));
  play_as_it_arrives(bytes);
  picture(bytes);
}

void mp4(const std::string& bytes) {
  if (bytes.find("ftyp") == 4) film(bytes);
}

void webm(const std::string& bytes) {
  if (bytes.starts_with("\x1A\x45\xDF\xA3")) film(bytes);
}

void iamf(const std::string& bytes) {
  if (bytes.starts_with("\xF8") || bytes.find("iacb") != std::string::npos) film(bytes);
}

void wav(const std::string& bytes) {
  if (Words kinds{"RIFF", "RF64", "BW64", "caff"};
      std::ranges::count(kinds, bytes.substr(0, 4)) > 0)
    play(bytes_of(bytes));
}

/// What libavformat and libFLAC read, and Ogg with other codecs than Opus.
void stream(const std::string& bytes) {
  const Words starts{"wvpk", "fLaC", "OggS", "ID3", "G", "\xFF", "\x0B\x77"};
  if (std::ranges::any_of(starts,
                          [&](const std::string& start) { return bytes.starts_with(start); }))
    play(bytes_of(bytes));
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
  accepted([&] { render_a_little(bytes_of(pair), 0, options); });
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
  const std::string wav = file.file(audio, xml);
  play(bytes_of(wav));
  RenderFileOptions options;
  options.target = Target::loudspeakers;
  options.loudspeakers = "2+5+0";
  accepted([&] { render_a_little(bytes_of(wav), 0, options); });
}

/// Bare AAC or AC-3, with its stored gains.
void drc(const std::string& bytes) {
  RenderFileOptions options;
  options.target = Target::decoded;
  options.levels.drc = "stream";
  accepted([&] { render_a_little(bytes_of(bytes), 0.1, options); });
}

void gltf(const std::string& bytes) {
  if (bytes.starts_with("glTF") || bytes.find('{') < 8) play(as_file(bytes));
}

void layout(const std::string& bytes) {
  static const std::string field = Adm().file(tones(6, 500), "");
  RenderFileOptions options;
  options.target = Target::loudspeakers;
  options.loudspeakers = as_file(bytes);
  accepted([&] { render_a_little(bytes_of(field), 0, options); });
}

void plan(const std::string& bytes) {
  accepted([&] {
    const listen::Plan read = listen::read_plan(as_file(bytes));
    require(!listen::schedule(read, 1).empty() && !listen::design_of(read, {}).items.empty(),
            "a plan has no trials");
    require(listen::schedule(read, 1).size() == listen::most_trials(read), "trials are miscounted");
  });
  accepted([&] {
    const listen::PageText text(listen::parse_page_text(bytes, "text"));
    require(text("listener", {{"code", "S1"}}).find("S1") != std::string::npos, "the code is lost");
  });
}

/// Each line is a file of a listener's folder: the start, a sitting, then the trials.
void results(const std::string& bytes) {
  const TemporaryFolder folder;
  // Two listeners, so that the tests between them run.
  for (const std::string listener : {"a", "b"}) {
    std::filesystem::create_directory(folder / listener);
    std::istringstream lines(bytes);
    int number = -1;
    for (std::string line; number < 100 && std::getline(lines, line); ++number) {
      const std::string name = number < 0    ? "start"
                               : number == 0 ? "sitting-001"
                                             : "trial-" + std::to_string(1000 + number).substr(1);
      write_file(folder.path / listener / (name + ".json"), line);
    }
  }
  accepted([&] {
    const auto records = listen::Record::read_all(folder.path);
    if (records.empty()) return;
    const listen::Analysis analysis = listen::analyse(records);
    require(listen::make_report(analysis, records).html.find("<script") == std::string::npos,
            "text became markup");
    listen::report_json(analysis, records);
    listen::tidy_csv(analysis, records);
    listen::webmushra_csv(analysis, records);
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

void require_usable(const engine::PoseDecoder::Result& result) {
  require(is_unit(result.head.value_or(Pose{})) && std::isfinite(result.place.value_or(Place{}).x),
          "a pose is not usable");
}

void tracker(const std::string& bytes) {
  for (const engine::TrackerProfile& profile : engine::tracker_profiles()) {
    engine::PoseDecoder decoder(std::string(profile.name),
                                profile.name == "custom" ? "/head=-yaw,roll,pitch /q=x,y,z" : "");
    require_usable(decoder.decode(bytes_of(bytes)));
  }
}

/// A message begins at each status byte but the one that ends a system-exclusive message.
void midi(const std::string& bytes) {
  engine::MidiDecoder decoder;
  engine::TrackerMessages arrived;
  const auto all = bytes_of(bytes);
  for (size_t first = 0, end = 1; first < all.size(); ++end) {
    if (end < all.size() && (all[end] < 0x80 || all[end] == 0xF7)) continue;
    decoder.take(all.subspan(first, end - first), arrived);
    first = end;
  }
  decoder.end_burst(arrived);
  require_usable(engine::PoseDecoder("midi", "").decode(arrived));
}

/// Ogg's pages with no checks: the first is the header, and the flags and granule are the host's
/// calls.
void packets(const std::string& bytes) {
  std::optional<PacketDecoder> decoder;
  accepted([&] {
    for (size_t at = 0;
         (at = bytes.find("OggS", at)) != std::string::npos && at + 28 < bytes.size(); at += 4) {
      const auto page =
          bytes_of(bytes).subspan(at, std::min(bytes.find("OggS", at + 28), bytes.size()) - at);
      const auto body = page.subspan(std::min<size_t>(page.size(), 27 + page[26]));
      if (!decoder) {
        decoder.emplace(body);
        continue;
      }
      const double seconds = (page[6] + 256.0 * static_cast<int8_t>(page[7])) / rate;
      if ((page[5] & 8) != 0) decoder->flush(seconds);
      if ((page[5] & 16) != 0) decoder->push_lost(page[8]);
      decoder->push(body, (page[5] & 32) != 0 ? std::nullopt : std::optional(seconds), page[9]);
      Signal samples(1000 * decoder->format().channels());
      decoder->read_interleaved(samples.data(), 1000);
      require(std::ranges::all_of(samples, [](float sample) { return std::isfinite(sample); }),
              "the output is not finite");
    }
  });
}

}  // namespace

const std::map<std::string, void (*)(const std::string&)>& targets() {
  static const std::map<std::string, void (*)(const std::string&)> all{
      {"ogg", ogg},         {"mp4", mp4},           {"webm", webm},
      {"wav", wav},         {"adm", adm},           {"gltf", gltf},
      {"layout", layout},   {"plan", plan},         {"pose", pose},
      {"tracker", tracker}, {"midi", midi},         {"packets", packets},
      {"stream", stream},   {"playlist", playlist}, {"equaliser", equaliser},
      {"iamf", iamf},       {"picture", picture},   {"results", results},
      {"drc", drc}};
  return all;
}

}  // namespace fuzz

// Also for the tests, which link this. libsndfile leaks when it refuses Vorbis headers, and so does
// libvorbis when it sets up a 5.1 encoder.
// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" const char* __lsan_default_suppressions() {
  return "leak:vorbis_info_init\nleak:vorbis_encode_setup_init\n";
}
