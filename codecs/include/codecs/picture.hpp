#pragma once

#include <array>
#include <string>

#include "codecs/byte_source.hpp"
#include "codecs/errors.hpp"

namespace periphon::codecs {

/// Three vertices for each triangle. A vertex is x front, y left and z up, then u and v from the
/// top left.
using PictureMesh = std::vector<std::array<float, 5>>;

/// What a file says about its first video track. The picture itself is never read.
/// periphon/picture.hpp says what the fields mean.
struct Picture {
  enum class Packing { mono, top_bottom, left_right };

  std::string media_type;
  std::string projection;  ///< Empty if it has no spherical metadata.
  std::string evidence;
  Packing packing = Packing::mono;
  bool states_packing = false;
  bool right_eye_first = false;
  std::array<double, 3> centre_degrees{};        ///< Yaw, pitch and roll.
  std::array<double, 3> initial_view_degrees{};  ///< Likewise.
  std::array<double, 4> crop{};  ///< Of the whole sphere: top, bottom, left and right.
  std::size_t width_pixels = 0;
  std::size_t height_pixels = 0;
  double aspect = 0;
  std::size_t cube_padding_pixels = 0;
  std::vector<PictureMesh> meshes;
  double start_seconds = 0;
  double end_seconds = 0;
  std::vector<std::uint64_t> sound_track_offsets;
  std::vector<std::uint64_t> sound_type_offsets;
};

/// Empty if it is not MP4 or WebM, or has no video. Broken spherical metadata is only a notice.
/// These throw FileError.
std::optional<Picture> read_mp4_picture(ByteSource& source, const Reporter& reporter);
std::optional<Picture> read_webm_picture(ByteSource& source, const Reporter& reporter);
std::optional<Picture> read_picture(ByteSource& source, const Reporter& reporter);

}  // namespace periphon::codecs
