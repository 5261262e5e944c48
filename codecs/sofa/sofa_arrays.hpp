#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace periphon::codecs {

/// The variables of a SOFA file that we use, as stored. One that is absent is empty.
struct SofaArrays {
  struct Array {
    std::vector<float> values;
    std::string type;  ///< Its Type attribute.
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
};

/// Through libmysofa, which is small and quick, or else through netCDF: libmysofa reads only a part
/// of HDF5, and refuses large sets such as rooms. Throws FileError.
SofaArrays read_sofa_arrays(const std::filesystem::path& path);

}  // namespace periphon::codecs
