#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <mutex>

#include "periphon/periphon.hpp"
#include "support/audio.hpp"
#include "support/process.hpp"

/// Real files by other people's tools, which are not part of this repository.
#define SKIP_WITHOUT_SAMPLES()                                   \
  if (!std::filesystem::exists(support::sample("MANIFEST.tsv"))) \
  GTEST_SKIP() << "no sample files at " << support::sample("") << "; set PERIPHON_SAMPLES"

#define EXPECT_REFUSED(statement, ErrorType, words) \
  EXPECT_THAT([&] { statement; }, testing::ThrowsMessage<ErrorType>(testing::HasSubstr(words)))

namespace support {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

std::string sample(const std::string& name);

/// A name from periphon::features(), or "ffmpeg" for that program. A full build has them all.
bool has(const std::string& name);
/// Ends the test as skipped, from any depth.
void skip_without(const std::string& name);

/// A scratch folder, and the product's way from a file to samples.
class Fixture : public testing::Test {
 protected:
  /// Remedies are checked as the command words them.
  Fixture() { periphon::advise_command_line_options(true); }
  ~Fixture() override { periphon::advise_command_line_options(false); }

  std::string save(const std::string& name, const std::string& bytes) const;
  std::string save(const std::string& name, const Audio& audio, int sample_rate = rate,
                   int format = 0) const;

  Audio rendered(const periphon::Input& input, periphon::Target target,
                 periphon::RenderFileOptions options = {});
  Audio decoded(const periphon::Input& input) { return rendered(input, periphon::Target::decoded); }
  Audio field_of(const periphon::Input& input) { return rendered(input, periphon::Target::field); }

  /// Runs FFmpeg with these arguments, writing `name`.
  std::string ffmpeg(const Words& arguments, const std::string& name) const;
  Audio ffmpeg_decode(const std::string& file, bool through_libopus = false) const;

  periphon::NoticeHandler collect_notices();
  Words notices();

  TemporaryFolder folder;

 private:
  std::mutex mutex_;
  Words notices_;
};

periphon::Input range_of(periphon::Input input, size_t first_frame, size_t frames,
                         double sample_rate = rate);
periphon::Input strictly(periphon::Input input);
periphon::RenderFileOptions facing(double yaw, double pitch = 0, double roll = 0);

}  // namespace support
