#pragma once

#include "codecs/errors.hpp"
#include "codecs/scene.hpp"
#include "text/json.hpp"

namespace periphon::codecs {

/// Takes values that exporters get a little wrong, with a notice. Throws FileError.
struct GltfValues {
  /// Its place among the names. The first is the default.
  std::size_t choice(const JsonValue& value, const std::vector<std::string>& names) const;
  double within(const JsonValue& value, double usual, Range range) const;

  const Reporter& reporter;
};

}  // namespace periphon::codecs
