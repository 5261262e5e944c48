#pragma once

#include <map>
#include <memory>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <vector>

namespace periphon::listen {

/// A value in JSON that a person wrote. Whatever is wrong throws InputError, with the file, the
/// line and the key.
class WrittenJson {
 public:
  /// A key that comes twice is an error.
  static WrittenJson parse(const std::string& text, const std::string& file_name);

  explicit operator bool() const { return value_ != nullptr; }
  WrittenJson operator[](const std::string& key) const;
  /// Refuses any other key, so that a misspelt one is never ignored.
  void allow_only(const std::vector<std::string>& allowed) const;
  std::vector<std::string> keys() const;
  /// None if it is absent.
  std::vector<WrittenJson> items(std::size_t most) const;

  std::string text(const std::optional<std::string>& usual = std::nullopt) const;
  double number(double low, double high, std::optional<double> usual = std::nullopt) const;
  unsigned whole(unsigned low, unsigned high, std::optional<unsigned> usual = std::nullopt) const;
  bool flag(bool usual) const;
  /// Its place among `names`, in any letter case.
  std::size_t choice(const std::vector<std::string>& names) const;

  /// `complaint` follows the key.
  [[noreturn]] void refuse(const std::string& complaint) const;

 private:
  struct Document {
    std::string file_name;
    std::map<std::string, std::size_t> lines;  ///< By path.
    std::unique_ptr<nlohmann::json> root;
  };

  WrittenJson child(const nlohmann::json* value, std::string path) const;
  [[noreturn]] void want(const std::string& wanted) const;

  std::shared_ptr<const Document> document_;
  const nlohmann::json* value_ = nullptr;
  std::string path_;
  std::size_t line_ = 1;  ///< Its parent's, if it is absent.
};

std::string lower_case(std::string text);

}  // namespace periphon::listen
