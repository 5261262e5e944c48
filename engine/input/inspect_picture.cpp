#include <cmath>

#include "base/file_errors.hpp"
#include "base/notice_sink.hpp"
#include "codecs/picture.hpp"
#include "periphon/paths.hpp"
#include "periphon/picture.hpp"

namespace periphon {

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
  const auto [yaw, pitch, roll] = picture->centre_degrees;
  if (picture->crop[0] + picture->crop[1] > 0.99 || picture->crop[2] + picture->crop[3] > 0.99) {
    reporter.notice(codecs::NoticeKind::metadata_ignored,
                    "its spherical metadata crops the whole picture away; it is shown uncropped");
    picture->crop = {};
  }
  return PictureInfo{picture->media_type,
                     picture->projection,
                     picture->evidence,
                     static_cast<PictureInfo::Packing>(picture->packing),
                     std::isfinite(yaw + pitch + roll) ? Angles{yaw, pitch, roll} : Angles{},
                     picture->crop,
                     picture->sound_track_offsets};
}

}  // namespace periphon
