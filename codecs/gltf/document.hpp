#pragma once

#include <map>

#include "codecs/reader.hpp"
#include "text/json.hpp"

namespace periphon::codecs {

/// A .gltf or .glb, and the buffers behind it. Only what is asked for is read. Throws FileError.
class GltfDocument {
 public:
  GltfDocument(std::shared_ptr<ByteSource> source, SceneRequest request);

  const JsonValue& root() const { return root_; }

  /// The file that a URI names. It need not exist, but it must be local, and inside the scene's
  /// folder unless the request allows more. The error completes "its media NAME ...".
  std::filesystem::path resolve(const std::string& uri) const;

  /// Those that have been read.
  const std::vector<std::filesystem::path>& buffer_files() const { return buffer_files_; }

  /// The file in the bufferView or data URI of `holder`.
  std::shared_ptr<const Bytes> embedded_file(const JsonValue& holder);

  struct Numbers {
    std::vector<float> values;
    std::size_t width = 1;
  };
  /// Integers are scaled to 1.
  Numbers read_accessor(const JsonValue& accessor);

 private:
  JsonValue read_json();
  ByteSource& buffer(const JsonValue& index);
  Bytes read_view(const JsonValue& holder, std::size_t count, std::size_t element_bytes);

  std::shared_ptr<ByteSource> source_;
  SceneRequest request_;
  std::optional<std::uint64_t> binary_offset_;  ///< Of a .glb's own buffer.
  JsonValue root_;
  std::map<std::size_t, std::shared_ptr<ByteSource>> buffers_;
  std::deque<Bytes> embedded_;
  std::map<std::string, std::shared_ptr<const Bytes>> embedded_files_;
  std::size_t embedded_file_bytes_ = 0;
  std::vector<std::filesystem::path> buffer_files_;
};

}  // namespace periphon::codecs
