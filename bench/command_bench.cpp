// Whole commands, each as a process of its own.
#include <fcntl.h>
#include <sndfile.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>

#include "audio_time.hpp"
#include "hrtf_set.hpp"
#include "opus_minute.hpp"
#include "support/large_inputs.hpp"

namespace {

using namespace support;

/// Made once, and only if a command is timed.
struct Inputs {
  Inputs() {
    Audio field;
    for (size_t acn = 0; acn < 16; ++acn) field.push_back(noise(60 * rate, acn, 0.1F));
    for (const size_t seconds : {60, 10, 5})
      write_sound(folder / (std::to_string(seconds) + ".wav"), slice(field, 0, seconds * rate),
                  rate, SF_FORMAT_WAV | SF_FORMAT_PCM_24);
    write_file(folder / "60.opus", ogg_file(opus_minute()));
    write_file(folder / "head.csv", "time,yaw,pitch,roll\n0,0,20,10\n100,36000,20,10\n");
    write_sound(folder / "clip.wav", {noise(rate / 10, 1)});
    for (const size_t count : {100, 1000})
      write_file(folder / (std::to_string(count) + ".gltf"),
                 large::gltf_clips(count, "clip.wav", 0.1));
    for (const size_t count : {400, 4000})
      write_file(folder / (std::to_string(count) + ".adm"),
                 large::adm_objects_in_turn(count, 20 * rate));
  }
  TemporaryFolder folder;
};

std::string input(const std::string& name) {
  static const Inputs inputs;
  return inputs.folder / name;
}

Words render(const std::string& name) {
  return {PERIPHON_PROGRAM, "render", input(name), "-o", input("out.wav")};
}

Words with_turning_head(const Words& command) {
  return command + Words{"--head", input("head.csv")} +
         (bench_hrtf().empty() ? Words{} : Words{"--hrtf", bench_hrtf()});
}

/// Returns the CPU seconds that it took, or nothing if it failed. support::run polls, which is too
/// coarse here.
std::optional<double> run_exactly(Words command) {
  std::vector<char*> words;
  for (std::string& word : command) words.push_back(word.data());
  words.push_back(nullptr);
  posix_spawn_file_actions_t quiet;
  posix_spawn_file_actions_init(&quiet);
  for (const int stream : {0, 1, 2})
    posix_spawn_file_actions_addopen(&quiet, stream, "/dev/null", O_RDWR, 0);
  pid_t child = 0;
  const int error = posix_spawnp(&child, words[0], &quiet, nullptr, words.data(), environ);
  posix_spawn_file_actions_destroy(&quiet);
  int status = 0;
  rusage usage{};
  if (error != 0 || wait4(child, &status, 0, &usage) < 0 || status != 0) return std::nullopt;
  return static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
         static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
}

void time_command(benchmark::State& state, const Words& command, double audio_seconds) {
  // Replacing a file costs the file system more than writing one.
  for (const char* output : {"out.wav", "out.opus"}) std::filesystem::remove(input(output));
  for ([[maybe_unused]] auto step : state) {
    const auto cpu_seconds = run_exactly(command);
    if (!cpu_seconds) return state.SkipWithError("the command failed");
    state.counters["child_cpu_seconds"] = *cpu_seconds;
  }
  state.counters["audio_seconds"] = audio_seconds;
}

/// One run is one figure. The first fills the filter cache, and the median leaves it out.
void add(const std::string& name, double audio_seconds, const std::function<Words()>& command) {
  benchmark::RegisterBenchmark(("command/" + name).c_str(), [=](benchmark::State& state) {
    time_command(state, command(), audio_seconds);
  })->Iterations(1);
}

const bool registered = [] {
  add("wav", 60, [] { return with_turning_head(render("60.wav")); });
  for (const std::string threads : {"1", "2"})
    add("opus/" + threads, 60, [=] {
      return with_turning_head(render("60.opus")) + Words{"--threads", threads};
    });
  add("encode", 10, [] {
    return Words{PERIPHON_PROGRAM, "encode", input("10.wav"),  "--bitrate",
                 "1024",           "-o",     input("out.opus")};
  });
  add("ffmpeg", 10, [] {
    return Words{"ffmpeg",          "-i",  input("10.wav"), "-c:a",  "libopus",
                 "-mapping_family", "255", "-b:a",          "1024k", input("out.opus")};
  });
  for (const bool cold : {true, false}) {
    add(cold ? "cold" : "warm", 5, [cold] {
      const std::string cache = input(cold ? "cold" : "warm");
      if (cold) std::filesystem::remove_all(cache);
      return Words{"env", "XDG_CACHE_HOME=" + cache} + render("5.wav");
    });
  }
  // These are compared whole, so each counts as a second.
  for (const std::string name : {"100.gltf", "1000.gltf", "400.adm", "4000.adm"})
    add(name, 1, [=] { return render(name); });
  return true;
}();

/// time(1) starts it, since a child of ours would count the memory that it inherits.
void opus_memory(benchmark::State& state) {
  const Words command =
      Words{"time", "-f", "%M"} + render("60.opus") + Words{"--yaw", "30", "--gain", "-20"};
  Finished finished{};
  for ([[maybe_unused]] auto step : state) finished = run(command);
  if (finished.code != 0) return state.SkipWithError(finished.err.c_str());
  state.counters["peak_megabytes"] = std::stod(finished.err) * 1024 / 1e6;
  each_iteration_is(state, opus_minute().frames);
}
BENCHMARK(opus_memory)->Iterations(1)->Repetitions(1);

}  // namespace
