#include "c_api/handles.hpp"

using namespace periphon;
using namespace periphon::c_api;

struct periphon_encoder {
  Encoder encoder;
};

namespace {

ProgressHandler to_progress(periphon_progress_callback callback, void* user) {
  if (callback == nullptr) return {};
  return [=](double done_seconds, std::optional<double> total_seconds) {
    return callback(user, done_seconds, total_seconds.value_or(-1)) != 0;
  };
}

RenderFileOptions to_file_options(const periphon_options* options,
                                  const periphon_file_options* file_options) {
  const PlayerOptions common = to_options(widened(options));
  const auto given = file_options != nullptr ? copy_in(file_options, "periphon_file_options")
                                             : periphon_file_options{};
  RenderFileOptions result;
  static_cast<RenderOptions&>(result) = static_cast<const RenderOptions&>(common);
  result.head = common.head;
  result.decode_threads = common.decode_threads;
  if (given.tracker != nullptr)
    result.tracker = {given.tracker, given.tracker_mapping != nullptr ? given.tracker_mapping : ""};
  result.gain_db = given.gain_db;
  if (given.bits != 0) result.bits = given.bits;
  result.on_progress = to_progress(given.on_progress, given.progress_user);
  return result;
}

EncodeFileOptions to_encode_options(const periphon_options* options,
                                    const periphon_encode_options* encode_options) {
  const periphon_options common = widened(options);
  const auto given = encode_options != nullptr ? copy_in(encode_options, "periphon_encode_options")
                                               : periphon_encode_options{};
  if (given.container < PERIPHON_CONTAINER_BY_EXTENSION ||
      given.container > PERIPHON_CONTAINER_IAMF)
    throw UsageError("container is not a PERIPHON_CONTAINER_ value");
  EncodeFileOptions result;
  result.container = static_cast<EncodeOptions::Container>(given.container);
  if (given.family != 0) result.family = given.family;
  if (given.bitrate_kbps != 0) result.bitrate_kbps = given.bitrate_kbps;
  result.sand_track = given.sand_track != 0;
  for (size_t tag = 0; tag < given.tag_count; ++tag) {
    const char* const* pair = &required(given.tags) + 2 * tag;
    result.tags.emplace_back(&required(pair[0]), &required(pair[1]));
  }
  result.on_notice = to_handler(common);
  if (common.cache_folder != nullptr) result.cache_folder = path_from_utf8(common.cache_folder);
  result.threads = given.threads;
  if (given.head_locked != nullptr) result.head_locked = to_input(given.head_locked);
  if (common.max_order != 0) result.max_order = common.max_order;
  result.upmix = common.upmix != 0;
  result.on_progress = to_progress(given.on_progress, given.progress_user);
  return result;
}

template <class Write>
periphon_result write_file(periphon_written* written, Write write) {
  return guarded([&] {
    if (written != nullptr) to_fill(written);
    const std::optional<WrittenFile> file = write();
    if (!file) throw Cancelled();
    if (written != nullptr)
      copy_out({0, file->frames, static_cast<uint32_t>(file->channels),
                static_cast<uint32_t>(file->sample_rate_hz)},
               written);
  });
}

}  // namespace

periphon_result periphon_render_file(const periphon_input* input, const char* output_path,
                                     const periphon_options* options,
                                     const periphon_file_options* file_options,
                                     periphon_written* written) {
  return write_file(written, [&] {
    return render_file(to_input(input), path_from_utf8(&required(output_path)),
                       to_file_options(options, file_options));
  });
}

periphon_result periphon_measure_loudness(const periphon_input* input,
                                          const periphon_options* options,
                                          const periphon_file_options* file_options,
                                          periphon_loudness* loudness) {
  return guarded([&] {
    to_fill(loudness);
    const auto found = measure_loudness(to_input(input), to_file_options(options, file_options));
    if (!found) throw Cancelled();
    copy_out({0, found->integrated_lufs, found->range_lu, found->momentary_max_lufs,
              found->short_term_max_lufs, found->sample_peak_db, found->true_peak_db},
             loudness);
  });
}

periphon_result periphon_encode_file(const periphon_input* input, const char* output_path,
                                     const periphon_options* options,
                                     const periphon_encode_options* encode_options,
                                     periphon_written* written) {
  return write_file(written, [&] {
    return encode_file(to_input(input), path_from_utf8(&required(output_path)),
                       to_encode_options(options, encode_options));
  });
}

periphon_result periphon_encoder_create(const char* output_path, uint32_t order,
                                        int32_t head_locked, const periphon_options* options,
                                        const periphon_encode_options* encode_options,
                                        periphon_encoder** encoder) {
  return guarded([&] {
    required(encoder) = nullptr;
    *encoder = new periphon_encoder{{path_from_utf8(&required(output_path)),
                                     {order, head_locked != 0},
                                     to_encode_options(options, encode_options)}};
  });
}

periphon_result periphon_encoder_write(periphon_encoder* encoder, const float* const* channels,
                                       size_t frames) {
  return guarded([&] { required(encoder).encoder.write(&required(channels), frames); });
}

periphon_result periphon_encoder_finish(periphon_encoder* encoder) {
  return guarded([&] { required(encoder).encoder.finish(); });
}

void periphon_encoder_destroy(periphon_encoder* encoder) { delete encoder; }
