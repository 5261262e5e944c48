#include <bit>
#include <cmath>

#include "io/bit_reader.hpp"
#include "io/inflate.hpp"
#include "picture/spherical.hpp"

namespace periphon::codecs {
namespace {

constexpr std::size_t max_mesh_bytes = 4 << 20;
constexpr std::size_t max_mesh_vertices = 100'000;
constexpr std::size_t max_mesh_triangles = 200'000;

using MeshVertex = PictureMesh::value_type;

/// Indices into a list, each stored as a zig-zag step from the one before.
class IndexSteps {
 public:
  explicit IndexSteps(std::size_t count) : count_(count) {}

  std::size_t next(BitReader& bits) {
    if (count_ == 0) fail("its mesh refers to an empty list");
    const std::size_t coded = bits.take(static_cast<unsigned>(std::bit_width(2 * count_ - 1)));
    index_ = coded % 2 == 0 ? index_ + coded / 2 : index_ - coded / 2 - 1;
    if (index_ >= count_) fail("its mesh has an index outside its list of {}", count_);
    return index_;
  }

 private:
  std::size_t count_;
  std::size_t index_ = 0;
};

std::size_t mesh_count(ByteReader& fields, std::size_t limit, std::string_view what) {
  const std::size_t count = fields.u32();
  if (count > limit) fail("its mesh has {} {}, and the limit is {}", count, what, limit);
  return count;
}

std::vector<MeshVertex> read_vertices(ByteReader& fields) {
  std::vector<float> coordinates(mesh_count(fields, 5 * max_mesh_vertices, "coordinates"));
  for (float& coordinate : coordinates) {
    coordinate = std::bit_cast<float>(fields.u32());
    if (!std::isfinite(coordinate)) fail("its mesh has a coordinate that is not a number");
  }
  std::vector<MeshVertex> vertices(mesh_count(fields, max_mesh_vertices, "vertices"));
  std::vector<IndexSteps> steps(5, IndexSteps(coordinates.size()));
  BitReader bits(fields);
  for (MeshVertex& vertex : vertices) {
    MeshVertex stored{};
    for (std::size_t part = 0; part < stored.size(); ++part)
      stored[part] = coordinates[steps[part].next(bits)];
    // From OpenGL's axes, and its origin at the bottom left.
    vertex = {-stored[2], -stored[0], stored[1], stored[3], 1 - stored[4]};
  }
  return vertices;
}

void read_vertex_list(ByteReader& fields, const std::vector<MeshVertex>& vertices,
                      PictureMesh& triangles) {
  enum Kind : std::uint8_t { separate, strip, fan };
  const bool shows_video = fields.u8() == 0;
  const unsigned kind = fields.u8();
  if (kind > fan) fail("its mesh has a list of the kind {}, which Periphon does not know", kind);
  const std::size_t count = mesh_count(fields, 3 * max_mesh_triangles, "indices in a list");
  IndexSteps steps(vertices.size());
  BitReader bits(fields);
  std::vector<std::size_t> list;
  while (list.size() < count) list.push_back(steps.next(bits));
  for (std::size_t last = 2; shows_video && last < count; last += kind == separate ? 3 : 1) {
    if (triangles.size() >= 3 * max_mesh_triangles)
      fail("its mesh has over {} triangles, which is the limit", max_mesh_triangles);
    // Every other triangle of a strip runs the other way round.
    const bool reversed = kind == strip && last % 2 == 1;
    for (const std::size_t corner :
         {kind == fan ? 0 : last - 2, reversed ? last : last - 1, reversed ? last - 1 : last})
      triangles.push_back(vertices[list[corner]]);
  }
}

PictureMesh read_mesh(ByteView payload) {
  ByteReader fields(payload, Endian::big, "its mesh");
  const std::vector<MeshVertex> vertices = read_vertices(fields);
  PictureMesh triangles;
  for (std::size_t left = fields.u32(); left > 0; --left)
    read_vertex_list(fields, vertices, triangles);
  if (triangles.empty()) fail("its mesh has no triangles");
  return triangles;
}

}  // namespace

std::vector<PictureMesh> read_meshes(ByteView payload) {
  ByteReader header(payload, Endian::big, "its mesh projection");
  if (const unsigned version = header.u8(); version != 0)
    fail("its mesh has the version {}, which Periphon does not know", version);
  header.skip(3 + 4);  // The flags, and a CRC that other players do not check either.
  const std::string_view encoding = header.text(4);
  if (encoding != "raw " && encoding != "dfl8")
    fail("its mesh has the encoding \"{}\", which Periphon does not know", printable(encoding));
  const Bytes inflated = encoding == "dfl8" ? inflate_mesh(header.rest(), max_mesh_bytes) : Bytes();

  ByteReader boxes(encoding == "dfl8" ? ByteView(inflated) : header.rest(), Endian::big,
                   "its mesh");
  std::vector<PictureMesh> meshes;
  while (boxes.remaining() >= 8 && meshes.size() < 2) {
    const std::size_t size = boxes.u32();
    const std::string_view type = boxes.text(4);
    const ByteView content = size == 0 ? boxes.rest() : boxes.bytes(size - 8);
    if (type == "mesh") meshes.push_back(read_mesh(content));
  }
  if (meshes.empty()) fail("its mesh projection holds no mesh");
  return meshes;
}

}  // namespace periphon::codecs
