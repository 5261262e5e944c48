#include "design/hrtf_filter_cache.hpp"
#include "design/shared_filters.hpp"
#include "render/slow_twins.hpp"
#include "support/hrtf_sets.hpp"

namespace {

using namespace support;
using periphon::BinauralMethod;
using periphon::engine::HrtfFilterCache;
using BuiltInFilters = Fixture;

TEST_F(BuiltInFilters, AreWhatTheDesignerGives) {
  if (!std::string(periphon::instruction_set()).starts_with("avx"))
    GTEST_SKIP() << "only AVX2 and AVX-512 round as they were made";
#if defined(__clang__) || defined(PERIPHON_SANITIZED)
  GTEST_SKIP()
      << "they were made with a plain GCC build, and the optimiser magnifies other rounding";
#endif
  const std::vector<std::array<size_t, 2>> highest_orders{{44100, 5}, {48000, 7}, {96000, 3}};
  for (const auto [rate_hz, highest_order] : highest_orders) {
    HrtfFilterCache built_in({}, "", rate_hz, {});
    HrtfFilterCache from_file({PERIPHON_KEMAR}, "", rate_hz, {});
    for (size_t order = 1; order <= highest_order; ++order) {
      const auto shipped = built_in.cached(order, BinauralMethod::optimised);
      if (!shipped) FAIL() << "run codecs/sofa/kemar/make-filters";
      EXPECT_LT(
          error_db(slow::to_audio(shipped->taps),
                   slow::to_audio(from_file.design(order, BinauralMethod::optimised, {}).taps)),
          -120)
          << "order " << order << " at " << rate_hz;
    }
  }
}

TEST_F(BuiltInFilters, StandOnlyForTheDefaultOptions) {
  const auto has = [](const periphon::Hrtf& hrtf, size_t rate_hz = rate) {
    return HrtfFilterCache(hrtf, "", rate_hz, {}).cached(3, hrtf.method).has_value();
  };
  EXPECT_TRUE(has({}));
  EXPECT_FALSE(has({}, 32000));
  EXPECT_FALSE(has({PERIPHON_KEMAR}));
  EXPECT_FALSE(has({.diffuse_field_eq = false}));
  EXPECT_FALSE(has({.taps = 256}));
  EXPECT_FALSE(has({.method = BinauralMethod::magls}));
}

TEST_F(BuiltInFilters, OnlyASetThatIsExactlySymmetricRunsAsMidAndSide) {
  std::vector<Direction> positions;
  for (const double elevation : {-50, 0, 50}) {
    for (int azimuth = 0; azimuth < 360; azimuth += 45)
      positions.push_back({1.0 * azimuth, elevation, 2});
  }
  SofaFile set = toy_head_at(positions);
  const auto symmetric = [&](BinauralMethod method) {
    set.write(folder / "a.sofa");
    return periphon::engine::shared_filters(
               HrtfFilterCache({folder / "a.sofa"}, "", rate, {}).design(2, method, {}), 128)
        ->symmetric();
  };
  EXPECT_TRUE(symmetric(BinauralMethod::optimised));
  EXPECT_TRUE(symmetric(BinauralMethod::magls));
  set.responses[7][100] = 0.01F;
  EXPECT_FALSE(symmetric(BinauralMethod::magls));
}

TEST_F(BuiltInFilters, EqualFiltersAreHeldOnceAndOnlyWhileInUse) {
  using periphon::engine::shared_filters;
  periphon::render::BinauralFilters filters{slow::to_buffer(slow::noises(8, 200, 1))};
  auto first = shared_filters(filters, 128);
  EXPECT_EQ(shared_filters(filters, 128), first);
  EXPECT_NE(shared_filters(filters, 64), first);
  filters.taps[7][199] = 1;
  EXPECT_NE(shared_filters(filters, 128), first);
  const std::weak_ptr watched = std::exchange(first, nullptr);
  EXPECT_TRUE(watched.expired());
}

}  // namespace
