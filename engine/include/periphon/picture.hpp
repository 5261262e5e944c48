#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>

#include "periphon/pose.hpp"

namespace periphon {

/// What a host needs in order to show a file's video. Periphon decodes no pictures.
/// docs/viewer.md describes each projection.
struct PictureInfo {
  enum class Packing { mono, top_bottom, left_right };  ///< The left eye comes first.
  /// Three vertices for each triangle. A vertex is a direction (x front, y left, z up), and then a
  /// place in its eye's part of the frame (u right and v down, each from 0 to 1).
  using Mesh = std::vector<std::array<float, 5>>;

  std::string media_type;  ///< "video/mp4" or "video/webm".
  /// "equirectangular", "cubemap" or "mesh", or empty with no spherical metadata. After
  /// choose_projection it is one of those three, "eac" or "flat".
  std::string projection;
  std::string evidence;
  Packing packing = Packing::mono;
  Angles centre;  ///< Where the middle of the picture lies.
  std::array<double, 4>
      crop{};  ///< The shares of the sphere that it lacks: top, bottom, left, right.
  /// Where "free" can replace four bytes to hide each sound track, from decoders that would refuse
  /// the whole file for it.
  std::vector<std::uint64_t> sound_track_offsets;
  /// The same for Matroska, where the byte 0x20 replaces each sound track's type.
  std::vector<std::uint64_t> sound_type_offsets = {};

  bool states_packing =
      false;  ///< If not, `packing` is a default, for choose_projection to settle.
  bool right_eye_first = false;  ///< The eyes have changed places.
  bool guessed = false;          ///< choose_projection had only the name and shape to go by.
  Angles initial_view = {};      ///< Where the head should face at first.
  std::size_t width_pixels = 0;  ///< Of the whole frame, as it is coded.
  std::size_t height_pixels = 0;
  double aspect = 0;  ///< Its width over its height, as it is displayed. 0 if unknown.
  std::size_t cube_padding_pixels = 0;  ///< To leave out at each edge of a cube map's faces.
  std::vector<Mesh> meshes = {};        ///< One for both eyes, or the left's and the right's.
  /// The container's own times for the first frame and for the end of the last, as
  /// MediaInfo::first_timestamp_seconds is for the sound. The end is 0 if it is unknown.
  double start_seconds = 0;
  double end_seconds = 0;
};

/// Empty if the file has no video. Throws InputError.
PERIPHON_API std::optional<PictureInfo> inspect_picture(const std::filesystem::path& file,
                                                        const NoticeHandler& on_notice = {});

enum class Projection {
  automatic,
  equirectangular,
  half_equirectangular,  ///< The front half of the sphere, as in VR180.
  cubemap,
  equi_angular_cubemap,  ///< YouTube's.
  flat,
};

/// The user's word, which overrides the file's.
struct PictureOptions {
  Projection projection = Projection::automatic;
  std::optional<PictureInfo::Packing> packing = std::nullopt;
};

/// How to show `picture`, which came from `file`: by the options, then its metadata, then words in
/// the file's name, and then the frame's shape. `evidence` says which it was.
PERIPHON_API PictureInfo choose_projection(PictureInfo picture, const std::filesystem::path& file,
                                           const PictureOptions& options = {});

}  // namespace periphon
