#include "codecs/paths.hpp"

#include <cstdlib>

#ifdef _WIN32
#include <windows.h>

#include <array>
#endif

namespace periphon::codecs {

#ifdef _WIN32

namespace {

/// What is not valid becomes U+FFFD.
std::wstring widened(std::string_view text, UINT code_page) {
  std::wstring wide(text.size(), L'\0');
  const auto size = static_cast<int>(text.size());
  wide.resize(static_cast<std::size_t>(
      MultiByteToWideChar(code_page, 0, text.data(), size, wide.data(), size)));
  return wide;
}

std::string narrowed(std::wstring_view wide) {
  std::string text(3 * wide.size(), '\0');
  const auto size = static_cast<int>(wide.size());
  text.resize(static_cast<std::size_t>(
      WideCharToMultiByte(CP_UTF8, 0, wide.data(), size, text.data(), 3 * size, nullptr, nullptr)));
  return text;
}

}  // namespace

std::string path_to_utf8(const std::filesystem::path& path) { return narrowed(path.native()); }
std::filesystem::path path_from_utf8(std::string_view text) { return widened(text, CP_UTF8); }

std::filesystem::path path_in_environment(const char* variable) {
  std::wstring value(32768, L'\0');
  value.resize(GetEnvironmentVariableW(widened(variable, CP_UTF8).c_str(), value.data(), 32768));
  return value;
}

bool is_windows_device(const std::filesystem::path& path) {
  std::array<wchar_t, MAX_PATH> full{};
  GetFullPathNameW(path.c_str(), MAX_PATH, full.data(), nullptr);
  const std::wstring_view name(full.data());
  return name.starts_with(LR"(\\.\)") && name.find(L':') == std::wstring_view::npos;
}

std::string error_text(const std::error_code& error) {
  std::array<wchar_t, 512> words{};
  const bool from_windows =
      error.category() == std::system_category() &&
      FormatMessageW(FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS |
                         FORMAT_MESSAGE_MAX_WIDTH_MASK,
                     nullptr, static_cast<DWORD>(error.value()), 0, words.data(), 512, nullptr) > 0;
  const std::string text = narrowed(from_windows ? words.data() : widened(error.message(), CP_ACP));
  return text.substr(0, text.find_last_not_of(". \r\n") + 1);
}

#else

std::string path_to_utf8(const std::filesystem::path& path) { return path.native(); }
std::filesystem::path path_from_utf8(std::string_view text) { return text; }

std::filesystem::path path_in_environment(const char* variable) {
  const char* value = std::getenv(variable);
  return path_from_utf8(value != nullptr ? value : "");
}

bool is_windows_device(const std::filesystem::path& /*path*/) { return false; }
std::string error_text(const std::error_code& error) { return error.message(); }

#endif

}  // namespace periphon::codecs
