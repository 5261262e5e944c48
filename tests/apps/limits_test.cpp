#include "support/fixture.hpp"
#include "support/large_inputs.hpp"

namespace {

using namespace support;

class Limits : public Fixture {
 protected:
  /// In a gigabyte, except where a sanitizer needs its terabytes of addresses.
  static Finished capped(const Words& arguments) {
#ifdef PERIPHON_SANITIZED
    return run(Words{PERIPHON_PROGRAM} + arguments);
#else
    return run(Words{"prlimit", "--as=1000000000", PERIPHON_PROGRAM} + arguments);
#endif
  }

  void expect_refused(const std::string& file, const std::string& cause,
                      const std::string& option = "") {
    const Words input =
        option.empty() ? Words{file} : Words{save("in.wav", tones(2, 100)), option, file};
    const Finished result = capped(Words{"render", "--strict", "-o", folder / "out.wav"} + input);
    EXPECT_EQ(result.code, 1) << file << cause;
    EXPECT_THAT(result.err, AllOf(HasSubstr(file), HasSubstr(cause)));
    EXPECT_FALSE(std::filesystem::remove(folder / "out.wav"));
  }

  /// With `bytes` written `offset` after `mark`.
  std::string patched(std::string file, const std::string& mark, ptrdiff_t offset,
                      const std::string& bytes) const {
    return save("patched " + mark + std::to_string(offset),
                file.replace(file.find(mark) + offset, bytes.size(), bytes));
  }

  const std::string huge = "\xF0\xFF\xFF\xF0";
};

TEST_F(Limits, TooManyOfAnythingIsRefusedByName) {
  expect_refused(save("a", large::adm_objects(4097)), "over 4096 objects");
  expect_refused(save("a", large::adm_objects(70, true)), "nest over 64");
  expect_refused(save("a", large::gltf(17000, 1)), "over 16384 nodes");
  expect_refused(save("a", large::gltf(1, 1025)), "over 1024 sources");
  expect_refused(save("a", large::mp4_tracks(4200)), "4096");
  expect_refused(save("a", read_file(save("a", tones(4, 10))) +
                               large::repeated(5000, [](size_t) { return "JUNK" + little(0, 4); })),
                 "over 4096 chunks");
  expect_refused(save("a", large::loudspeakers(50000)), "at most 256", "--to");
  expect_refused(save("a", "{\"a\":" + std::string(1000000, '[')), "nests over 256");
  const std::string brackets(300, '[');
  expect_refused(save("a", "{/*" + brackets + "*/ //" + brackets + "\n\"\\\"" + brackets + "\": ?"),
                 "not valid JSON");
  expect_refused(save("a", large::repeated(200000, [](size_t) { return "<a>"; })), "XML");
  expect_refused(save("a", tones(1, 3 * rate)), "1 s", "--headphones");
}

TEST_F(Limits, TooManyBlocksAreCountedAndNotBuilt) {
  Adm adm;
  const std::string track = adm.track(large::repeated(
      4'000'001, [](size_t) { return "<a:audioBlockFormat><b/><b/></a:audioBlockFormat>"; }));
  adm.object("AO_1", track);
  expect_refused(save("a.wav", adm.file(tones(1, 100))), "over 4000000 blocks");
  // One channel, in many objects.
  adm = {};
  const std::string shared =
      adm.track(large::repeated(10000, [](size_t) { return adm_block(polar(0)); }));
  for (int index = 0; index < 4000; ++index) adm.object("AO_" + std::to_string(index), shared);
  expect_refused(save("a.wav", adm.file(tones(1, 100))), "over 4000000 blocks");
}

TEST_F(Limits, AnOversizedDocumentIsNotRead) {
  for (const std::string option : {"", "--head", "--to", "--hrtf"}) {
    const bool sofa = option == "--hrtf";
    std::filesystem::resize_file(save("a", sofa ? "\211HDF" : "{"), 3'000'000'000);
    expect_refused(folder / "a", sofa ? "over 2 GB" : "too large", option);
  }
}

TEST_F(Limits, AnEndlessPipeOfTextIsNotKept) {
  const Finished result =
      run({"bash", "-c",
           R"(yes | prlimit --fsize=600000000 "$0" render "$1" --head /dev/stdin -o "$2")",
           PERIPHON_PROGRAM, save("in.wav", tones(2, 100)), folder / "out.wav"});
  EXPECT_EQ(result.code, 1);
  EXPECT_THAT(result.err, HasSubstr("too large for a text file"));
}

TEST_F(Limits, ASizeBeyondTheFileIsRefused) {
  const std::string mp4 = large::mp4_packets(5);
  for (const auto& [box, offset] : {std::pair{"stsz", 12},
                                    {"stts", 8},
                                    {"stsc", 8},
                                    {"stco", 8},
                                    {"stsz", 16},
                                    {"stbl", -4},
                                    {"dOps", -4}})
    expect_refused(patched(mp4, box, offset, huge), "");
  expect_refused(patched(large::mp4_edits(2), "elst", 8, huge), "");
  const std::string adm = large::adm_objects(1);
  for (const char* chunk : {"fmt ", "axml", "chna"})
    expect_refused(patched(adm, chunk, 4, huge), "");
  expect_refused(patched(adm, "fmt ", 10, little(60000, 2)), "");
  expect_refused(save("a", "glTF" + little(2, 4) + huge + huge + "JSON{}"), "cut short");
  std::string gltf = large::gltf(1, 1);
  expect_refused(save("a", gltf.replace(gltf.rfind("100"), 3, "999999999")), "over 256 MB");
}

TEST_F(Limits, AFullDiskOrAClosedPipeHarmsNothing) {
  const std::string in = save("in é.wav", tones(4, rate));
  for (const auto& [command, name] :
       {std::pair{"render", "old.wav"}, {"encode", "old.opus"}, {"encode", "old.mp4"}}) {
    const Finished result =
        run({"prlimit", "--fsize=9000", PERIPHON_PROGRAM, command, in, "-o", save(name, "old")});
    EXPECT_EQ(result.code, 1);
    EXPECT_THAT(result.err, HasSubstr("free space"));
    EXPECT_EQ(read_file(folder / name), "old");
  }
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path), {}), 4);
  const Finished piped =
      run({"bash", "-c", R"(exec 3> >(true); wait $!; "$0" info "$1" >&3)", PERIPHON_PROGRAM, in});
  EXPECT_EQ(piped.code, 1);
  EXPECT_THAT(piped.err, HasSubstr("standard output cannot be written"));
}

}  // namespace
