#include "codecs/advice.hpp"

#include <algorithm>
#include <array>
#include <atomic>

namespace periphon::codecs {
namespace {

std::atomic<bool> command_line_advice{false};

struct Rewording {
  std::string_view command_line;
  std::string_view host;
};

/// The first that matches is used, so longer phrases come first.
constexpr auto rewordings = std::to_array<Rewording>({
    {"give --hrtf a", "give hrtf.sofa a"},
    {"--headphones", "hrtf.headphone_filter"},
    {"give --to an", "give options.loudspeakers an"},
    {"use --to instead", "choose a target instead"},
    {"--to ", "options.target "},
    {"--input-format", "input.format"},
    {"--channel-map", "input.channel_map"},
    {"--tracker", "the source"},
    {"--track", "input.tracks"},
    {"--join", "input.join"},
    {"--mix", "input.mix"},
    {"--strict", "input.strict"},
    {"--programme", "scene.programme"},
    {"give --allow-outside", "set scene.allow_outside"},
    {"--pitch or --roll", "set_scene_offset"},
    {"--osc-map", "a mapping"},
    {"--head-locked", "head_locked"},
    {"--order", "max_order"},
    {"--family", "family"},
    {"--route", "device.routing"},
    {"run with --verbose", "set device.verbose"},
    {"--loudness", "levels.loudness_lufs"},
    {"--gain", "gain_db"},
    {"--bits", "bits"},
    {"`periphon info`", "inspect()"},
    {"`periphon devices`", "output_devices()"},
    {"`periphon render`", "render_file()"},
    {"`periphon encode`", "encode_file()"},
});

}  // namespace

void set_command_line_advice(bool on) { command_line_advice = on; }
bool gives_command_line_advice() { return command_line_advice; }

std::string worded_for_user(std::string_view text) {
  if (command_line_advice) return std::string(text);
  std::string worded;
  while (!text.empty()) {
    const auto* const found =
        std::find_if(rewordings.data(), rewordings.data() + rewordings.size(),
                     [&](const Rewording& one) { return text.starts_with(one.command_line); });
    const bool reworded = found != rewordings.data() + rewordings.size();
    worded += reworded ? found->host : text.substr(0, 1);
    text.remove_prefix(reworded ? found->command_line.size() : 1);
  }
  return worded;
}

}  // namespace periphon::codecs
