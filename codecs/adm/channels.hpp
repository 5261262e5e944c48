#pragma once

#include "adm/xml.hpp"
#include "codecs/errors.hpp"
#include "codecs/scene.hpp"

namespace periphon::codecs {

/// An audioChannelFormat. Its blocks' times count from its object's start.
struct AdmChannel {
  std::string type;                ///< DirectSpeakers, Matrix, Objects, HOA or Binaural.
  std::optional<Emitter> emitter;  ///< Empty if we do not render it.
};

/// A reference to an audioChannelFormat.
struct ChannelUse {
  std::string id;
  std::string from;           ///< What refers to it.
  std::string pack;           ///< The innermost that it is in.
  std::string normalization;  ///< Its packs', if any.
};

/// From the document, or else the common definitions. Its blocks add to `details`. Throws
/// FileError.
AdmChannel read_channel(const AdmDocument& document, const ChannelUse& use,
                        std::vector<BlockDetails>& details, const Reporter& reporter);

/// The ACN of an HOA channel. Empty for any other.
std::optional<std::size_t> component_of(const AdmDocument& document, const std::string& id);

/// The name of an element's type, by its label, its definition or its ID.
std::string type_of(const Element& element, const std::string& id);

}  // namespace periphon::codecs
