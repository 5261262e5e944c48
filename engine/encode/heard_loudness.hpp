#pragma once

#include "codecs/opus_writer.hpp"
#include "graph/loudness_meter.hpp"
#include "graph/single_input_pipeline.hpp"
#include "periphon/renderer.hpp"

namespace periphon::engine {

/// No standard defines the loudness of a field, so we give that of our default output. IAMF also
/// asks for that on two loudspeakers.
class HeardLoudness {
 public:
  HeardLoudness(const FieldFormat& format, Target target, const CacheFolder& cache_folder)
      : HeardLoudness(format,
                      std::make_shared<RendererFactory>(quick_options(target, cache_folder),
                                                        format.sample_rate_hz, NoticeSink())) {}

  /// At most a batch.
  void add(const render::ConstPlanes& in) {
    std::vector<const float*> channels(in.channels);
    for (std::size_t channel = 0; channel < in.channels; ++channel) channels[channel] = in[channel];
    const std::array out{heard_[0], heard_[1]};
    const std::size_t frames = in.frames;
    pipeline_.push(input_, {.planar = channels.data()}, {.planar = out.data()}, frames);
    meter_.add(heard_.planes().frame_range(0, frames));
    frames_ += frames;
  }

  /// For IAMF, which has no way to leave it out. A short clip is measured with silence after it,
  /// and what stays under the measure's gate is given that level.
  codecs::MeasuredLoudness compulsory_result() {
    constexpr std::size_t window_frames = 19200;  // 0.4 s
    constexpr double gate_lkfs = -70;
    render::Buffer silence(2, window_frames - std::min(frames_, window_frames));
    if (frames_ < window_frames) meter_.add(silence.planes());
    const Loudness heard = meter_.result();
    return result().value_or(codecs::MeasuredLoudness{.programme_lkfs = gate_lkfs,
                                                      .sample_peak_db = heard.sample_peak_db,
                                                      .true_peak_db = heard.true_peak_db});
  }

  std::optional<codecs::MeasuredLoudness> result() const {
    const Loudness heard = meter_.result();
    if (!std::isfinite(heard.integrated_lufs)) return std::nullopt;
    return codecs::MeasuredLoudness{heard.integrated_lufs,    heard.range_lu,
                                    heard.momentary_max_lufs, heard.short_term_max_lufs,
                                    heard.sample_peak_db,     heard.true_peak_db};
  }

 private:
  HeardLoudness(const FieldFormat& format, const std::shared_ptr<RendererFactory>& factory)
      : content_{factory->choose_layout({{format.order, format.head_locked ? 2U : 0U}}, {}).whole},
        input_(format.channels(), content_, factory->options().block_frames),
        pipeline_(factory, content_, {.any_push_length = true}),
        meter_({{30, 0}, {-30, 0}}, format.sample_rate_hz) {}

  static RenderOptions quick_options(Target target, const CacheFolder& cache_folder) {
    RenderOptions options;
    options.target = target;
    if (target == Target::loudspeakers) options.loudspeakers = "0+2+0";
    options.cache_folder = cache_folder;
    options.hrtf.method = BinauralMethod::magls;
    options.max_order = 3;
    return options;
  }

  Content content_;
  HostInput input_;
  SingleInputPipeline pipeline_;
  LoudnessMeter meter_;
  render::Buffer heard_{2, codecs::opus_batch_frames};
  std::size_t frames_ = 0;
};

}  // namespace periphon::engine
