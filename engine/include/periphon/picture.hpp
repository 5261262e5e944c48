#pragma once

/// @file
/// Reading a video's projection and stereo layout, so that you can show it with the sound.

#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>

#include "periphon/pose.hpp"

namespace periphon {

/// The projection, stereo layout and timing of a file's video, from inspect_picture().
///
/// Periphon decodes no video itself. docs/viewer.md describes each projection.
struct PictureInfo {
  /// How the two eyes share a video frame, unless PictureInfo::right_eye_first swaps them.
  enum class Packing {
    mono,        ///< One picture for both eyes.
    top_bottom,  ///< The left eye above the right.
    left_right   ///< Side by side, with the left eye on the left.
  };
  /// A projection mesh, with three vertices for each triangle.
  ///
  /// A vertex is `{x, y, z, u, v}`: a direction (x front, y left, z up), then a point in its eye's
  /// part of the frame (u right and v down, each from 0 to 1).
  using Mesh = std::vector<std::array<float, 5>>;

  std::string media_type;  ///< The MIME type: "video/mp4" or "video/webm".
  /// The projection that the file declares, or empty if it has no spherical metadata.
  ///
  /// The usual values are "equirectangular", "cubemap" and "mesh". After choose_projection() it is
  /// always one of those three, "eac" (an equi-angular cube map) or "flat".
  std::string projection;
  std::string evidence;             ///< How the projection was determined, in words.
  Packing packing = Packing::mono;  ///< How the two eyes share the frame. See #states_packing.
  Angles centre;                    ///< Where the middle of the picture lies on the sphere.
  /// The shares of the sphere, from 0 to 1, that the picture lacks: top, bottom, left and right.
  std::array<double, 4> crop{};
  /// Byte offsets for hiding an MP4 file's audio tracks from a video decoder. If it would refuse
  /// the whole file because of them, give it the four bytes "free" at each offset.
  std::vector<std::uint64_t> sound_track_offsets;
  /// Byte offsets for hiding a Matroska file's audio tracks from a video decoder. Give it the byte
  /// 0x20 at each offset, in place of the track's type.
  std::vector<std::uint64_t> sound_type_offsets = {};

  /// Whether #packing is known. If not, it is only a default, for choose_projection() to settle.
  bool states_packing = false;
  bool right_eye_first = false;  ///< Whether the right eye is the top or left picture.
  /// Whether choose_projection() had only the file's name and the frame's shape to go by.
  bool guessed = false;
  Angles initial_view = {};       ///< Where the viewer should face at first.
  std::size_t width_pixels = 0;   ///< The width of the whole frame, as it is coded.
  std::size_t height_pixels = 0;  ///< The height of the whole frame, as it is coded.
  double aspect = 0;  ///< The frame's width over its height, as it is displayed. 0 if unknown.
  /// How much to leave out at each edge of a cube map's faces.
  std::size_t cube_padding_pixels = 0;
  /// The meshes of a "mesh" projection: one for both eyes, or the left's and then the right's.
  std::vector<Mesh> meshes = {};
  /// The container's timestamp for the first video frame. MediaInfo::first_timestamp_seconds is the
  /// sound's, on the same clock.
  double start_seconds = 0;
  double end_seconds = 0;  ///< The container's timestamp for the end of the video. 0 if unknown.
};

/// Reads the metadata of the first video track in an MP4 or WebM file.
///
/// Pass the result to choose_projection() to settle what the file leaves unsaid. It blocks while it
/// reads.
/// @return The description, or nothing if the file is of another kind or has no video.
/// @throws InputError if the file is missing, damaged or a pipe.
PERIPHON_API std::optional<PictureInfo> inspect_picture(const std::filesystem::path& file,
                                                        const NoticeHandler& on_notice = {});

/// A projection that the user can choose for a video, in PictureOptions.
enum class Projection {
  automatic,             ///< Goes by the file's metadata, its name or the frame's shape.
  equirectangular,       ///< The whole sphere, by longitude and latitude.
  half_equirectangular,  ///< The front half of the sphere, as in VR180.
  cubemap,               ///< The six faces of a cube.
  equi_angular_cubemap,  ///< YouTube's equi-angular cube map (EAC).
  flat,                  ///< An ordinary rectangular video.
};

/// The user's choices for showing a video, which override the file's metadata.
struct PictureOptions {
  Projection projection = Projection::automatic;  ///< The projection to show it with.
  /// How the two eyes share the frame. Empty to go by the file.
  std::optional<PictureInfo::Packing> packing = std::nullopt;
};

/// Decides which projection and stereo packing to show a video with.
///
/// It goes by the options first, then the metadata, then words in the file's name, and last the
/// frame's shape.
/// @param picture What inspect_picture() returned.
/// @param file The file that it came from. Only the name is used.
/// @param options The user's choices.
/// @return `picture`, with its projection and packing settled. PictureInfo::evidence says what
/// decided them.
/// @throws UsageError if an option is not one of its enumeration's values.
PERIPHON_API PictureInfo choose_projection(PictureInfo picture, const std::filesystem::path& file,
                                           const PictureOptions& options = {});

}  // namespace periphon
