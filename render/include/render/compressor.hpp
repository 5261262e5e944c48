#pragma once

#include <array>

#include "render/nonblocking.hpp"
#include "render/planes.hpp"

namespace periphon::render {

/// CICP defines characteristics 1 to this.
inline constexpr unsigned last_characteristic = 11;
/// Ours: nothing below -12 dB, and a flat top above.
inline constexpr unsigned ceiling_characteristic = 1000;

/// The gain for a steady level. 0 for a characteristic that we do not know.
double characteristic_gain_db(unsigned characteristic, double level_db) PERIPHON_NONBLOCKING;

struct CompressorSetup {
  struct Channel {
    std::size_t index = 0;
    float weight = 1;  ///< Of its mean square in the level.
    bool operator==(const Channel&) const = default;
  };
  struct Band {
    unsigned characteristic = 0;
    double lower_edge = 0;  ///< As a fraction of the sample rate. They rise from 0.
    bool operator==(const Band&) const = default;
  };

  std::vector<Channel> channels;
  std::vector<Band> bands;
  double cut_scale = 1;
  double boost_scale = 1;
  double offset_db = 0;

  bool operator==(const CompressorSetup&) const = default;
};

/// Gives some channels one gain in each band, from their level there. It has no delay. The bands
/// are Linkwitz-Riley, of fourth order, and sum to an all-pass.
class Compressor {
 public:
  Compressor(CompressorSetup setup, std::size_t sample_rate_hz);

  const CompressorSetup& setup() const { return setup_; }

  /// In place, and only on its own channels. It takes the level as it was before `applied_gain`.
  /// All three are real-time safe.
  void process(Planes audio, float applied_gain = 1) PERIPHON_NONBLOCKING;
  void reset() PERIPHON_NONBLOCKING;
  /// Takes the state of one with the same setup.
  void continue_from(const Compressor& other) PERIPHON_NONBLOCKING;

 private:
  /// A second-order Butterworth section.
  struct Section {
    struct Outputs {
      float low_pass;
      float all_pass;
    };
    Outputs process(float sample, float warped_edge);

    float first = 0;
    float second = 0;
  };
  struct Crossover {
    Section once;
    Section twice;
    Section phase;  ///< Gives the bands below it the turn that it gives those above.
  };
  struct Envelope {
    std::array<double, 2> power{};
    double gain_db = 0;
    float gain = 1;
  };
  struct Band {
    float warped_edge = 0;
    Envelope envelope = {};
    Buffer samples;
  };

  void split(ConstPlanes audio);
  void apply_gain(Band& band, unsigned characteristic, std::size_t frames, float applied_gain);
  void join(Planes audio);

  CompressorSetup setup_;
  double sample_rate_hz_;
  std::vector<Band> bands_;
  std::vector<Crossover> crossovers_;  ///< [channel][band]. The lowest band's is unused.
  std::array<double, 2> filled_{};     ///< What the level smoothers would read for a steady 1.
  double elapsed_seconds_ = 0;
};

}  // namespace periphon::render
