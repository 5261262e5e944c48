#pragma once

#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <vector>

namespace periphon::codecs {

/// With comments allowed. Throws FileError.
std::shared_ptr<const nlohmann::json> parse_json(const std::string& text);

/// A value in a JSON document, which knows its own path for messages. It keeps the library's
/// header, which is slow to compile, in one file. A value of the wrong type throws FileError.
class JsonValue {
 public:
  /// Throws FileError, with the line.
  static JsonValue parse(const std::string& text);

  /// False if it is absent or null.
  explicit operator bool() const;
  bool is_text() const;
  const std::string& path() const { return path_; }

  JsonValue operator[](const std::string& key) const;
  /// None if it is absent.
  std::vector<JsonValue> items() const;
  /// None unless it is an object.
  std::vector<std::string> keys() const;
  /// The item of this list that `index` names.
  JsonValue at(const JsonValue& index) const;

  double number(std::optional<double> usual = std::nullopt) const;
  std::size_t whole(std::optional<std::size_t> usual = std::nullopt) const;
  bool flag(bool usual) const;
  /// Other values as they were written, and an absent one as nothing.
  std::string text() const;
  std::vector<double> numbers() const;

 private:
  JsonValue(std::shared_ptr<const nlohmann::json> document, const nlohmann::json* value,
            std::string path)
      : document_(std::move(document)), value_(value), path_(std::move(path)) {}

  [[noreturn]] void refuse(const std::string& wanted) const;

  std::shared_ptr<const nlohmann::json> document_;
  const nlohmann::json* value_;
  std::string path_;
};

}  // namespace periphon::codecs
