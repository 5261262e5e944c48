#include <cmath>

#include "base/file_errors.hpp"
#include "base/notice_sink.hpp"
#include "codecs/picture.hpp"
#include "periphon/paths.hpp"
#include "periphon/picture.hpp"

namespace periphon {
namespace {

constexpr double longest_picture_seconds = 1e7;

Angles finite_angles(const std::array<double, 3>& degrees) {
  const auto [yaw, pitch, roll] = degrees;
  return std::isfinite(yaw + pitch + roll) ? Angles{yaw, pitch, roll} : Angles{};
}

}  // namespace

std::optional<PictureInfo> inspect_picture(const std::filesystem::path& file,
                                           const NoticeHandler& on_notice) {
  const codecs::Reporter reporter =
      engine::NoticeSink(on_notice).about(path_to_utf8(file)).reporter();
  auto picture = engine::naming_file<InputError>(path_to_utf8(file), [&] {
    const auto source = codecs::open_file(file);
    if (!source->size()) codecs::fail("is a pipe, and a picture needs seeking; save it as a file");
    return codecs::read_picture(*source, reporter);
  });
  if (!picture) return std::nullopt;
  if (picture->crop[0] + picture->crop[1] > 0.99 || picture->crop[2] + picture->crop[3] > 0.99) {
    reporter.notice(codecs::NoticeKind::metadata_ignored,
                    "its spherical metadata crops the whole picture away; it is shown uncropped");
    picture->crop = {};
  }
  // A header cannot make a player wait for ever.
  if (!(picture->end_seconds > picture->start_seconds &&
        picture->end_seconds - picture->start_seconds < longest_picture_seconds))
    picture->end_seconds = 0;
  if (picture->aspect == 0 && picture->height_pixels > 0)
    picture->aspect =
        static_cast<double>(picture->width_pixels) / static_cast<double>(picture->height_pixels);
  return PictureInfo{.media_type = picture->media_type,
                     .projection = picture->projection,
                     .evidence = picture->evidence,
                     .packing = static_cast<PictureInfo::Packing>(picture->packing),
                     .centre = finite_angles(picture->centre_degrees),
                     .crop = picture->crop,
                     .sound_track_offsets = picture->sound_track_offsets,
                     .sound_type_offsets = picture->sound_type_offsets,
                     .states_packing = picture->states_packing,
                     .right_eye_first = picture->right_eye_first,
                     .initial_view = finite_angles(picture->initial_view_degrees),
                     .width_pixels = picture->width_pixels,
                     .height_pixels = picture->height_pixels,
                     .aspect = picture->aspect,
                     .cube_padding_pixels = picture->cube_padding_pixels,
                     .meshes = std::move(picture->meshes),
                     .start_seconds = picture->start_seconds,
                     .end_seconds = picture->end_seconds};
}

}  // namespace periphon
