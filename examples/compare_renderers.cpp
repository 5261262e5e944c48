// Times Periphon and another binaural renderer in turns, so that both meet the same machine.

#include <spatialaudio/Ambisonics.h>

#include <algorithm>
#include <array>
#include <ctime>
#include <iomanip>
#include <iostream>
#include <periphon/periphon.hpp>
#include <random>
#include <vector>

namespace {

constexpr unsigned order = 3;
constexpr unsigned channels = (order + 1) * (order + 1);
constexpr unsigned block_frames = 128;
constexpr unsigned sample_rate_hz = 48000;
constexpr unsigned blocks_in_a_second = sample_rate_hz / block_frames;
constexpr unsigned rounds = 9;

/// Rewrite this class for the renderer that you want to compare. Here it is libspatialaudio.
class OtherRenderer {
 public:
  explicit OtherRenderer(const char* sofa) {
    if (!field_.Configure(order, true, block_frames) ||
        !rotator_.Configure(order, true, block_frames, 0) ||
        !binauraliser_.Configure(order, true, sample_rate_hz, block_frames, taps_, sofa))
      throw std::runtime_error(std::string(sofa) + ": libspatialaudio cannot load it");
  }

  /// Periphon is given the same filter length.
  unsigned taps() const { return taps_; }

  void render(float* const* field, float** ears, double yaw_degrees) {
    for (unsigned channel = 0; channel < channels; ++channel)
      field_.InsertStream(field[channel], channel, block_frames);
    rotator_.SetOrientation({DegreesToRadians(static_cast<float>(yaw_degrees)), 0, 0});
    rotator_.Refresh();
    rotator_.Process(&field_, block_frames);
    binauraliser_.Process(&field_, ears);
  }

 private:
  CBFormat field_;
  CAmbisonicProcessor rotator_;
  CAmbisonicBinauralizer binauraliser_;
  unsigned taps_ = 0;
};

class PeriphonRenderer {
 public:
  PeriphonRenderer(const char* sofa, unsigned taps)
      : renderer_({order, false, sample_rate_hz}, options(sofa, taps),
                  periphon::Renderer::Frames::whole_blocks) {}

  void render(const float* const* field, float* const* ears, double yaw_degrees) {
    renderer_.process(field, ears, block_frames, periphon::Pose::from_angles({yaw_degrees}));
  }

 private:
  static periphon::RenderOptions options(const char* sofa, unsigned taps) {
    periphon::RenderOptions options;
    options.block_frames = block_frames;
    options.hrtf.sofa = periphon::path_from_utf8(sofa);
    options.hrtf.taps = std::clamp(taps, 128U, 16384U);
    // These cost as much to run as the optimised filters, and are designed sooner.
    options.hrtf.method = periphon::BinauralMethod::magls;
    return options;
  }

  periphon::Renderer renderer_;
};

/// The CPU time for one second of noise, with the head making one whole turn.
template <class Renderer>
double time_ms(Renderer& renderer) {
  std::minstd_rand random;  // NOLINT(cert-msc32-c,cert-msc51-cpp): both get the same noise.
  std::uniform_real_distribution<float> noise(-0.1F, 0.1F);
  std::vector<std::vector<float>> planes(channels + 2, std::vector<float>(block_frames));
  std::vector<float*> pointers;
  for (std::vector<float>& plane : planes) {
    std::ranges::generate(plane, [&] { return noise(random); });
    pointers.push_back(plane.data());
  }
  const std::clock_t start = std::clock();
  for (unsigned block = 0; block < blocks_in_a_second; ++block)
    renderer.render(pointers.data(), &pointers[channels], 360.0 * block / blocks_in_a_second);
  return 1000.0 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: compare_renderers HRTF.sofa\n";
    return 2;
  }
  try {
    OtherRenderer other(argv[1]);
    PeriphonRenderer ours(argv[1], other.taps());
    std::array<double, rounds> our_ms{};
    std::array<double, rounds> other_ms{};
    std::array<double, rounds> ratios{};
    for (unsigned round = 0; round < rounds; ++round) {
      our_ms[round] = time_ms(ours);
      other_ms[round] = time_ms(other);
      ratios[round] = other_ms[round] / our_ms[round];
    }
    for (auto* figures : {&our_ms, &other_ms, &ratios}) std::ranges::sort(*figures);
    std::cout << std::fixed << std::setprecision(2) << "Order " << order << ", block "
              << block_frames << ", " << other.taps() << " taps, " << periphon::instruction_set()
              << "\nPeriphon: " << our_ms[rounds / 2] << " CPU ms a second"
              << "\nThe other: " << other_ms[rounds / 2] << " CPU ms a second"
              << "\nRatio: " << ratios[rounds / 2] << ", from " << ratios.front() << " to "
              << ratios.back() << '\n';
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
