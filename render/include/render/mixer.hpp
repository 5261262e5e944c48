#pragma once

#include <vector>

#include "render/kernels.hpp"
#include "render/nonblocking.hpp"

namespace periphon::render {

/// Applies a fixed matrix. One that only picks and scales channels costs no more than a copy.
class Mixer {
 public:
  /// `gains` is row-major, `outputs` rows by `inputs` columns.
  Mixer(std::size_t outputs, std::size_t inputs, std::vector<float> gains, const Kernels& kernels);

  std::size_t inputs() const { return inputs_; }
  std::size_t outputs() const { return outputs_; }

  /// Real-time safe. `in` and `out` do not overlap.
  void process(ConstPlanes in, Planes out) const PERIPHON_NONBLOCKING;

 private:
  struct Pick {
    std::size_t input = 0;
    float gain = 0;
  };

  const Kernels* kernels_;
  std::size_t inputs_;
  std::size_t outputs_;
  std::vector<float> gains_;
  std::vector<Pick> picks_;  ///< One for each output, or none if some output is a true mix.
};

}  // namespace periphon::render
