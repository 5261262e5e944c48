#include "support/fixture.hpp"

namespace support {

std::string sample(const std::string& name) {
  const char* folder = std::getenv("PERIPHON_SAMPLES");
  return std::string(folder != nullptr ? folder : PERIPHON_SOURCE_DIR "/../shared/samples") + "/" +
         name;
}

bool has([[maybe_unused]] const std::string& name) {
#ifdef PERIPHON_FULL_BUILD
  return true;
#else
  if (name == "ffmpeg") return run({"ffmpeg", "-version"}).code == 0;
  return (" " + std::string(periphon::features()) + " ").find(" " + name + " ") !=
         std::string::npos;
#endif
}

void skip_without(const std::string& name) {
  if (has(name)) return;
  [&] { GTEST_SKIP() << "it needs " << name; }();
  throw testing::AssertionException({testing::TestPartResult::kSkip, __FILE__, __LINE__, ""});
}

std::string Fixture::save(const std::string& name, const std::string& bytes) const {
  write_file(folder / name, bytes);
  keep_as_seed(bytes);
  return folder / name;
}

std::string Fixture::save(const std::string& name, const Audio& audio, int sample_rate,
                          int format) const {
  write_sound(folder / name, audio, sample_rate, format);
  keep_as_seed(read_file(folder / name));
  return folder / name;
}

Audio Fixture::rendered(const periphon::Input& input, periphon::Target target,
                        periphon::RenderFileOptions options) {
  notices_.clear();
  options.target = target;
  options.on_notice = collect_notices();
  periphon::render_file(input, folder / "rendered.wav", options);
  return read_sound(folder / "rendered.wav");
}

std::string Fixture::ffmpeg(const Words& arguments, const std::string& name) const {
  skip_without("ffmpeg");
  const Finished result =
      run(Words{"ffmpeg", "-v", "error", "-y"} + arguments + Words{folder / name});
  if (result.code != 0) throw std::runtime_error("ffmpeg failed: " + result.err);
  keep_as_seed(read_file(folder / name));
  return folder / name;
}

Audio Fixture::ffmpeg_decode(const std::string& file, bool through_libopus) const {
  const Words decoder =
      through_libopus ? Words{"-c:a", "libopus", "-request_sample_fmt", "flt"} : Words{};
  return read_sound(ffmpeg(decoder + Words{"-i", file, "-vn", "-c:a", "pcm_f32le"}, "ffmpeg.wav"));
}

periphon::NoticeHandler Fixture::collect_notices() {
  return [this](const std::string& line) {
    const std::lock_guard lock(mutex_);
    notices_.push_back(line);
  };
}

Words Fixture::notices() {
  const std::lock_guard lock(mutex_);
  return notices_;
}

periphon::Input range_of(periphon::Input input, size_t first_frame, size_t frames,
                         double sample_rate) {
  input.start_seconds = first_frame / sample_rate;
  input.duration_seconds = frames / sample_rate;
  return input;
}

periphon::Input strictly(periphon::Input input) {
  input.strict = true;
  return input;
}

periphon::RenderFileOptions facing(double yaw, double pitch, double roll) {
  periphon::RenderFileOptions options;
  options.head = {{0, {yaw, pitch, roll}}};
  return options;
}

}  // namespace support
