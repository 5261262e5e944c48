#pragma once

#include "codecs/byte_source.hpp"
#include "codecs/errors.hpp"
#include "periphon/options.hpp"
#include "render/filter_design.hpp"

namespace periphon::engine {

/// Where an Hrtf's measurements are: in a SOFA file, in the host's memory, or in the library.
class HrtfSource {
 public:
  explicit HrtfSource(const Hrtf& hrtf) : path_(hrtf.sofa), bytes_(hrtf.sofa_bytes) {}

  bool is_built_in() const { return path_.empty() && !bytes_; }
  /// For messages.
  std::string name() const;

  /// These throw InputError.
  std::uint64_t content_hash() const;
  render::HrtfSet load(const codecs::Reporter& reporter) const;

 private:
  std::shared_ptr<codecs::ByteSource> open() const;

  std::filesystem::path path_;
  std::shared_ptr<const std::vector<std::uint8_t>> bytes_;
};

/// Samples that lie one plane after another.
render::Buffer to_buffer(const std::vector<float>& samples, std::size_t planes);

}  // namespace periphon::engine
