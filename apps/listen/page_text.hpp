#pragma once

#include <map>
#include <string>
#include <vector>

// Every word that the listener's pages show, except the plan's own.
namespace periphon::listen {

using TextByKey = std::map<std::string, std::string>;

class PageText {
 public:
  /// English, apart from `replaced`.
  explicit PageText(const TextByKey& replaced = {});

  /// With each {name} filled in.
  std::string operator()(const std::string& key, const TextByKey& values = {}) const;
  const TextByKey& all() const { return all_; }

 private:
  TextByKey all_;
};

/// A file for a translator to start from.
std::string page_text_template();
/// The entries of such a file. Throws InputError, also if one loses or invents a {name}.
TextByKey parse_page_text(const std::string& text, const std::string& file_name);
/// The keys that stay English, if `replaced` names another language.
std::vector<std::string> untranslated_keys(const TextByKey& replaced);

}  // namespace periphon::listen
