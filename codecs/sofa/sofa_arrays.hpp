#pragma once

#include <string>
#include <vector>

#include "codecs/sofa.hpp"

namespace periphon::codecs {

/// The variables of a SOFA file that we use, as stored. One that is absent is empty.
struct SofaArrays {
  struct Array {
    std::vector<float> values;
    std::string type;             ///< Its Type attribute.
    std::string dimensions = {};  ///< Their names, such as "MRN".
  };

  std::string data_type;
  std::size_t measurements = 0;
  std::size_t receivers = 0;
  std::size_t taps = 0;
  Array source_position;
  Array listener_position;
  Array listener_view;
  Array listener_up;
  Array responses;
  Array sample_rate;
  Array delays;
  std::string conventions = {};
  Array emitter_position = {};
  Array source_view = {};
  Array source_up = {};
  Array frequencies_hz = {};
  Array real = {};
  Array imaginary = {};
};

/// Throws FileError.
SofaArrays read_sofa_arrays(ByteSource& source);
SofaArrays built_in_set_arrays();

class UnreadableHdf5 : public FileError {
 public:
  using FileError::FileError;
};

/// Throws UnreadableHdf5, or another FileError if it is past our limits.
SofaArrays read_with_netcdf(ByteView bytes);
/// Empty for a file that it cannot read, or would misread.
std::optional<SofaArrays> read_with_libmysofa(ByteView file);

}  // namespace periphon::codecs
