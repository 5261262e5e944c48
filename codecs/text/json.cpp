#include "text/json.hpp"

#include <cmath>
#include <cstring>
#include <nlohmann/json.hpp>

#include "io/byte_reader.hpp"

namespace periphon::codecs {

using Json = nlohmann::json;

namespace {

constexpr int max_json_depth = 256;

/// Each open bracket would cost the parser a hundred times its size. Its own callback is no use
/// for this, since that makes a long array take quadratic time.
void check_depth(const std::string& text) {
  int depth = 0;
  for (const char* at = text.c_str(); at != nullptr && *at != '\0'; at += at != nullptr ? 1 : 0) {
    if (*at == '"') {
      for (++at; *at != '"' && *at != '\0'; ++at) at += *at == '\\' && at[1] != '\0' ? 1 : 0;
      if (*at == '\0') return;
    } else if (*at == '/' && at[1] == '*') {
      if ((at = std::strstr(at + 2, "*/")) != nullptr) ++at;
    } else if (*at == '/') {
      at = std::strchr(at, '\n');
    } else if (*at == ']' || *at == '}') {
      --depth;
    } else if ((*at == '[' || *at == '{') && ++depth > max_json_depth) {
      fail("its JSON nests over {} deep; export it again", max_json_depth);
    }
  }
}

}  // namespace

JsonValue JsonValue::parse(const std::string& text) {
  const auto document = parse_json(text);
  return {document, document.get(), ""};
}

std::shared_ptr<const Json> parse_json(const std::string& text) {
  check_depth(text);
  try {
    return std::make_shared<const Json>(Json::parse(text, nullptr, true, true));
  } catch (const Json::exception& error) {
    const std::string reason = error.what();
    fail("is not valid JSON ({}); correct or export it again",
         printable(reason.substr(reason.find(' ') + 1, 160)));
  }
}

JsonValue::operator bool() const { return value_ != nullptr && !value_->is_null(); }

bool JsonValue::is_text() const { return *this && value_->is_string(); }

void JsonValue::refuse(const std::string& wanted) const {
  fail("its {} is {}; make it {}", path_.empty() ? "document" : path_,
       *this ? printable(text().substr(0, 40)) : "missing", wanted);
}

JsonValue JsonValue::operator[](const std::string& key) const {
  if (*this && !value_->is_object()) refuse("an object");
  return {document_, *this && value_->contains(key) ? &value_->at(key) : nullptr,
          path_.empty() ? key : path_ + "." + key};
}

std::vector<JsonValue> JsonValue::items() const {
  if (*this && !value_->is_array()) refuse("a list");
  std::vector<JsonValue> items;
  for (std::size_t index = 0; *this && index < value_->size(); ++index)
    items.push_back({document_, &value_->at(index), fmt::format("{}[{}]", path_, index)});
  return items;
}

std::vector<std::string> JsonValue::keys() const {
  std::vector<std::string> names;
  if (value_ == nullptr || !value_->is_object()) return names;
  for (const auto& entry : value_->items()) names.push_back(entry.key());
  return names;
}

JsonValue JsonValue::at(const JsonValue& index) const {
  const std::size_t place = index.whole();
  if (!*this || !value_->is_array() || place >= value_->size())
    fail("its {} refers to {}[{}], which does not exist; correct it", index.path_, path_, place);
  return {document_, &value_->at(place), fmt::format("{}[{}]", path_, place)};
}

double JsonValue::number(std::optional<double> usual) const {
  if (!*this && usual) return *usual;
  if (!*this || !value_->is_number()) refuse("a number");
  return value_->get<double>();
}

std::size_t JsonValue::whole(std::optional<std::size_t> usual) const {
  if (!*this && usual) return *usual;
  const double value = number();
  if (value < 0 || value > 1e12 || value != std::floor(value)) refuse("a whole number from 0");
  return static_cast<std::size_t>(value);
}

bool JsonValue::flag(bool usual) const {
  if (!*this) return usual;
  if (!value_->is_boolean() && !value_->is_number()) refuse("true or false");
  return value_->is_boolean() ? value_->get<bool>() : number() != 0;
}

std::string JsonValue::text() const {
  if (!*this) return "";
  // Writing those out would recurse as deep as they nest.
  if (value_->is_structured()) return value_->is_array() ? "a list" : "an object";
  return is_text() ? value_->get<std::string>() : value_->dump();
}

std::vector<double> JsonValue::numbers() const {
  std::vector<double> numbers;
  for (const JsonValue& item : items()) numbers.push_back(item.number());
  return numbers;
}

}  // namespace periphon::codecs
