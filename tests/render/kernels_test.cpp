#include <gtest/gtest.h>

#include <array>

#include "render/denormals.hpp"
#include "render/point_mixer.hpp"
#include "render/renderer.hpp"
#include "render/rotator.hpp"
#include "render/slow_twins.hpp"
#include "render/symmetry.hpp"
#include "render/upmixer.hpp"
#include "support/test_sounds.hpp"

namespace {

using namespace periphon::render;
using slow::noises;
using slow::to_audio;
using slow::to_buffer;
using support::Audio;
using support::error_db;
using support::heard_at;

Quaternion head(double yaw, double pitch, double roll) {
  return from_rotation_vector({0, 0, radians(yaw)}) *
         from_rotation_vector({0, radians(-pitch), 0}) *
         from_rotation_vector({radians(roll), 0, 0});
}

class Kernel : public testing::TestWithParam<const Kernels*> {
 protected:
  const Kernels& kernels = *GetParam();
  const support::Direction source = support::direction(37, -21);
};

INSTANTIATE_TEST_SUITE_P(Each, Kernel, testing::ValuesIn(supported_kernels()),
                         [](const auto& info) { return info.param->name; });

TEST_P(Kernel, MixIsTheMatrixProductAtEveryShape) {
  for (const auto [outputs, inputs, frames] : std::vector<std::array<size_t, 3>>{
           {1, 1, 1}, {4, 4, 120}, {16, 16, 960}, {11, 6, 83}, {3, 18, 7}, {227, 40, 129}}) {
    const auto matrix = support::noise(outputs * inputs, 1);
    const Audio in = noises(inputs, frames, 2);
    Buffer out(outputs, frames);
    Mixer(outputs, inputs, matrix, kernels).process(to_buffer(in).planes(), out.planes());
    EXPECT_LT(error_db(to_audio(out), slow::mix(matrix, in)), -120) << outputs << " x " << inputs;
  }
}

TEST_P(Kernel, CopyingSilencesOnlyWhatIsNoSound) {
  for (const float bad : {NAN, -NAN, INFINITY, -INFINITY, 3e38F, -1e12F}) {
    for (size_t at = 0; at < 37; ++at) {
      auto in = support::noise(37, 1, 1e6F);
      auto wanted = in;
      in[at] = bad;
      wanted[at] = 0;
      support::Signal out(37, 1);
      kernels.copy_finite(in.data(), out.data(), 37);
      ASSERT_EQ(out, wanted) << bad << " at " << at;
    }
  }
}

Audio with_take_over(const Audio& in, Convolver& first, Convolver& second, size_t change_frame,
                     size_t fade_frames) {
  const size_t block = first.input().frames;
  const Buffer input = to_buffer(in);
  Buffer out(2, input.frames());
  for (size_t frame = 0; frame < input.frames(); frame += block) {
    if (frame == change_frame) second.take_over_from(first, fade_frames);
    Convolver& convolver = frame < change_frame ? first : second;
    copy(input.planes().frame_range(frame, block), convolver.input());
    convolver.process(out.planes().frame_range(frame, block));
  }
  return to_audio(out);
}

TEST_P(Kernel, NewFiltersTakeOverTheHistoryAtAnyBlock) {
  constexpr size_t block = 16;
  constexpr size_t frames = 400 * block;
  const Audio in = noises(4, frames, 1);
  const auto filters = [&](unsigned seed) {
    return std::make_shared<PartitionedFilters>(BinauralFilters{to_buffer(noises(8, 2000, seed))},
                                                block, kernels);
  };
  const auto convolve = [&](unsigned first_seed, unsigned second_seed, size_t change_frame) {
    Convolver first(filters(first_seed));
    Convolver second(filters(second_seed));
    Audio out = with_take_over(in, first, second, change_frame, 100);
    EXPECT_FALSE(second.taking_over());
    return out;
  };
  const Audio plain = convolve(10, 10, frames);
  const size_t settling = 3 * filters(10)->period_frames() + 100;
  ASSERT_LT(settling, 1800);  // Less than filters with no history would need.
  for (size_t change = 2048; change < 2048 + 33 * block; change += 3 * block) {
    EXPECT_LT(error_db(convolve(10, 10, change), plain), -120) << change;
    EXPECT_LT(error_db(support::slice(convolve(30, 10, change), change + settling, 500),
                       support::slice(plain, change + settling, 500)),
              -120)
        << change;
  }
}

TEST_P(Kernel, SpreadingAddsASignalByRampedGains) {
  const std::vector<float> from{0, 1, -0.5F, 0, 0.25F};
  const std::vector<float> to{0, 1, 2, 1, 0};
  for (const size_t frames : {1, 12, 83, 128, 500}) {
    const auto signal = support::noise(frames, 1);
    const Audio before = noises(from.size(), frames, 2);
    Buffer out = to_buffer(before);
    kernels.spread(signal.data(), from.data(), to.data(), out.planes());
    EXPECT_LT(error_db(to_audio(out), slow::spread(signal, from, to, before)), -120) << frames;
  }
}

TEST_P(Kernel, PointSourcesAreEachSpreadByTheirHarmonics) {
  for (const auto [order, sources, frames] :
       std::vector<std::array<size_t, 3>>{{0, 1, 16}, {3, 70, 128}, {2, 33, 83}, {7, 5, 300}}) {
    const size_t field = channels_of_order(order);
    const Audio signals = noises(sources, frames, 1);
    Audio wanted = noises(field + 2, frames, 100);
    Buffer out = to_buffer(wanted);
    PointMixer mixer(order, 2, frames, kernels);
    mixer.begin(out.planes().channel_range(0, field), out.planes().channel_range(field, 2));
    for (size_t index = 0; index < sources; ++index) {
      const std::array sends{0.5F, 0.01F * index};
      std::array<PointGains, 2> points;
      std::array<std::vector<float>, 2> gains;
      for (size_t end = 0; end < 2; ++end) {
        const auto towards = support::direction(50.0 * index + 20.0 * end, 90 - 13.0 * index - end);
        points[end] = {float(towards[0]), float(towards[1]), float(towards[2]), 0.5F + end, 0.75F,
                       2.0F - end};
        for (const double gain : support::harmonics(order, towards))
          gains[end].push_back(gain * (0.5 + end));
        gains[end][0] = 0.75F;
        for (const float send : sends) gains[end].push_back(send * (2.0F - end));
      }
      mixer.add(signals[index].data(), points[0], points[1], sends.data());
      wanted = slow::spread(signals[index], gains[0], gains[1], wanted);
    }
    mixer.flush();
    EXPECT_LT(error_db(to_audio(out), wanted), -120) << order;
  }
}

TEST_P(Kernel, OneOrTwoPlaneWavesAreFoundInTheirCovariance) {
  constexpr size_t bins = 256;
  std::mt19937 random(1);
  Buffer spectrum(WaveSearch::spectrum_planes, bins);
  Buffer covariance(WaveSearch::covariance_planes, bins);
  Buffer found(2 * WaveSearch::planes_per_wave, bins);
  Audio wanted(18, support::Signal(bins));  // The second-order field's real and imaginary parts.
  const auto add_wave = [](Audio& field, size_t bin, support::Direction from, double real,
                           double imaginary) {
    const auto gains = support::harmonics(2, from);
    for (size_t plane = 0; plane < 18; ++plane)
      field[plane][bin] += gains[plane / 2] * (plane % 2 == 0 ? real : imaginary);
  };
  for (size_t bin = 0; bin < bins; ++bin) {
    const double scale = std::pow(10, support::uniform(random, -8, 8));
    for (size_t wave = 0; wave <= bin % 2; ++wave) {
      const support::Direction from = support::any_direction(random);
      add_wave(wanted, bin, from, support::uniform(random, -1, 1), support::uniform(random, -1, 1));
      const auto gains = support::harmonics(1, from);
      const double power = scale * scale * support::uniform(random, 0.3, 1);
      for (size_t row = 0, plane = 0; row < 4; ++row) {
        for (size_t column = row; column < 4; ++column)
          covariance[plane++][bin] +=
              power * gains[row] * sn3d_to_n3d(row) * gains[column] * sn3d_to_n3d(column);
      }
    }
    for (size_t plane = 0; plane < 8; ++plane)
      spectrum[plane][bin] = wanted[plane][bin] * sn3d_to_n3d(plane / 2);
  }
  kernels.find_waves({spectrum.planes(), covariance.planes(), found.planes()});
  Audio got(18, support::Signal(bins));
  for (size_t bin = 0; bin < bins; ++bin) {
    for (const size_t first : {0, 5})
      add_wave(got, bin, {found[first][bin], found[first + 1][bin], found[first + 2][bin]},
               found[first + 3][bin], found[first + 4][bin]);
  }
  EXPECT_LT(error_db(got, wanted), -50);
}

TEST_P(Kernel, AnUpmixerPlacesAWaveInBlocksOfAnyLength) {
  const Audio truth = support::plane_wave(support::noise(4000, 1), 2, source);
  const Audio first_order = support::channels(truth, 0, 4);
  Buffer block = to_buffer(
      support::joined(support::joined(first_order, Audio(5, support::Signal(4000))), first_order));
  Upmixer upmixer(2, 13, 48000, kernels);
  for (size_t done = 0, count = 1; done < 4000;
       done += count, count = std::min(3 * count, 4000 - done))
    upmixer.process(block.planes().frame_range(done, count));
  const size_t delay = upmixer.latency_frames();
  EXPECT_LT(
      error_db(support::slice(to_audio(block), delay, 2000),
               support::joined(support::slice(truth, 0, 2000), Audio(4, support::Signal(2000)))),
      -60);
}

TEST_P(Kernel, ThePeakIsFoundAnywherePastWhatIsNoNumber) {
  for (size_t at = 0; at < 37; ++at) {
    auto signal = support::noise(37, 1);
    signal[at] = at % 2 == 0 ? 3 : -3;
    signal[(at + 16) % 37] = NAN;
    ASSERT_EQ(kernels.peak(signal.data(), 37), 3) << at;
  }
}

TEST_P(Kernel, SymmetricFiltersRunAsMidAndSideAndCanTakeOver) {
  for (const auto [order, block, taps] : std::vector<std::array<size_t, 3>>{
           {1, 16, 1200}, {2, 32, 100}, {3, 128, 384}, {4, 64, 64}, {5, 48, 200}}) {
    const size_t channels = channels_of_order(order);
    const size_t frames = round_up(3 * taps + 4 * block, block);
    const Audio in = noises(channels, frames, 1);
    BinauralFilters filters{to_buffer(noises(2 * channels, taps, 100))};
    const auto unlike = std::make_shared<PartitionedFilters>(filters, block, kernels);
    mirror_left_ear(filters.taps);
    const auto mirrored = std::make_shared<PartitionedFilters>(filters, block, kernels);
    EXPECT_FALSE(unlike->symmetric());
    EXPECT_TRUE(mirrored->symmetric());
    Convolver first(unlike);
    Convolver second(mirrored);
    const size_t change = round_up(taps, block);
    const Audio out = with_take_over(in, first, second, change, 1);
    const size_t settled = change + 3 * mirrored->period_frames();
    EXPECT_LT(error_db(support::slice(out, settled, frames - settled),
                       support::slice(slow::convolve(in, to_audio(filters.taps)), settled,
                                      frames - settled)),
              -115)
        << order;
  }
}

TEST_P(Kernel, ShortFiltersRoundAlikeFromAnyBlock) {
  const auto filters = std::make_shared<PartitionedFilters>(
      BinauralFilters{to_buffer(noises(18, 128, 1))}, 32, kernels);
  ASSERT_EQ(filters->period_frames(), 32);
  const auto after = [&](size_t silent_blocks) {
    Convolver convolver(filters);
    const Buffer input = to_buffer(noises(9, 320, 50));
    Buffer out(2, 320);
    for (size_t block = 0; block < silent_blocks; ++block)
      convolver.process(out.planes().frame_range(0, 32));
    for (size_t start = 0; start < 320; start += 32) {
      copy(input.planes().frame_range(start, 32), convolver.input());
      convolver.process(out.planes().frame_range(start, 32));
    }
    return to_audio(out);
  };
  EXPECT_EQ(after(0), after(1));
}

TEST_P(Kernel, AReverbConvolvesItsFeedWithEachTail) {
  for (const auto [channels, block, taps] :
       std::vector<std::array<size_t, 3>>{{9, 16, 3000}, {1, 128, 100}, {2, 20, 901}}) {
    const Audio tails = noises(channels, taps, 1);
    const size_t frames = round_up(2 * taps, block);
    const Audio feed = noises(1, frames, 50);
    Reverb reverb(ReverbFilters(to_buffer(tails), block, kernels), block);
    Buffer out(channels, frames);
    for (size_t start = 0; start < frames; start += block)
      reverb.process(&feed[0][start], out.planes().frame_range(start, block));
    for (size_t channel = 0; channel < channels; channel += 4)
      EXPECT_LT(error_db({to_audio(out)[channel]},
                         {slow::convolve(feed, {tails[channel], tails[channel]})[0]}),
                -115)
          << channel;
  }
}

TEST_P(Kernel, APermutationIsExact) {
  const Audio in = noises(3, 50, 1);
  Buffer out = to_buffer(noises(3, 50, 9));
  Mixer(3, 3, {0, 0, 1, 0, 0, 0, 1, 0, 0}, kernels).process(to_buffer(in).planes(), out.planes());
  EXPECT_EQ(to_audio(out), (Audio{in[2], support::Signal(50), in[0]}));
}

TEST_P(Kernel, ARotatedPlaneWaveIsOneEncodedAtTheRotatedDirection) {
  const auto signal = support::noise(37, 1);
  const std::vector<std::array<double, 3>> poses{{30, 0, 0},      {0, 40, 0},     {0, 0, 50},
                                                 {-123, 67, 171}, {10, 90, 20},   {180, 0, 0},
                                                 {0, 180, 0},     {1e-5, 1e-5, 0}};
  for (const size_t order : {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 17}) {
    Rotator rotator(order, kernels);
    const Buffer in = to_buffer(support::plane_wave(signal, order, source));
    for (const auto [yaw, pitch, roll] : poses) {
      Buffer out(in.channels(), in.frames());
      rotator.start_from(head(yaw, pitch, roll));
      rotator.process(in.planes(), head(yaw, pitch, roll), out.planes());
      EXPECT_LT(error_db(to_audio(out),
                         support::plane_wave(signal, order, heard_at(source, yaw, pitch, roll))),
                -100)
          << "order " << order << " at " << yaw << ", " << pitch << ", " << roll;
    }
  }
}

TEST_P(Kernel, RotationRampsFromTheLastPose) {
  for (const size_t frames : {16, 83, 128}) {
    const auto signal = support::noise(frames, 1);
    Rotator rotator(4, kernels);
    Buffer out(25, frames);
    rotator.start_from(head(10, 20, 30));
    rotator.process(to_buffer(support::plane_wave(signal, 4, source)).planes(), head(50, -10, 0),
                    out.planes());
    EXPECT_LT(error_db(to_audio(out), slow::rotate(signal, 4, heard_at(source, 10, 20, 30),
                                                   heard_at(source, 50, -10, 0))),
              -110)
        << frames;
  }
}

TEST_P(Kernel, EveryTapOfALongFilterLandsOnItsFrame) {
  constexpr size_t block = 64;
  constexpr size_t taps = 40000;
  const Audio filters = noises(2, taps, 1);
  const auto partitioned =
      std::make_shared<PartitionedFilters>(BinauralFilters{to_buffer(filters)}, block, kernels);
  EXPECT_GE(partitioned->period_frames(), 16 * block);
  for (const size_t at : {0, 1023, 2047, 2048, 5000}) {
    Convolver convolver(partitioned);
    Buffer out(2, round_up(at + taps + 2 * partitioned->period_frames(), block));
    for (size_t start = 0; start < out.frames(); start += block) {
      silence(convolver.input());
      if (at / block == start / block) convolver.input()[0][at % block] = 1;
      convolver.process(out.planes().frame_range(start, block));
    }
    Audio wanted(2, support::Signal(out.frames()));
    for (size_t ear = 0; ear < 2; ++ear) std::copy_n(filters[ear].data(), taps, &wanted[ear][at]);
    EXPECT_LT(error_db(to_audio(out), wanted), -120) << at;
  }
}

TEST_P(Kernel, DenormalsAreFlushedWhileRenderingAndNotAfter) {
  const auto filters = std::make_shared<PartitionedFilters>(
      BinauralFilters{to_buffer(noises(8, 256, 1))}, 128, kernels);
  Renderer renderer({.layout = {1, 0}, .filters = filters}, kernels);
  Buffer in = to_buffer(Audio(4, support::Signal(128, 1e-38F)));
  Buffer out(2, 128);
  {
    const FlushDenormals flush;
    renderer.process(in.planes(), {head(10, 0, 0)}, out.planes());
  }
  EXPECT_EQ(to_audio(out), Audio(2, support::Signal(128)));
  const volatile float tiny = 1e-38F;
  EXPECT_GT(tiny / 2, 0);
}

TEST_P(Kernel, ConvolutionIsTheDirectSumAtEveryBlockSize) {
  for (const auto [channels, block, taps] : std::vector<std::array<size_t, 3>>{{1, 16, 5},
                                                                               {4, 32, 100},
                                                                               {9, 64, 64},
                                                                               {16, 128, 256},
                                                                               {4, 100, 333},
                                                                               {3, 256, 700},
                                                                               {2, 480, 50},
                                                                               {2, 1024, 1100},
                                                                               {1, 4096, 40},
                                                                               {4, 32, 2500},
                                                                               {3, 16, 3001},
                                                                               {1, 20, 1500},
                                                                               {2, 128, 4000}}) {
    const size_t frames = round_up(taps + taps / 2 + 2 * block, block);
    const Audio in = noises(channels, frames, 1);
    const Audio filters = noises(2 * channels, taps, 100);
    Convolver convolver(
        std::make_shared<PartitionedFilters>(BinauralFilters{to_buffer(filters)}, block, kernels));
    const Buffer input = to_buffer(in);
    Buffer out(2, frames);
    for (size_t start = 0; start < frames; start += block) {
      copy(input.planes().frame_range(start, block), convolver.input());
      convolver.process(out.planes().frame_range(start, block));
    }
    EXPECT_LT(error_db(to_audio(out), slow::convolve(in, filters)), -115)
        << channels << " channels, block " << block << ", " << taps << " taps";
  }
}

}  // namespace
