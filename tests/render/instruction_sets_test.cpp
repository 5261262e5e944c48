#include <sstream>

#include "support/fixture.hpp"

namespace {

using namespace support;
using InstructionSets = Fixture;

#if defined(__x86_64__) && !defined(PERIPHON_SANITIZED)

TEST_F(InstructionSets, ShareNoSymbolThatTheLinkerCouldSwap) {
  for (const auto& [object, name] :
       {std::pair{PERIPHON_AVX2_OBJECT, "avx2"}, {PERIPHON_AVX512_OBJECT, "avx512"}}) {
    std::istringstream symbols(run({"nm", "--defined-only", "--extern-only", object}).out);
    size_t count = 0;
    for (std::string line; std::getline(symbols, line); ++count) {
      if (line.find("personality") == std::string::npos &&
          line.find("call_terminate") == std::string::npos)
        EXPECT_THAT(line, HasSubstr(name));
    }
    EXPECT_GT(count, 0);
  }
}

TEST_F(InstructionSets, OlderProcessorsPickTheirOwnAndRenderTheSame) {
  const std::string file = save("in.wav", plane_wave(noise(4800, 1), 1, direction(40, 10)));
  auto options = facing(30);
  options.hrtf.method = periphon::BinauralMethod::magls;  // The optimiser takes minutes emulated.
  const Audio here = rendered(file, periphon::Target::binaural, options);
  for (const auto& [processor, name] : {std::pair{"Nehalem", "sse2"}, {"Haswell", "avx2"}}) {
    const Words emulated{"PERIPHON_ISA=", "qemu-x86_64", "-cpu", processor, PERIPHON_PROGRAM};
    EXPECT_THAT(run(emulated + Words{"--version"}).out, HasSubstr(name));
    ASSERT_EQ(run(emulated + Words{"render", file, "--yaw", "30", "--binaural", "magls", "-o",
                                   folder / "old.wav"})
                  .code,
              0);
    EXPECT_LT(error_db(read_sound(folder / "old.wav"), here), -60) << processor;
  }
}

TEST_F(InstructionSets, TheEnvironmentForcesOneOrIsRefused) {
  EXPECT_THAT(run({"PERIPHON_ISA=sse2", PERIPHON_PROGRAM, "--version"}).out, HasSubstr("(sse2)"));
  const Finished refused =
      run({"PERIPHON_ISA=avx512", "qemu-x86_64", "-cpu", "Nehalem", PERIPHON_PROGRAM, "bench"});
  EXPECT_EQ(refused.code, 2);
  EXPECT_THAT(refused.err, HasSubstr("use one of sse2"));
}

#endif

}  // namespace
