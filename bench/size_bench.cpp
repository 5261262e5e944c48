// How the cost of a file grows with its size. Scenes are rendered whole, and
// the rest only opened and begun.
#include <fmt/format.h>
#include <malloc.h>

#include <algorithm>
#include <ctime>

#include "periphon/render_file.hpp"
#include "support/large_inputs.hpp"

namespace {

using namespace support;

enum class Role { input, whole_scene, head, loudspeakers };

struct Kind {
  const char* name;
  size_t count;
  std::string (*make)(size_t);
  Role role = Role::input;
};

double best_cpu_ms(const Kind& kind, size_t count) {
  const TemporaryFolder folder;
  write_sound(folder / "field.wav", tones(16, 100));
  write_sound(folder / "clip.wav", {noise(rate / 10, 1)});
  write_file(folder / "file", kind.make(count));
  periphon::Input input(folder / (kind.role <= Role::whole_scene ? "file" : "field.wav"));
  if (kind.role != Role::whole_scene) input.duration_seconds = 0.01;
  double best_ms = INFINITY;
  for (int round = 0; round < 3; ++round) {
    malloc_trim(0);  // Or only the larger file would pay for fresh pages.
    const std::clock_t start = std::clock();
    periphon::RenderFileOptions options;
    options.target =
        kind.role == Role::loudspeakers ? periphon::Target::loudspeakers : periphon::Target::field;
    if (kind.role == Role::whole_scene) options.target = periphon::Target::binaural;
    if (kind.role == Role::loudspeakers) options.loudspeakers = folder / "file";
    if (kind.role == Role::head) options.head = periphon::Trajectory::from_csv(folder / "file");
    periphon::render_file(input, folder / "out.wav", options);
    best_ms = std::min(best_ms, 1000.0 * (std::clock() - start) / CLOCKS_PER_SEC);
  }
  return best_ms;
}

}  // namespace

int main() {
  fmt::print("| What | Count | CPU ms | Against a tenth as many |\n|---|---|---|---|\n");
  for (const Kind& kind : std::vector<Kind>{
           {"ADM objects, in turn over 20 s", 4000,
            [](size_t count) { return large::adm_objects_in_turn(count, 20 * rate); },
            Role::whole_scene},
           {"ADM objects, all at once for 2 ms", 4000,
            [](size_t count) { return large::adm_objects(count); }, Role::whole_scene},
           {"ADM blocks", 200000, large::adm_blocks, Role::whole_scene},
           {"glTF clips of 0.1 s, in turn", 1000,
            [](size_t count) { return large::gltf_clips(count, "clip.wav", 0.1); },
            Role::whole_scene},
           {"glTF sources, all at once for 2 ms", 1000,
            [](size_t count) { return large::gltf(1, count); }, Role::whole_scene},
           {"glTF nodes", 16000, [](size_t count) { return large::gltf(count, 1); },
            Role::whole_scene},
           {"MP4 packets", 500000, large::mp4_packets},
           {"MP4 edits", 100000, large::mp4_edits},
           {"MP4 tracks", 4000, large::mp4_tracks},
           {"Ogg links", 2000, large::ogg_links},
           {"Poses", 1000000, large::poses, Role::head},
           {"Loudspeakers", 250, large::loudspeakers, Role::loudspeakers}}) {
    const double ms = best_cpu_ms(kind, kind.count);
    fmt::print("| {} | {} | {:.0f} | {:.1f} |\n", kind.name, kind.count, ms,
               ms / best_cpu_ms(kind, kind.count / 10));
  }
}
