#include "listen/file_hashes.hpp"

#include <fmt/format.h>
#include <openssl/evp.h>

#include <array>
#include <fstream>
#include <sstream>

#include "listen/design.hpp"
#include "listen/unicode.hpp"
#include "periphon/paths.hpp"

namespace periphon::listen {
namespace {

namespace fs = std::filesystem;

std::string sha256(std::istream&& bytes) {
  const std::unique_ptr<EVP_MD_CTX, void (*)(EVP_MD_CTX*)> context(EVP_MD_CTX_new(),
                                                                   EVP_MD_CTX_free);
  bool good = context && EVP_DigestInit_ex(context.get(), EVP_sha256(), nullptr) == 1;
  for (std::string piece(1 << 16, '\0');
       good && bytes.read(piece.data(), std::ssize(piece)).gcount() > 0;)
    good = EVP_DigestUpdate(context.get(), piece.data(),
                            static_cast<std::size_t>(bytes.gcount())) == 1;
  std::array<unsigned char, 32> digest{};
  if (!good || !bytes.eof() || EVP_DigestFinal_ex(context.get(), digest.data(), nullptr) != 1)
    return "";
  std::string text;
  for (const unsigned char byte : digest) text += fmt::format("{:02x}", byte);
  return text;
}

/// A file that cannot be opened is reported when its item is prepared.
std::vector<fs::path> media_read_by(const fs::path& path) {
  try {
    return inspect(path).other_files;
  } catch (const Error&) {
    return {};
  }
}

}  // namespace

std::string sha256_of_file(const fs::path& path) {
  std::error_code unknown;
  return fs::is_regular_file(path, unknown) ? sha256(std::ifstream(path, std::ios::binary)) : "";
}

std::string sha256_of_text(const std::string& text) { return sha256(std::istringstream(text)); }

FileHashes::FileHashes(const Plan& plan) {
  // Stored results have these names.
  add(named, "ears", plan.hrtf.sofa);
  add(named, "headphones", plan.hrtf.headphone_filter);
  for (const auto* list : {&plan.anchors, &plan.conditions}) {
    for (const Condition& condition : *list) {
      if (condition.hrtf.sofa != plan.hrtf.sofa)
        add(named, "ears of " + condition.name, condition.hrtf.sofa);
    }
  }
  for (const Item& item : plan.items) {
    add_sound(item, reference_name, item.reference);
    for (const auto& [condition, path] : item.files) add_sound(item, condition, path);
  }
  for (const ListedListener& listener : plan.listeners) {
    add(own_[code_key(listener.code)], "HRTF set", listener.sofa);
    add(own_[code_key(listener.code)], "headphone filter", listener.headphone_filter);
  }
}

void FileHashes::add(TextByKey& into, const std::string& role, const fs::path& path) {
  if (path.empty()) return;
  const auto [entry, is_new] = files_.try_emplace(path);
  if (is_new) {
    std::error_code unknown;
    entry->second.written = fs::last_write_time(path, unknown);
    entry->second.hash = sha256_of_file(path);
    if (entry->second.hash.empty())
      faults.push_back(
          fmt::format("{}: {} is missing or cannot be read; correct its path in the plan",
                      role_in_words(role), path_to_utf8(path)));
  }
  into[role] = entry->second.hash;
}

void FileHashes::add_sound(const Item& item, const std::string& signal, const fs::path& path) {
  const std::string role = item.name + ": " + signal;
  add(named, role, path);
  if (item.placed || named[role].empty()) return;
  for (const fs::path& other : media_read_by(path)) {
    // From the scene's own folder, so that the study can be moved.
    std::error_code unknown;
    const std::u8string name =
        fs::proximate(other, fs::absolute(path).parent_path(), unknown).generic_u8string();
    if (!fs::equivalent(other, path, unknown))
      add(media, role + ": " + composed({name.begin(), name.end()}), other);
  }
}

void FileHashes::check_unchanged() const {
  for (const auto& [path, file] : files_) {
    if (std::error_code unknown;
        fs::last_write_time(path, unknown) != file.written && sha256_of_file(path) != file.hash)
      throw InputError(path_to_utf8(path) +
                       ": has changed since the test was started; put it back");
  }
}

std::string FileHashes::of_sound(const Item& item, const std::string& signal) const {
  const std::string role = item.name + ": " + signal;
  std::string hashes = named.at(role);
  for (const auto& [name, hash] : media) {
    if (name.starts_with(role + ": ")) hashes += hash;
  }
  return hashes;
}

TextByKey FileHashes::own(const std::string& code) const {
  const auto found = own_.find(code_key(code));
  return found == own_.end() ? TextByKey{} : found->second;
}

}  // namespace periphon::listen
