#include "listen/written_json.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <sstream>

#include "periphon/error.hpp"

namespace periphon::listen {
namespace {

using Event = nlohmann::json::parse_event_t;

constexpr std::size_t max_text_bytes = 4 << 20;
constexpr std::size_t max_depth = 8;
constexpr std::size_t max_key_bytes = 200;

std::string path_of(const std::string& parent, const std::string& key) {
  return parent.empty() ? key : parent + "." + key;
}

/// The library keeps no positions, so this notes how far it has read as each value begins.
class LineFinder {
 public:
  LineFinder(const std::string& text, const std::string& file_name)
      : stream(text), text_(text), file_name_(file_name) {}

  void note(Event event, const nlohmann::json& parsed) {
    if (event == Event::object_end || event == Event::array_end) return open_.pop_back();
    // A number ends only at the next character, which may be a new line.
    const auto read =
        static_cast<std::size_t>(stream.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in));
    for (; counted_ + 1 < read; ++counted_) line_ += text_[counted_] == '\n' ? 1U : 0U;
    if (event == Event::key) return note_key(parsed.get<std::string>());
    if (!open_.empty() && open_.back().list)
      path_ = fmt::format("{}[{}]", open_.back().path, open_.back().count++);
    lines.emplace(path_, line_);
    if (event == Event::value) return;
    if (open_.size() == max_depth) refuse("it nests deeper than any plan does; remove that part");
    open_.push_back({path_, event == Event::array_start, 0, {}});
  }

  std::istringstream stream;
  std::map<std::string, std::size_t> lines;

 private:
  struct Container {
    std::string path;
    bool list;
    std::size_t count;
    std::set<std::string> keys;
  };

  void note_key(const std::string& key) {
    if (key.size() > max_key_bytes) refuse("a key is too long; check its quotes");
    path_ = path_of(open_.back().path, key);
    if (!open_.back().keys.insert(key).second)
      refuse(fmt::format("\"{}\" comes twice; remove one", path_));
    lines.emplace(path_, line_);
  }

  [[noreturn]] void refuse(const std::string& complaint) const {
    throw InputError(fmt::format("{}: line {}: {}", file_name_, line_, complaint));
  }

  const std::string& text_;
  const std::string& file_name_;
  std::vector<Container> open_;
  std::string path_;
  std::size_t counted_ = 0;
  std::size_t line_ = 1;
};

}  // namespace

std::string lower_case(std::string text) {
  for (char& letter : text) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return text;
}

WrittenJson WrittenJson::parse(const std::string& text, const std::string& file_name) {
  if (text.size() > max_text_bytes)
    throw InputError(file_name + ": is over 4 MB, too large for a plan; check the path");
  LineFinder finder(text, file_name);
  auto root = std::make_unique<nlohmann::json>();
  try {
    *root = nlohmann::json::parse(
        finder.stream,
        [&](int /*depth*/, Event event, nlohmann::json& parsed) {
          finder.note(event, parsed);
          if (finder.lines.size() > 20000)
            throw InputError(file_name + ": has over 20000 values; split the test");
          return true;
        },
        true, true);
  } catch (const nlohmann::json::exception& error) {
    const std::string reason = error.what();
    throw InputError(fmt::format("{}: is not valid JSON ({}); check the commas and quotes there",
                                 file_name, reason.substr(reason.find(' ') + 1, 200)));
  }
  WrittenJson json;
  json.value_ = root.get();
  json.document_ =
      std::make_shared<Document>(Document{file_name, std::move(finder.lines), std::move(root)});
  return json;
}

WrittenJson WrittenJson::child(const nlohmann::json* value, std::string path) const {
  WrittenJson json = *this;
  json.value_ = value;
  json.path_ = std::move(path);
  if (const auto line = document_->lines.find(json.path_); line != document_->lines.end())
    json.line_ = line->second;
  return json;
}

void WrittenJson::refuse(const std::string& complaint) const {
  throw InputError(fmt::format("{}: line {}: {} {}", document_->file_name, line_,
                               path_.empty() ? "the file" : '"' + path_ + '"', complaint));
}

void WrittenJson::want(const std::string& wanted) const {
  refuse(fmt::format("is {}; make it {}",
                     *this ? value_->dump(-1, ' ', true).substr(0, 40) : "missing", wanted));
}

WrittenJson WrittenJson::operator[](const std::string& key) const {
  if (*this && !value_->is_object()) want("an object, in braces");
  return child(*this && value_->contains(key) ? &value_->at(key) : nullptr, path_of(path_, key));
}

std::vector<std::string> WrittenJson::keys() const {
  if (!*this) return {};
  if (!value_->is_object()) want("an object, in braces");
  std::vector<std::string> names;
  for (const auto& entry : value_->items()) names.push_back(entry.key());
  return names;
}

void WrittenJson::allow_only(const std::vector<std::string>& allowed) const {
  for (const std::string& key : keys()) {
    if (std::ranges::count(allowed, key) == 0)
      (*this)[key].refuse(
          fmt::format("is not a key that belongs here; use {}", fmt::join(allowed, ", ")));
  }
}

std::vector<WrittenJson> WrittenJson::items(std::size_t most) const {
  if (*this && !value_->is_array()) want("a list, in square brackets");
  if (*this && value_->size() > most)
    refuse(fmt::format("has {} entries; give at most {}", value_->size(), most));
  std::vector<WrittenJson> items;
  for (std::size_t index = 0; *this && index < value_->size(); ++index)
    items.push_back(child(&value_->at(index), fmt::format("{}[{}]", path_, index)));
  return items;
}

std::string WrittenJson::text(const std::optional<std::string>& usual) const {
  if (!*this && usual) return *usual;
  if (!*this || !value_->is_string()) want("text, in quotes");
  auto text = value_->get<std::string>();
  if ((text.empty() && !usual) || text.find('\0') != std::string::npos) want("some plain text");
  return text;
}

double WrittenJson::number(double low, double high, std::optional<double> usual) const {
  if (!*this && usual) return *usual;
  if (!*this || !value_->is_number() || value_->get<double>() < low || value_->get<double>() > high)
    want(fmt::format("a number from {} to {}", low, high));
  return value_->get<double>();
}

unsigned WrittenJson::whole(unsigned low, unsigned high, std::optional<unsigned> usual) const {
  const double value = number(low, high, usual);
  if (value != std::floor(value)) want("a whole number");
  return static_cast<unsigned>(value);
}

bool WrittenJson::flag(bool usual) const {
  if (*this && !value_->is_boolean()) want("true or false, with no quotes");
  return *this ? value_->get<bool>() : usual;
}

std::size_t WrittenJson::choice(const std::vector<std::string>& names) const {
  const auto found =
      std::ranges::find(names, *this && value_->is_string() ? lower_case(text("")) : "");
  if (found == names.end()) want(fmt::format("\"{}\"", fmt::join(names, "\" or \"")));
  return static_cast<std::size_t>(found - names.begin());
}

}  // namespace periphon::listen
