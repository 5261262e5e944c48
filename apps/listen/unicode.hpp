#pragma once

#include <filesystem>
#include <string>

// Text that is not UTF-8 comes back from these as it is.
namespace periphon::listen {

/// Unicode's form NFC, in which "é" is one character however it was typed.
std::string composed(const std::string& text);

/// The same for codes that differ only in letter case, Unicode form or spaces.
std::string code_key(const std::string& code);

bool is_utf8(const std::string& text);

/// The path as it is spelt on the disk. macOS often stores "é" as two characters, and a plan
/// usually has one. A name that matches nothing is left alone.
std::filesystem::path in_either_unicode_form(const std::filesystem::path& path);

}  // namespace periphon::listen
