#include "c_api/handles.hpp"

using namespace periphon;
using namespace periphon::c_api;

struct periphon_renderer {
  periphon_renderer(const FieldFormat& format, const RenderOptions& options,
                    Renderer::Frames frames, Renderer::Limiting limiting)
      : renderer(format, options, frames, limiting), controls{renderer, options.hrtf} {}
  periphon_renderer(const periphon_scene* scene, std::size_t sample_rate_hz,
                    const RenderOptions& options, Renderer::Frames frames,
                    Renderer::Limiting limiting)
      : renderer(to_scene(scene), sample_rate_hz, options, frames, to_scene_options(scene),
                 limiting),
        controls{renderer, options.hrtf} {}
  Renderer renderer;
  periphon_listener controls;
};

namespace {

Renderer::Limiting limiting_of(const periphon_options& options) {
  return options.limit != 0 ? Renderer::Limiting::on : Renderer::Limiting::off;
}

Renderer::Frames frames_of(const periphon_options& options) {
  return options.whole_blocks != 0 ? Renderer::Frames::whole_blocks : Renderer::Frames::any;
}
std::size_t rate_of(const periphon_options& options) {
  return options.sample_rate_hz != 0 ? options.sample_rate_hz : FieldFormat{}.sample_rate_hz;
}

}  // namespace

periphon_result periphon_renderer_create(uint32_t order, int32_t head_locked,
                                         const periphon_options* options,
                                         periphon_renderer** renderer) {
  return guarded([&] {
    required(renderer) = nullptr;
    const periphon_options given = widened(options);
    *renderer = new periphon_renderer(FieldFormat{order, head_locked != 0, rate_of(given)},
                                      to_options(given), frames_of(given), limiting_of(given));
  });
}

periphon_result periphon_renderer_create_scene(const periphon_scene* scene,
                                               const periphon_options* options,
                                               periphon_renderer** renderer) {
  return guarded([&] {
    required(renderer) = nullptr;
    const periphon_options given = widened(options);
    *renderer = new periphon_renderer(scene, rate_of(given), to_options(given), frames_of(given),
                                      limiting_of(given));
  });
}

void periphon_renderer_destroy(periphon_renderer* renderer) { delete renderer; }

periphon_listener* periphon_renderer_listener(periphon_renderer* renderer) {
  return renderer != nullptr ? &renderer->controls : nullptr;
}

uint32_t periphon_renderer_channels(const periphon_renderer* renderer) {
  return renderer != nullptr ? static_cast<uint32_t>(renderer->renderer.output_channels()) : 0;
}

uint32_t periphon_renderer_latency_frames(const periphon_renderer* renderer) {
  return renderer != nullptr ? static_cast<uint32_t>(renderer->renderer.latency_frames()) : 0;
}

periphon_result periphon_renderer_process(periphon_renderer* renderer, const float* interleaved_in,
                                          float* interleaved_out, size_t frames)
    PERIPHON_NONBLOCKING {
  return usage_unless(
      renderer != nullptr && interleaved_in != nullptr && interleaved_out != nullptr &&
      renderer->renderer.process_interleaved(interleaved_in, interleaved_out, frames));
}

periphon_result periphon_renderer_process_planar(periphon_renderer* renderer,
                                                 const float* const* in, float* const* out,
                                                 size_t frames) PERIPHON_NONBLOCKING {
  return usage_unless(renderer != nullptr && in != nullptr && out != nullptr &&
                      renderer->renderer.process(in, out, frames));
}

periphon_result periphon_renderer_process_with_pose(periphon_renderer* renderer,
                                                    const float* const* in, float* const* out,
                                                    size_t frames, periphon_pose head)
    PERIPHON_NONBLOCKING {
  return usage_unless(renderer != nullptr && in != nullptr && out != nullptr &&
                      renderer->renderer.process(in, out, frames, from_c(head)));
}

uint32_t periphon_renderer_input_channels(const periphon_renderer* renderer) {
  return renderer != nullptr ? static_cast<uint32_t>(renderer->renderer.input_channels()) : 0;
}

periphon_result periphon_renderer_reset(periphon_renderer* renderer) PERIPHON_NONBLOCKING {
  if (renderer != nullptr) renderer->renderer.reset();
  return usage_unless(renderer != nullptr);
}

periphon_result periphon_renderer_status(const periphon_renderer* renderer,
                                         periphon_renderer_state* status) PERIPHON_NONBLOCKING {
  if (renderer == nullptr || !has_known_size(status)) return PERIPHON_ERROR_USAGE;
  const RendererStatus now = renderer->renderer.status();
  copy_out({0, now.frames, to_c(now.head), now.pose_age_seconds.value_or(-1), now.load, now.peak,
            now.limited_blocks, now.deepest_limiting_db},
           status);
  return PERIPHON_OK;
}

periphon_result periphon_renderer_set_output_latency(periphon_renderer* renderer, double seconds)
    PERIPHON_NONBLOCKING {
  return usage_unless(renderer != nullptr && renderer->renderer.set_output_latency(seconds));
}
