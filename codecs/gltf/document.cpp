#include "gltf/document.hpp"

#include <bit>

#include "codecs/text_file.hpp"
#include "io/base64.hpp"
#include "io/byte_reader.hpp"
#include "io/named_files.hpp"

namespace periphon::codecs {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t max_accessor_bytes = 256 << 20;

constexpr std::size_t max_embedded_bytes = 1 << 30;

Bytes from_data_uri(std::string_view uri) {
  auto bytes = from_base64(uri.substr(uri.find(',') + 1));
  if (!bytes) fail_malformed("an embedded buffer is not base64");
  return std::move(*bytes);
}

std::size_t component_bytes(const JsonValue& type) {
  const std::map<std::size_t, std::size_t> sizes{{5120, 1}, {5121, 1}, {5122, 2},
                                                 {5123, 2}, {5125, 4}, {5126, 4}};
  if (!sizes.contains(type.whole()))
    fail_malformed("its {} is not one that glTF defines", type.path());
  return sizes.at(type.whole());
}

float read_component(ByteReader& fields, std::size_t type) {
  switch (type) {
    case 5120:
      return std::max(-1.0F, static_cast<float>(static_cast<std::int8_t>(fields.u8())) / 127);
    case 5121:
      return static_cast<float>(fields.u8()) / 255;
    case 5122:
      return std::max(-1.0F, static_cast<float>(fields.i16()) / 32767);
    case 5123:
      return static_cast<float>(fields.u16()) / 65535;
    case 5126:
      return std::bit_cast<float>(fields.u32());
    default:
      fail("it has samples or an animation in 32-bit integers; export them as float");
  }
}

}  // namespace

GltfDocument::GltfDocument(std::shared_ptr<ByteSource> source, SceneRequest request)
    : source_(std::move(source)), request_(std::move(request)), root_(read_json()) {
  if (!root_["asset"] && !root_["nodes"] && !root_["extensions"])
    fail("is JSON, but not a glTF scene; give an audio file, a .gltf or a .glb");
}

JsonValue GltfDocument::read_json() {
  const Bytes header = source_->read_up_to(0, 20);
  if (!as_text(header).starts_with("glTF"))
    return JsonValue::parse(read_text(*source_, 0, source_->size().value_or(0)));
  ByteReader fields(header, Endian::little, "its header");
  fields.skip(4);
  if (const std::uint32_t version = fields.u32(); version != 2)
    fail("is a version {} .glb; export it as glTF 2.0", version);
  fields.skip(4);
  const std::uint64_t json_bytes = fields.u32();
  if (fields.text(4) != "JSON" || 20 + json_bytes > source_->size())
    fail_malformed("its JSON chunk is missing or cut short");
  if (as_text(source_->read_up_to(24 + json_bytes, 3)) == "BIN") binary_offset_ = 28 + json_bytes;
  return JsonValue::parse(read_text(*source_, 20, json_bytes));
}

fs::path GltfDocument::resolve(const std::string& uri) const {
  return NamedFiles(request_.folder, request_.allow_outside, "scene").resolve(uri);
}

ByteSource& GltfDocument::buffer(const JsonValue& index) {
  const std::string uri = root_["buffers"].at(index)["uri"].text();
  std::shared_ptr<ByteSource>& source = buffers_[index.whole()];
  if (source) return *source;
  if (uri.empty()) {
    if (!binary_offset_ || index.whole() != 0)
      fail_malformed("its buffer {} has no data", index.whole());
    source = source_;
  } else if (uri.starts_with("data:")) {
    source = open_memory(embedded_.emplace_back(from_data_uri(uri)));
  } else {
    try {
      const fs::path path = resolve(uri);
      if (std::error_code unknown; !fs::is_regular_file(path, unknown))
        fail("is missing; put it beside the scene");
      source = open_file(buffer_files_.emplace_back(path));
    } catch (const FileError& error) {
      fail("its buffer {} {}", printable(uri), error.what());
    }
  }
  return *source;
}

Bytes GltfDocument::read_view(const JsonValue& holder, std::size_t count,
                              std::size_t element_bytes) {
  if (count * element_bytes > max_accessor_bytes)
    fail("its {} holds over {} MB; use a media file instead", holder.path(),
         max_accessor_bytes >> 20);
  if (!holder["bufferView"] || count == 0) return Bytes(count * element_bytes);
  const JsonValue view = root_["bufferViews"].at(holder["bufferView"]);
  const std::size_t stride = view["byteStride"].whole(element_bytes);
  ByteSource& source = buffer(view["buffer"]);
  const std::uint64_t offset = (&source == source_.get() ? binary_offset_.value_or(0) : 0) +
                               view["byteOffset"].whole(0) + holder["byteOffset"].whole(0);
  const std::size_t span = (count - 1) * stride + element_bytes;
  if (stride < element_bytes || stride > 252 ||
      holder["byteOffset"].whole(0) + span > view["byteLength"].whole() ||
      offset + span > source.size())
    fail_malformed("its {} does not fit its buffer", holder.path());
  Bytes bytes = source.read_up_to(offset, span);
  bytes.resize(span);
  for (std::size_t index = 1; stride > element_bytes && index < count; ++index)
    std::copy(bytes.data() + index * stride, bytes.data() + index * stride + element_bytes,
              &bytes[index * element_bytes]);
  bytes.resize(count * element_bytes);
  return bytes;
}

std::shared_ptr<const Bytes> GltfDocument::embedded_file(const JsonValue& holder) {
  std::shared_ptr<const Bytes>& file = embedded_files_[holder.path()];
  if (file) return file;
  if (embedded_file_bytes_ > max_embedded_bytes)
    fail("brings the embedded audio to over {} MB; use media files instead",
         max_embedded_bytes >> 20);
  file = std::make_shared<const Bytes>(
      holder["bufferView"]
          ? read_view(holder, root_["bufferViews"].at(holder["bufferView"])["byteLength"].whole(),
                      1)
          : from_data_uri(holder["uri"].text()));
  embedded_file_bytes_ += file->size();
  return file;
}

GltfDocument::Numbers GltfDocument::read_accessor(const JsonValue& accessor) {
  const std::map<std::string, std::size_t> widths{
      {"SCALAR", 1}, {"VEC2", 2}, {"VEC3", 3}, {"VEC4", 4}, {"MAT2", 4}, {"MAT3", 9}, {"MAT4", 16}};
  const auto width = widths.find(accessor["type"].text());
  if (width == widths.end())
    fail_malformed("its {} is not one that glTF defines", accessor["type"].path());
  const std::size_t type = accessor["componentType"].whole();
  const std::size_t element_bytes = width->second * component_bytes(accessor["componentType"]);
  const std::size_t count = accessor["count"].whole();
  Bytes bytes = read_view(accessor, count, element_bytes);

  if (const JsonValue sparse = accessor["sparse"]) {
    const std::size_t index_bytes = component_bytes(sparse["indices"]["componentType"]);
    const Bytes indices = read_view(sparse["indices"], sparse["count"].whole(), index_bytes);
    const Bytes values = read_view(sparse["values"], sparse["count"].whole(), element_bytes);
    ByteReader places(indices, Endian::little, sparse.path());
    for (std::size_t done = 0; places.remaining() > 0; done += element_bytes) {
      const std::uint64_t place = places.number(index_bytes);
      if (place >= count) fail_malformed("its {} has an index beyond the accessor", sparse.path());
      std::copy_n(&values[done], element_bytes, &bytes[place * element_bytes]);
    }
  }
  Numbers numbers{{}, width->second};
  for (ByteReader fields(bytes, Endian::little, accessor.path()); fields.remaining() > 0;)
    numbers.values.push_back(read_component(fields, type));
  return numbers;
}

}  // namespace periphon::codecs
