#include "periphon/whole_file.hpp"

#include "base/file_errors.hpp"
#include "codecs/output_file.hpp"
#include "codecs/text_file.hpp"
#include "periphon/paths.hpp"

namespace periphon {

std::string read_text_file(const std::filesystem::path& path) {
  return engine::naming_file<InputError>(path_to_utf8(path),
                                         [&] { return codecs::read_text_file(path); });
}

void write_whole_file(const std::filesystem::path& path, std::string_view bytes) {
  engine::naming_file<OutputError>(path_to_utf8(path), [&] {
    codecs::OutputFile file(path);
    file.append({reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()});
    file.commit_to_disk();
  });
}

}  // namespace periphon
