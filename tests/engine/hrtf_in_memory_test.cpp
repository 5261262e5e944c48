#include <algorithm>

#include "codecs/sofa.hpp"
#include "periphon/periphon.h"
#include "support/fixture.hpp"
#include "support/hrtf_sets.hpp"

namespace {

using namespace support;
using periphon::Target;

class HrtfInMemory : public Fixture {
 protected:
  HrtfInMemory() { toy_head().write(sofa); }

  static periphon::RenderFileOptions through(const std::string& name, const std::string& bytes) {
    periphon::RenderFileOptions options;
    options.hrtf = {.sofa = name, .method = periphon::BinauralMethod::magls};
    if (!bytes.empty())
      options.hrtf.sofa_bytes = std::make_shared<std::vector<uint8_t>>(bytes.begin(), bytes.end());
    options.cache_folder = "";
    return options;
  }

  const std::string sofa = folder / "toy.sofa";
  const Audio field = plane_wave(noise(4800, 1), 1, direction(60, 10));
  const std::string file = save("in.wav", field);
};

TEST_F(HrtfInMemory, TheBuiltInSetIsTheKemarFileToTheBit) {
  namespace codecs = periphon::codecs;
  const codecs::SofaSet stored = codecs::read_sofa(*codecs::open_file(PERIPHON_KEMAR), {});
  const codecs::SofaSet built_in = codecs::built_in_set();
  EXPECT_EQ(built_in.responses.size(), 710 * 2 * 512);
  EXPECT_EQ(built_in.sample_rate_hz, stored.sample_rate_hz);
  EXPECT_TRUE(built_in.responses == stored.responses);
  EXPECT_TRUE(built_in.directions == stored.directions);
  EXPECT_TRUE(built_in.delays_frames == stored.delays_frames);
}

TEST_F(HrtfInMemory, SoundsAsItsFileDoesAndIsNamedInErrors) {
  const Audio from_file = rendered(file, Target::binaural, through(sofa, ""));
  const std::string bytes = read_file(sofa);
  EXPECT_EQ(rendered(file, Target::binaural, through("", bytes)), from_file);
  EXPECT_GT(error_db(rendered(file, Target::binaural, through("", "")), from_file), -10);
  EXPECT_REFUSED(rendered(file, Target::stereo, through("", "text")), periphon::InputError,
                 "(HRTF set in memory): is not a SOFA file");
  EXPECT_REFUSED(rendered(file, Target::binaural, through("mine", bytes.substr(0, 3000))),
                 periphon::InputError, "mine: it is damaged");
}

TEST_F(HrtfInMemory, CCopiesItAndCanChangeToAndFromIt) {
  const auto heard = [&](periphon_renderer* renderer) {
    Signal out(2 * field[0].size());
    for (int pass = 0; pass < 2; ++pass)  // The first covers any cross-fade.
      periphon_renderer_process(renderer, interleave(field).data(), out.data(), field[0].size());
    return Audio{slice(out, 2000, 4000)};
  };
  const auto made = [](const periphon_options& options) {
    periphon_renderer* renderer = nullptr;
    EXPECT_EQ(periphon_renderer_create(1, 0, &options, &renderer), PERIPHON_OK);
    return std::shared_ptr<periphon_renderer>(renderer, periphon_renderer_destroy);
  };
  periphon_options options = PERIPHON_OPTIONS_INIT;
  options.binaural_method = PERIPHON_BINAURAL_MAGLS;
  const Audio kemar = heard(made(options).get());
  options.hrtf_path = sofa.c_str();
  const Audio toy = heard(made(options).get());

  std::string bytes = read_file(sofa);
  options.hrtf_path = "only a name";
  options.hrtf_memory = bytes.data();
  options.hrtf_size_bytes = bytes.size();
  const auto renderer = made(options);
  periphon_listener* listener = periphon_renderer_listener(renderer.get());
  EXPECT_EQ(heard(renderer.get()), toy);
  ASSERT_EQ(periphon_set_hrtf(listener, nullptr, 0), PERIPHON_OK);
  EXPECT_LT(error_db(heard(renderer.get()), kemar), -100);
  ASSERT_EQ(periphon_set_hrtf_memory(listener, bytes.data(), bytes.size(), 0), PERIPHON_OK);
  std::ranges::fill(bytes, 0);
  EXPECT_LT(error_db(heard(renderer.get()), toy), -100);
  EXPECT_EQ(periphon_set_hrtf_memory(listener, nullptr, 9, 0), PERIPHON_ERROR_USAGE);
}

}  // namespace
