#include "text/xml_labels.hpp"

#include <pugixml.hpp>

namespace periphon::codecs {

NamesByNumber names_in_ixml(ByteView ixml, const Reporter& /*reporter*/) {
  pugi::xml_document document;
  document.load_buffer(ixml.data(), ixml.size());  // What precedes a fault is kept.
  NamesByNumber names;
  for (const pugi::xml_node track :
       document.document_element().child("TRACK_LIST").children("TRACK")) {
    const pugi::xml_node place = track.child("INTERLEAVE_INDEX");
    const unsigned number = (place.empty() ? track.child("CHANNEL_INDEX") : place).text().as_uint();
    names.emplace(number != 0 ? number : names.size() + 1, track.child_value("NAME"));
  }
  return names;
}

std::string fb360_layout_in(const std::string& xml) {
  pugi::xml_document document;
  if (xml.empty() || !document.load_string(xml.c_str())) return {};
  const pugi::xml_node label = document.find_node([](pugi::xml_node node) {
    return std::string_view(node.name()).ends_with("AudioChannelConfiguration") &&
           std::string_view(node.attribute("schemeIdUri").value()).ends_with(fb360_layout_scheme);
  });
  return label.attribute("value").value();
}

}  // namespace periphon::codecs
