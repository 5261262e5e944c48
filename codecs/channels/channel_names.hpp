#pragma once

#include "codecs/labels.hpp"

namespace periphon::codecs {

/// A field that was found by its channels' names.
struct NamedField {
  Convention convention = Convention::ambix;
  /// From all the channels. Two more after the field are its head-locked pair.
  Meaning meaning;
  std::vector<std::size_t> left_out;
  bool weights_guessed = false;  ///< The order is neither ambiX's nor FuMa's.
};

/// Knows Furse-Malham letters, "ACN 3" and capsules such as "FLU", also after a prefix.
std::optional<NamedField> find_named_field(const ChannelNames& channels);

/// The last run of letters and digits, in capitals: "W" for "Ambi_w".
std::string last_word(const std::string& name);

}  // namespace periphon::codecs
