#include "periphon/render_file.hpp"

#include "base/blocks.hpp"
#include "base/decibels.hpp"
#include "base/file_errors.hpp"
#include "base/frames.hpp"
#include "base/kernels.hpp"
#include "base/notice_sink.hpp"
#include "base/range_checks.hpp"
#include "codecs/sound_writer.hpp"
#include "codecs/units.hpp"
#include "graph/loudness_meter.hpp"
#include "input/normalisation.hpp"
#include "offline/file_render.hpp"
#include "periphon/paths.hpp"
#include "tracking/pose_conversions.hpp"

namespace periphon {
namespace engine {
namespace {

std::optional<Loudness> measure(FileRender& render, float gain) {
  LoudnessMeter meter(render.output_speakers(), render.sample_rate_hz());
  if (!render.run({.gain = gain}, [&](render::ConstPlanes audio) { meter.add(audio); }))
    return std::nullopt;
  return meter.result();
}

/// Empty if measuring was abandoned.
std::optional<float> loudness_gain(FileRender& render, const RenderFileOptions& options,
                                   const NoticeSink& sink) {
  if (!options.levels.loudness_lufs) return 1.0F;
  const Content& content = render.content();
  const NoticeSink notices = sink.about(content.name);
  auto loudness = declared_loudness(content, options.levels, render.selection(), notices);
  if (!loudness) {
    if (!render.repeatable())
      throw InputError(
          content.name +
          ": declares no loudness, and a pipe cannot be measured first; save it as a file");
    const auto measured = measure(render, 1);
    if (!measured) return std::nullopt;
    if (!std::isfinite(measured->integrated_lufs)) {
      notices.say(NoticeCode::loudness_not_reached,
                  "it is too short or too quiet to have a loudness, so it is not normalised");
      return 1.0F;
    }
    notices.say(NoticeCode::loudness_measured,
                fmt::format("it declares no loudness for this mix, which measures {:.1f} LUFS",
                            measured->integrated_lufs));
    loudness = KnownLoudness{measured->integrated_lufs, measured->true_peak_db};
  }
  return normalising_gain(*loudness, *options.levels.loudness_lufs, notices);
}

/// The usual cause is a pose file in milliseconds, or on a device's own clock.
void report_late_head(const Source& source, const Trajectory& head, const NoticeSink& notices) {
  constexpr double least_seconds = 60;
  const double first = head.first_movement_seconds().value_or(0);
  if (!source.end_frame() || source.ends_early() ||
      first < std::max(least_seconds, seconds_in(*source.end_frame(), source.sample_rate_hz())))
    return;
  notices.about(source.name())
      .say(NoticeCode::value_assumed,
           fmt::format("ends before the head first moves, at {:.3f} s; if the poses' times are "
                       "milliseconds, name the column time_ms, "
                       "and count them from the start of the audio",
                       first));
}

void report_peaks(float peak, float lowest_gain, const RenderFileOptions& options,
                  const NoticeSink& notices) {
  if (peak > 1) {
    notices.say(
        NoticeCode::peaks_too_high,
        codecs::advise(
            "peaks at {:+.1f} dB, above full scale; lower {}, or give --bits 24 to limit it",
            codecs::gain_to_decibels(peak),
            options.levels.loudness_lufs ? codecs::advise("--loudness")
                                         : codecs::advise("--gain")));
  }
  if (lowest_gain < 1) {
    notices.say(
        NoticeCode::peaks_too_high,
        fmt::format(
            "peaks were limited by up to {:.1f} dB; lower the gain or write float to avoid it",
            -codecs::gain_to_decibels(lowest_gain)));
  }
}

}  // namespace

void check_file_options(const RenderFileOptions& options) {
  check_options(options);
  check_threads(options.decode_threads);
  if (!gain_of(options.gain_db))
    throw UsageError(
        fmt::format("a gain of {} dB is out of range; use at most 60", options.gain_db));
  if (options.bits != 16 && options.bits != 24 && options.bits != 32)
    throw UsageError(fmt::format("{} bits cannot be written; use 16, 24 or 32", options.bits));
}

std::optional<WrittenFile> render_in(BatchResources& resources, const Input& input,
                                     const std::filesystem::path& output,
                                     const RenderFileOptions& options) try {
  if (const auto reason = codecs::unwritable_format(output))
    throw UsageError(path_to_utf8(output) + ": " + *reason);
  if (const auto* path = std::get_if<std::filesystem::path>(&input.bytes))
    refuse_to_overwrite(*path, output);
  for (const auto& other :
       {options.hrtf.sofa, options.hrtf.headphone_filter, path_from_utf8(options.loudspeakers)}) {
    refuse_to_overwrite(other, output);
  }
  // A file appears only when it is whole, so its input can as well be read to the end first.
  FileRender render(input, options, resources,
                    (output == "-" || options.tracker) && !options.levels.loudness_lufs);
  for (const auto& other : render.source().other_files()) refuse_to_overwrite(other, output);
  report_late_head(render.source(), options.head, resources.notices());
  const std::string name = output == "-" ? "standard output" : path_to_utf8(output);
  const NoticeSink notices = resources.notices().about(name);
  return naming_file<OutputError>(name, [&]() -> std::optional<WrittenFile> {
    const auto end = render.source().end_frame();
    const auto writer = codecs::open_sound_writer(
        output,
        {render.output_channels(), render.sample_rate_hz(), options.bits, render.channel_mask(),
         end ? std::optional<std::uint64_t>(*end - render.source().start_frame()) : std::nullopt},
        notices.reporter());
    const auto gain = loudness_gain(render, options, resources.notices());
    if (!gain) return std::nullopt;
    float peak = 0;
    const auto done =
        render.run({.gain = *gain * gain_of(options.gain_db).value_or(1),
                    .limit = options.bits != 32 || !codecs::holds_float(output),
                    .live = true},
                   [&](render::ConstPlanes audio) {
                     for (std::size_t channel = 0; channel < audio.channels; ++channel)
                       peak = std::max(peak, kernels().peak(audio[channel], audio.frames));
                     writer->write(to_block(audio));
                   });
    if (!done) return std::nullopt;
    writer->finish();
    report_peaks(peak, done->lowest_gain, options, notices);
    return WrittenFile{done->frames, render.output_channels(), render.sample_rate_hz()};
  });
} catch (const Abandoned&) {
  return std::nullopt;
}

}  // namespace engine

std::optional<WrittenFile> render_file(const Input& input, const std::filesystem::path& output,
                                       const RenderFileOptions& options) {
  engine::check_file_options(options);
  engine::BatchResources resources(options, engine::usable_cores() - 1);
  return engine::render_in(resources, input, output, options);
}

std::optional<Loudness> measure_loudness(const Input& input, const RenderFileOptions& options) try {
  engine::check_file_options(options);
  engine::BatchResources resources(options, engine::usable_cores() - 1);
  engine::FileRender render(input, options, resources);
  return engine::measure(render, engine::gain_of(options.gain_db).value_or(1));
} catch (const engine::Abandoned&) {
  return std::nullopt;
}

}  // namespace periphon
