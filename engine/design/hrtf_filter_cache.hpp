#pragma once

#include <mutex>
#include <optional>

#include "codecs/errors.hpp"
#include "periphon/options.hpp"
#include "render/filter_design.hpp"

namespace periphon::engine {

/// Throws UsageError.
render::Method to_method(BinauralMethod method);

/// The file that an Hrtf names, or the default.
std::filesystem::path sofa_path(const Hrtf& hrtf);

/// Throws InputError.
render::MeasuredEars load_ears(const std::filesystem::path& path, const codecs::Reporter& reporter);

/// Filters for one set of ears at one rate, from the user's cache or else designed and put there.
/// Any thread but the audio thread may call. Throws InputError.
class HrtfFilterCache {
 public:
  HrtfFilterCache(const Hrtf& hrtf, std::size_t sample_rate_hz, const NoticeHandler& on_notice);

  /// Reads the set, for the sake of its errors.
  void check();

  std::optional<render::EarFilters> cached(std::size_t order, BinauralMethod method);
  /// Empty if `keep_going` stopped it.
  std::optional<render::EarFilters> design(std::size_t order, BinauralMethod method,
                                           const std::function<bool()>& keep_going = {});

 private:
  std::filesystem::path cache_path(std::size_t order, BinauralMethod method) const;
  void say(const std::vector<std::string>& notices);

  Hrtf hrtf_;
  std::filesystem::path path_;
  std::size_t sample_rate_hz_;
  std::uint64_t content_hash_;
  std::mutex mutex_;  ///< Not held while designing.
  codecs::Reporter reporter_;
  render::MeasuredEars ears_;  ///< Read on first use, and then never changed.
  std::vector<std::string> load_notices_;
};

/// A mono or stereo impulse response as a filter from each side to itself. Throws InputError.
render::EarFilters load_headphone_filter(const std::filesystem::path& path,
                                         std::size_t sample_rate_hz,
                                         const NoticeHandler& on_notice);

}  // namespace periphon::engine
