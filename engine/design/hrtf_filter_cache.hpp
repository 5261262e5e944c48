#pragma once

#include <mutex>
#include <optional>

#include "base/notice_sink.hpp"
#include "codecs/filter_file.hpp"
#include "design/hrtf_source.hpp"
#include "periphon/options.hpp"
#include "render/filter_design.hpp"

namespace periphon::engine {

/// Throws UsageError.
render::Method to_method(BinauralMethod method);

/// Filters for one HRTF set at one rate, from the library or the cache folder, or else designed and
/// put there. Any thread but the audio thread may call. Throws InputError.
class HrtfFilterCache {
 public:
  HrtfFilterCache(const Hrtf& hrtf, const CacheFolder& folder, std::size_t sample_rate_hz,
                  const NoticeSink& notices);

  /// Reads the set, for the sake of its errors.
  void check();

  std::optional<render::BinauralFilters> cached(std::size_t order, BinauralMethod method);
  /// Throws Cancelled too.
  render::BinauralFilters design(std::size_t order, BinauralMethod method,
                                 const KeepGoing& keep_going);

 private:
  std::optional<render::BinauralFilters> built_in(std::size_t order, BinauralMethod method) const;
  std::filesystem::path cache_path(std::size_t order, BinauralMethod method) const;
  void say(const std::vector<codecs::FilterFile::Notice>& notices) const;

  Hrtf hrtf_;
  HrtfSource source_;
  std::filesystem::path folder_;  ///< Empty if there is no cache.
  bool folder_was_chosen_;
  std::size_t sample_rate_hz_;
  std::uint64_t content_hash_;
  NoticeSink notices_;
  std::mutex load_mutex_;
  render::HrtfSet set_;  ///< Read on first use, and then never changed.
  std::vector<codecs::FilterFile::Notice> load_notices_;
};

/// A mono or stereo impulse response as a filter from each side to itself. Throws InputError.
render::BinauralFilters load_headphone_filter(const std::filesystem::path& path,
                                              std::size_t sample_rate_hz,
                                              const NoticeSink& notices);

}  // namespace periphon::engine
