#include "render/filter_design.hpp"

#include <gtest/gtest.h>

#include <complex>
#include <functional>

#include "binaural/portable_log.hpp"
#include "render/beams.hpp"
#include "render/slow_twins.hpp"

namespace {

namespace render = periphon::render;
using namespace support;

/// Ears whose response is a plain gain, which a first-order field can give exactly.
double ear_gain(Direction d, size_t ear) {
  return ear == 0 ? 1 + 0.8 * d[1] : 0.7 - 0.4 * d[1] + 0.2 * d[2];
}

std::vector<Direction> spiral(size_t count, double lowest_elevation = -90) {
  std::vector<Direction> directions;
  for (size_t i = 0; i < count; ++i) {
    const double elevation = render::degrees(std::asin(1 - (2 * i + 1.0) / count));
    if (elevation >= lowest_elevation) directions.push_back(direction(137.50776 * i, elevation));
  }
  return directions;
}

render::HrtfSet measure(const std::vector<Direction>& directions, double sample_rate = rate,
                        const Signal& shape = {1}) {
  render::HrtfSet ears{sample_rate,
                       {},
                       render::Buffer(2 * directions.size(), 200),
                       std::vector<double>(2 * directions.size())};
  for (size_t i = 0; i < directions.size(); ++i) {
    ears.directions.push_back({directions[i][0], directions[i][1], directions[i][2]});
    for (size_t ear = 0; ear < 2; ++ear) {
      for (size_t tap = 0; tap < shape.size(); ++tap)
        ears.responses[2 * i + ear][90 + tap] = shape[tap] * ear_gain(directions[i], ear);
    }
  }
  return ears;
}

render::Design design(const render::HrtfSet& ears, size_t order, bool equalise = false,
                      size_t sample_rate = rate) {
  return render::design_filters(ears, {order, sample_rate, equalise, 0, render::Method::magls},
                                render::best_kernels());
}

Audio response(const render::Design& designed, Direction from) {
  return slow::convolve(
      plane_wave(impulse(designed.filters.taps.frames(), 0), designed.order, from),
      slow::to_audio(designed.filters.taps));
}

std::complex<double> spectrum_at(const Signal& taps, double hz, double sample_rate = rate) {
  std::complex<double> sum;
  for (size_t i = 0; i < taps.size(); ++i)
    sum += std::polar(2.0, -2 * std::numbers::pi * hz * i / sample_rate) * double{taps[i]};
  return sum;
}

double gain_db(const Signal& taps, double hz, double sample_rate = rate) {
  return 20 * std::log10(std::abs(spectrum_at(taps, hz, sample_rate)));
}

/// The mean power of both ears over the sphere, which the design brings to 1.
const double diffuse_db = 10 * std::log10((1 + 0.64 / 3 + 0.49 + 0.16 / 3 + 0.04 / 3) / 2);

TEST(FilterDesign, EachEarKeepsItsOwnResponseAtAnyRate) {
  for (const auto [measured_hz, played_hz] :
       std::vector<std::array<size_t, 2>>{{48000, 48000}, {44100, 96000}, {96000, 44100}}) {
    const auto designed = design(measure(spiral(200), measured_hz), 3, false, played_hz);
    for (const Direction from : {direction(70, 10), direction(-120, -50)}) {
      const Audio ears = response(designed, from);
      for (size_t ear = 0; ear < 2; ++ear) {
        EXPECT_EQ(peak_index(ears[ear]), designed.filters.latency_frames);
        for (const double hz : {200, 1500, 5000, 15000}) {
          EXPECT_NEAR(gain_db(ears[ear], hz, played_hz),
                      20 * std::log10(ear_gain(from, ear)) - diffuse_db, 0.1)
              << hz << " Hz of " << played_hz;
        }
      }
    }
  }
}

TEST(FilterDesign, StoredDelaysBecomeTheTimeBetweenTheEars) {
  const auto directions = spiral(300);
  auto ears = measure(directions);
  for (size_t i = 0; i < directions.size(); ++i) {
    ears.delays_frames[2 * i] = 20 - 12 * directions[i][1];
    ears.delays_frames[2 * i + 1] = 20 + 12 * directions[i][1];
  }
  const Audio heard = response(design(ears, 5), direction(90, 0));
  const double lead_frames = std::arg(spectrum_at(heard[0], 500) / spectrum_at(heard[1], 500)) /
                             (2 * std::numbers::pi * 500) * rate;
  EXPECT_NEAR(lead_frames, 24, 0.5);
}

TEST(FilterDesign, DiffuseEqualisationRemovesTheSharedColour) {
  const auto ears = measure(spiral(100), rate, {1, 0.7F});
  const Signal coloured = response(design(ears, 1), direction(0, 0))[0];
  const Signal flat = response(design(ears, 1, true), direction(0, 0))[0];
  EXPECT_NEAR(gain_db(coloured, 300) - gain_db(coloured, 12000),
              20 * std::log10(1.7 / std::hypot(1, 0.7)), 0.1);
  for (const double hz : {300, 3000, 12000}) EXPECT_NEAR(gain_db(flat, hz), -diffuse_db, 0.1);
}

TEST(FilterDesign, AHoleInTheGridDoesNotGrowLoud) {
  auto ears = measure(spiral(700, -40));
  const Signal roughness = noise(ears.responses.channels(), 1, 0.3F);
  for (size_t plane = 0; plane < roughness.size(); ++plane)
    ears.responses[plane][91] = roughness[plane];
  for (const size_t order : {3, 7, 12}) {
    for (const double hz : {500, 8000})
      EXPECT_NEAR(gain_db(response(design(ears, order), direction(0, -90))[0], hz), 0, 6) << order;
  }
}

TEST(FilterDesign, TheOrderFallsToWhatTheDirectionsCarry) {
  const std::vector<Direction> octahedron{{1, 0, 0},  {-1, 0, 0}, {0, 1, 0},
                                          {0, -1, 0}, {0, 0, 1},  {0, 0, -1}};
  EXPECT_EQ(design(measure(octahedron), 5).order, 1);
  EXPECT_EQ(design(measure(spiral(45)), 14).order, 5);
  EXPECT_EQ(design(measure({{1, 0, 0}}), 3).order, 0);
}

TEST(Beams, AreUndoneByAMatrixThatFitsQ15AtEveryOrder) {
  for (size_t order = 0; order <= 12; ++order) {
    const auto beams = render::beam_matrices(order);
    const Audio field = slow::noises((order + 1) * (order + 1), 8, 1);
    EXPECT_LT(error_db(slow::mix(beams.to_field, slow::mix(beams.to_beams, field)), field), -110)
        << order;
    EXPECT_FLOAT_EQ(std::abs(beams.to_field[peak_index(beams.to_field)]), 32767.0F / 32768);
  }
}

TEST(PortableLog, IsWithinOneUnitInTheLastPlaceAndRoundsAsGlibcDoes) {
  for (uint32_t bits = 0x00800000; bits < 0x7F800000; bits += 1009) {
    const auto value = std::bit_cast<float>(bits);
    const float ours = periphon::render::portable_log(value);
    const double exact = std::log(static_cast<double>(value));
    ASSERT_LE(std::abs(ours - exact), std::abs(exact) * 0x1p-23) << value;
#if defined(__GLIBC__) && defined(__x86_64__)
    ASSERT_EQ(ours, std::log(value)) << value;
#endif
  }
}

}  // namespace
