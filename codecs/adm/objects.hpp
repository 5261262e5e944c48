#pragma once

#include <set>

#include "adm/xml.hpp"
#include "codecs/errors.hpp"
#include "codecs/scene.hpp"

namespace periphon::codecs {

/// An audioObject's own attributes and what it lets a listener change, and nothing that it refers
/// to. `dialogue` is its content's or its parent's. Any alternativeValueSet of its own among
/// `value_sets` replaces its values. Throws FileError.
SceneObject read_object(const Element& xml, int dialogue, const std::set<std::string>& value_sets,
                        const Reporter& reporter);

}  // namespace periphon::codecs
