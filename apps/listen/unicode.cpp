#include "listen/unicode.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <optional>
#include <string_view>
#include <utility>

#include "periphon/paths.hpp"

namespace periphon::listen {
namespace {

namespace fs = std::filesystem;

std::optional<std::string> mapped(const std::string& text, int options) {
  utf8proc_uint8_t* bytes = nullptr;
  const utf8proc_ssize_t size =
      utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &bytes,
                   static_cast<utf8proc_option_t>(options));
  const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> owner(bytes, std::free);
  if (size < 0) return std::nullopt;
  return std::string(bytes, bytes + size);
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
}

}  // namespace

std::string composed(const std::string& text) {
  return mapped(text, UTF8PROC_COMPOSE).value_or(text);
}

bool is_utf8(const std::string& text) { return mapped(text, UTF8PROC_COMPOSE).has_value(); }

std::string code_key(const std::string& code) {
  // Compatibility forms turn the other spaces into plain ones, and may give capitals: fold twice.
  constexpr int folding =
      UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT | UTF8PROC_CASEFOLD | UTF8PROC_IGNORE;
  std::string key = mapped(mapped(code, folding).value_or(code), folding).value_or(code);
  std::erase_if(key, [](char byte) { return static_cast<unsigned char>(byte) <= ' '; });
  // Turkish pairs I with a dotless i, and i with a dotted I.
  replace_all(key, "\xC4\xB1", "i");
  replace_all(key, "i\xCC\x87", "i");
  return key;
}

fs::path in_either_unicode_form(const fs::path& path) {
  std::error_code error;
  if (fs::exists(path, error)) return path;
  fs::path found;
  for (const fs::path& name : path) {
    const fs::path folder = std::exchange(found, found / name);
    if (fs::exists(found, error)) continue;
    const std::string wanted = composed(path_to_utf8(name));
    for (fs::directory_iterator entry(folder.empty() ? "." : folder, error);
         !error && entry != fs::directory_iterator(); entry.increment(error)) {
      if (composed(path_to_utf8(entry->path().filename())) == wanted)
        found = folder / entry->path().filename();
    }
  }
  return found;
}

}  // namespace periphon::listen
