#include "io/named_files.hpp"

#include <charconv>
#include <cstdint>

#include "codecs/errors.hpp"
#include "codecs/paths.hpp"

namespace periphon::codecs {
namespace {

namespace fs = std::filesystem;

/// Exporters on Windows also write backslashes.
std::string unescaped(const std::string& uri) {
  std::string name;
  for (std::size_t at = 0; at < uri.size(); ++at) {
    auto code = static_cast<std::uint8_t>(uri[at]);
    if (std::uint8_t escaped = 0;
        code == '%' && at + 2 < uri.size() &&
        std::from_chars(&uri[at + 1], &uri[at + 3], escaped, 16).ptr == &uri[at + 3]) {
      code = escaped;
      at += 2;
    }
    if (code == 0) fail("has a zero byte in its name; correct its URI");
    name += static_cast<char>(code == '\\' ? '/' : code);
  }
  return name;
}

}  // namespace

NamedFiles::NamedFiles(const std::optional<fs::path>& folder, bool allow_outside,
                       std::string document)
    : allow_outside_(allow_outside), document_(std::move(document)) {
  std::error_code error;
  if (folder) folder_ = fs::weakly_canonical(fs::absolute(*folder / ".", error), error);
}

fs::path NamedFiles::locate(const std::string& uri, const fs::path& base) const {
  const bool file_scheme = uri.starts_with("file:///");
  const std::size_t colon = uri.find(':');
  // Even to look at a network path on Windows would send the user's credentials there.
  if (unescaped(uri.substr(file_scheme ? 7 : 0)).starts_with("//") ||
      (!file_scheme && colon != 1 && colon < uri.find('/')))
    fail(
        "is not a local file, and Periphon downloads nothing; download it beside the {} and "
        "correct its URI",
        document_);
  if (folder_.empty())
    fail("cannot be found, as the {0} has no folder; open the {0} by its path", document_);
  // In file:///C:/take.wav, the third slash is not part of the path.
  const bool has_drive = file_scheme && uri.size() > 9 && uri[9] == ':' &&
                         path_from_utf8(uri.substr(8)).has_root_name();
  return base / path_from_utf8(unescaped(uri.substr(has_drive ? 8 : file_scheme ? 7 : 0)));
}

fs::path NamedFiles::checked(const fs::path& path) const {
  std::error_code error;
  fs::path real = fs::weakly_canonical(path, error);
  if (error) fail("cannot be reached ({}); correct its URI", error_text(error));
  const fs::path relative = real.lexically_relative(folder_);
  if (!allow_outside_ && (relative.empty() || *relative.begin() == ".."))
    fail("is outside the {}'s folder; move it in, or give --allow-outside", document_);
  return real;
}

}  // namespace periphon::codecs
