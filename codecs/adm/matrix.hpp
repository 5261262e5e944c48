#pragma once

#include <map>

#include "adm/xml.hpp"
#include "codecs/errors.hpp"

namespace periphon::codecs {

inline constexpr double max_matrix_delay_seconds = 0.1;

/// One track's part in one of a matrix's outputs.
struct MatrixTerm {
  std::string output;  ///< The ID of the channel that it is rendered as.
  std::size_t track = 0;
  double gain = 1;
  double delay_seconds = 0;
};

struct MatrixPack {
  std::string output_pack;
  std::vector<MatrixTerm> terms;
};

/// A direct or decoding Matrix pack, or an encoding one that names its decoder. `tracks` holds the
/// object's, by the IDs of their channels: they may be the matrix's inputs, or what it has already
/// made of them. Throws FileError.
MatrixPack read_matrix_pack(const AdmDocument& document, const Element& pack,
                            const std::map<std::string, std::size_t>& tracks,
                            const Reporter& reporter);

}  // namespace periphon::codecs
