#pragma once

#include <map>
#include <optional>
#include <pugixml.hpp>
#include <string>
#include <vector>

namespace periphon::codecs {

/// An ADM element, whatever its namespace prefix. Bad values throw FileError, naming it.
class Element {
 public:
  Element() = default;
  explicit Element(pugi::xml_node node) : node_(node) {}

  explicit operator bool() const { return !node_.empty(); }
  std::string name() const;
  /// Its ID, or that of the nearest element around it, in capitals.
  std::string id() const;

  std::vector<Element> children(std::string_view child_name) const;
  Element child(std::string_view child_name) const;
  /// The IDs that such children hold, in capitals.
  std::vector<std::string> references(std::string_view child_name) const;

  /// An attribute, or with no name the content. Trimmed, and empty if absent.
  std::string text(std::string_view attribute = "") const;
  std::optional<double> number(std::string_view attribute = "") const;
  bool flag(std::string_view attribute = "") const;
  /// hh:mm:ss.zzzzz, hh:mm:ss.nSd, or nSd alone.
  std::optional<double> seconds(std::string_view attribute) const;
  /// As a factor, by its gainUnit.
  double gain(std::string_view attribute = "") const;

 private:
  [[noreturn]] void refuse(std::string_view attribute, std::string_view wanted) const;

  pugi::xml_node node_;
};

/// The elements of an audioFormatExtended, by ID.
class AdmDocument {
 public:
  /// Empty text is a document with nothing in it. Throws FileError.
  explicit AdmDocument(std::string text);

  bool has_adm() const { return has_adm_; }
  /// Of BS.2076, such as 2. It is 0 if the document does not say.
  int revision() const { return revision_; }
  /// Empty if there is none.
  Element find(const std::string& id) const;
  /// Fails, naming both, if there is none of that kind.
  Element follow(const std::string& id, std::string_view kind, const std::string& from) const;
  /// In order of ID.
  std::vector<Element> all(std::string_view kind) const;

 private:
  std::string text_;  ///< The document points into it.
  pugi::xml_document document_;
  bool has_adm_ = false;
  int revision_ = 0;
  std::map<std::string, Element> elements_;
};

}  // namespace periphon::codecs
