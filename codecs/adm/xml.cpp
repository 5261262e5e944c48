#include "adm/xml.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "codecs/letter_case.hpp"
#include "codecs/units.hpp"
#include "io/byte_reader.hpp"
#include "text/csv.hpp"
#include "text/number.hpp"

namespace periphon::codecs {
namespace {

std::string_view local(std::string_view name) { return name.substr(name.find(':') + 1); }

/// Most names end otherwise, which spares the search for a prefix.
bool is_named(std::string_view name, std::string_view wanted) {
  return name.ends_with(wanted) && local(name) == wanted;
}

std::string trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  return first == std::string_view::npos
             ? ""
             : std::string(text.substr(first, text.find_last_not_of(" \t\n") + 1 - first));
}

std::string own_id(const Element& element) {
  return upper_case(
      element.text(element.name() == "audioTrackUID" ? "UID" : element.name() + "ID"));
}

}  // namespace

std::string Element::name() const { return std::string(local(node_.name())); }

std::string Element::id() const {
  for (pugi::xml_node node = node_; !node.empty(); node = node.parent()) {
    if (std::string id = own_id(Element(node)); !id.empty()) return id;
  }
  return "";
}

std::vector<Element> Element::children(std::string_view child_name) const {
  std::vector<Element> found;
  for (const pugi::xml_node child : node_.children()) {
    if (is_named(child.name(), child_name)) found.emplace_back(child);
  }
  return found;
}

Element Element::child(std::string_view child_name) const {
  return Element(
      node_.find_child([&](pugi::xml_node child) { return is_named(child.name(), child_name); }));
}

std::vector<std::string> Element::references(std::string_view child_name) const {
  std::vector<std::string> ids;
  for (const Element& child : children(child_name)) ids.push_back(upper_case(child.text()));
  return ids;
}

std::string Element::text(std::string_view attribute) const {
  if (attribute.empty()) return trimmed(node_.child_value());
  return trimmed(
      node_.find_attribute([&](pugi::xml_attribute one) { return is_named(one.name(), attribute); })
          .value());
}

void Element::refuse(std::string_view attribute, std::string_view wanted) const {
  fail("the {} of {} is \"{}\"; make it {}", attribute.empty() ? name() : std::string(attribute),
       printable(id()), printable(text(attribute).substr(0, 40)), wanted);
}

std::optional<double> Element::number(std::string_view attribute) const {
  if (node_.empty()) return std::nullopt;
  const std::string written = text(attribute);
  if (written.empty()) return std::nullopt;
  const auto value = parse_number(written);
  if (!value || std::abs(*value) > 1e6) refuse(attribute, "a number of a usable size");
  return value;
}

bool Element::flag(std::string_view attribute) const {
  if (node_.empty()) return false;
  const std::string word = lower_case(text(attribute));
  return word == "true" || (word != "false" && number(attribute).value_or(0) != 0);
}

std::optional<double> Element::seconds(std::string_view attribute) const {
  std::string clock = text(attribute);
  if (clock.empty()) return std::nullopt;
  const auto digits = [&](const std::string& part) {
    const auto value = part.find_first_not_of("0123456789.") == std::string::npos
                           ? parse_number(part)
                           : std::nullopt;
    if (!value || *value > 1e12) refuse(attribute, "a time such as 00:00:01.50000");
    return *value;
  };
  double fraction = 0;
  if (const std::size_t mark = clock.find('S'); mark != std::string::npos) {
    const std::size_t numerator = clock.rfind('.', mark) + 1;
    const double denominator = digits(clock.substr(mark + 1));
    if (denominator < 1) refuse(attribute, "a time with a rate after its S");
    fraction = digits(clock.substr(numerator, mark - numerator)) / denominator;
    clock = numerator == 0 ? "0" : clock.substr(0, numerator - 1);
  }
  double total = 0;
  for (const std::string& part : split_cells(clock, ':')) total = 60 * total + digits(part);
  return total + fraction;
}

double Element::gain(std::string_view attribute) const {
  const bool decibels = lower_case(text("gainUnit")) == "db";
  if (decibels && lower_case(text(attribute)) == "-inf") return 0;
  const auto value = number(attribute);
  const double gain = decibels ? decibels_to_gain(value.value_or(0)) : value.value_or(1);
  if (std::abs(gain) > 1000) refuse(attribute, "at most 60 dB");
  return gain;
}

AdmDocument::AdmDocument(std::string text) : text_(std::move(text)) {
  if (text_.find_first_not_of(" \t\n") == std::string::npos) return;
  // Parsing in place overwrites some line ends, which an error has to count.
  std::vector<bool> line_ends(text_.size());
  for (std::size_t at = text_.find('\n'); at != std::string::npos; at = text_.find('\n', at + 1))
    line_ends[at] = true;
  const auto result = document_.load_buffer_inplace(text_.data(), text_.size(), pugi::parse_default,
                                                    pugi::encoding_utf8);
  if (result.status == pugi::status_out_of_memory) throw std::bad_alloc();
  if (!result) {
    fail("its XML is broken at line {} ({}); correct or export it again",
         1 + std::count(line_ends.begin(),
                        line_ends.begin() + std::min(result.offset, std::ssize(line_ends)), true),
         result.description());
  }
  const pugi::xml_node root = document_.find_node(
      [](pugi::xml_node node) { return local(node.name()) == "audioFormatExtended"; });
  has_adm_ = !root.empty();
  const std::string version = Element(root).text("version");
  if (const std::size_t mark = version.find("2076-"); mark != std::string::npos)
    std::from_chars(version.data() + mark + 5, version.data() + version.size(), revision_);
  for (const pugi::xml_node node : root.children()) {
    const std::string id = own_id(Element(node));
    if (!id.empty() && !elements_.emplace(id, node).second)
      fail("two of its elements have the ID {}; give each its own", printable(id));
  }
}

Element AdmDocument::find(const std::string& id) const {
  const auto found = elements_.find(id);
  return found != elements_.end() ? found->second : Element();
}

Element AdmDocument::follow(const std::string& id, std::string_view kind,
                            const std::string& from) const {
  const Element element = find(id);
  if (element.name() != kind)
    fail("{} refers to the {} {}, which does not exist; correct or export it again",
         printable(from), kind, printable(id));
  return element;
}

std::vector<Element> AdmDocument::all(std::string_view kind) const {
  std::vector<Element> found;
  for (const auto& entry : elements_) {
    if (entry.second.name() == kind) found.push_back(entry.second);
  }
  return found;
}

}  // namespace periphon::codecs
