// Objects that all move in every block, with a turning head and one reverb, at order 3.
#include <cmath>

#include "evenness.hpp"
#include "hrtf_set.hpp"
#include "periphon/renderer.hpp"

namespace {

class MovingObjects {
 public:
  static constexpr size_t block = 128;

  /// Binaural, unless there are loudspeakers.
  explicit MovingObjects(size_t objects, const std::string& loudspeakers = "")
      : objects_(objects),
        renderer_({std::vector<periphon::Scene::Source>(objects, {.reverb_gains_db = {-6}}),
                   {{{{125, 1.8, -10}, {1000, 1.5, -12}, {8000, 0.8, -18}}, 0.02}}},
                  support::rate, options_for(loudspeakers),
                  periphon::Renderer::Frames::whole_blocks),
        controls_(renderer_.scene(0)),
        planes_(objects + renderer_.output_channels()) {
    for (float*& plane : planes_)
      plane = audio_.emplace_back(support::noise(block, audio_.size())).data();
    for (size_t step = 0; step < steps; ++step) {
      path_.push_back(
          {3 * std::cos(step * 0.00614), 5 * std::sin(step * 0.00614), std::sin(step * 0.0184)});
      poses_.push_back(periphon::Pose::from_angles({3 * 360.0 * step / steps, 20, 10}));
    }
  }

  void render_block() {
    ++count_;
    for (size_t object = 0; object < objects_; ++object)
      controls_.move(object, path_[(count_ + 37 * object) % steps]);
    renderer_.process(planes_.data(), &planes_[objects_], block, poses_[count_ % steps]);
  }

 private:
  static constexpr size_t steps = 1024;

  static periphon::RenderOptions options_for(const std::string& loudspeakers) {
    periphon::RenderOptions options;
    options.max_order = 3;
    options.hrtf = {.sofa = bench_hrtf(), .taps = 256, .method = periphon::BinauralMethod::magls};
    options.loudspeakers = loudspeakers;
    if (!loudspeakers.empty()) options.target = periphon::Target::loudspeakers;
    return options;
  }

  size_t objects_;
  periphon::Renderer renderer_;
  periphon::SceneControls& controls_;
  support::Audio audio_;
  std::vector<float*> planes_;
  std::vector<periphon::Place> path_;
  std::vector<periphon::Pose> poses_;
  size_t count_ = 0;
};

void time_scene(benchmark::State& state, MovingObjects& objects) {
  time_in_stretches(state, MovingObjects::block, [&] { objects.render_block(); });
}

void scene(benchmark::State& state) {
  MovingObjects objects(state.range(0));
  time_scene(state, objects);
}
BENCHMARK(scene)->Arg(1)->Arg(256);

void scene_on_loudspeakers(benchmark::State& state) {
  MovingObjects objects(1, "7.1.4");
  time_scene(state, objects);
}
BENCHMARK(scene_on_loudspeakers);

void scene_evenness(benchmark::State& state) {
  MovingObjects objects(1);
  time_evenness(state, [&] { objects.render_block(); });
}
BENCHMARK(scene_evenness)->Iterations(cycle_blocks* timed_cycles);

}  // namespace
