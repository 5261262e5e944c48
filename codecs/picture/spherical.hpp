#pragma once

#include <string_view>

#include "codecs/picture.hpp"

// Google's Spherical Video metadata, which MP4 and Matroska carry alike. These throw FileError,
// and the picture then keeps what was read before the fault.
namespace periphon::codecs {

/// V1's XML. The picture's size and any packing that the container states must be known.
void read_spherical_v1(std::string_view xml, Picture& picture);

/// One of V2's projection boxes, from its version on. It replaces all that V1 said of the shape.
/// Returns false for any other box.
bool read_projection_box(std::string_view type, ByteView payload, Picture& picture);

/// The payload of an mshp or ytmp box: one mesh, or one for each eye.
std::vector<PictureMesh> read_meshes(ByteView payload);

/// Calls `read`, and makes its failure a notice.
template <class Read>
void read_spherical_part(const Reporter& reporter, Read read) {
  try {
    read();
  } catch (const FileError& error) {
    const std::string text = error.what();
    reporter.notice(
        NoticeKind::metadata_ignored,
        text.substr(0, text.find("; ")) + "; that part of its video metadata is ignored");
  }
}

}  // namespace periphon::codecs
