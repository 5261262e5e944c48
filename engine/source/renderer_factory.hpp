#pragma once

#include <map>
#include <mutex>

#include "periphon/options.hpp"
#include "render/filter_design.hpp"
#include "render/renderer.hpp"

namespace periphon::engine {

/// Makes renderers for one target, set of ears, rate and block size. It loads the set when a field
/// first needs it, and keeps the filters for each order. Any thread but the audio thread may call.
class RendererFactory {
 public:
  RendererFactory(RenderOptions options, std::size_t sample_rate_hz);

  /// The part of `offered` that is worth decoding for this target. Designs its filters, with a
  /// notice if the ears cannot carry its order.
  render::Layout choose_layout(render::Layout offered);

  /// Quick once choose_layout has seen the layout.
  std::unique_ptr<render::Renderer> make(const render::Layout& layout);

  const RenderOptions& options() const { return options_; }
  std::size_t sample_rate_hz() const { return sample_rate_hz_; }

 private:
  using Filters = std::shared_ptr<const render::PartitionedFilters>;

  void load_ears();
  Filters filters_for(std::size_t order);

  RenderOptions options_;
  std::size_t sample_rate_hz_;
  std::string name_;
  std::mutex design_mutex_;  ///< Held while designing.
  render::MeasuredEars ears_;
  std::mutex cache_mutex_;  ///< Never held for long, since the decode thread needs it.
  std::map<std::size_t, Filters> cache_;
};

}  // namespace periphon::engine
