#include "design/hrtf_source.hpp"

#include "base/file_errors.hpp"
#include "codecs/filter_file.hpp"
#include "codecs/sofa.hpp"

namespace periphon::engine {

render::Buffer to_buffer(const std::vector<float>& samples, std::size_t planes) {
  render::Buffer buffer(planes, samples.size() / planes);
  copy(render::ConstPlanes{samples.data(), buffer.frames(), planes, buffer.frames()},
       buffer.planes());
  return buffer;
}

std::string HrtfSource::name() const {
  if (!path_.empty()) return path_to_utf8(path_);
  return bytes_ ? "(HRTF set in memory)" : "(built-in KEMAR set)";
}

std::shared_ptr<codecs::ByteSource> HrtfSource::open() const {
  auto source = bytes_ ? codecs::open_memory(*bytes_) : codecs::open_file(path_);
  codecs::check_sofa(*source);
  return source;
}

std::uint64_t HrtfSource::content_hash() const {
  if (is_built_in()) {
    static const std::uint64_t hash =
        codecs::content_hash(*codecs::open_memory(codecs::built_in_set_bytes()));
    return hash;
  }
  return naming_file<InputError>(name(), [this] { return codecs::content_hash(*open()); });
}

render::HrtfSet HrtfSource::load(const codecs::Reporter& reporter) const {
  auto set = naming_file<InputError>(name(), [&] {
    return is_built_in() ? codecs::built_in_set() : codecs::read_sofa(*open(), reporter);
  });
  render::HrtfSet hrtf{set.sample_rate_hz,
                       {},
                       to_buffer(set.responses, 2 * set.directions.size()),
                       std::move(set.delays_frames)};
  for (const auto& [x, y, z] : set.directions) hrtf.directions.push_back({x, y, z});
  return hrtf;
}

}  // namespace periphon::engine
