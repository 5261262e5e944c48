#include "periphon/picture.hpp"

#include "c_api/handles.hpp"

using namespace periphon;
using namespace periphon::c_api;

struct periphon_picture {
  PictureInfo info;
};

periphon_result periphon_inspect_picture(const char* path, int32_t projection, int32_t packing,
                                         const periphon_options* options,
                                         periphon_picture** picture) {
  return guarded([&] {
    required(picture) = nullptr;
    if (projection < PERIPHON_PROJECTION_AUTO || projection > PERIPHON_PROJECTION_FLAT ||
        packing < PERIPHON_PACKING_AUTO || packing > PERIPHON_PACKING_LEFT_RIGHT)
      throw UsageError("give a PERIPHON_PROJECTION_ value and a PERIPHON_PACKING_ value");
    PictureOptions chosen{static_cast<Projection>(projection)};
    if (packing != PERIPHON_PACKING_AUTO)
      chosen.packing = static_cast<PictureInfo::Packing>(packing - PERIPHON_PACKING_MONO);
    const std::filesystem::path file = path_from_utf8(&required(path));
    if (auto found = inspect_picture(file, to_handler(widened(options))))
      *picture = new periphon_picture{choose_projection(std::move(*found), file, chosen)};
  });
}

void periphon_picture_destroy(periphon_picture* picture) { delete picture; }

periphon_result periphon_picture_get_summary(const periphon_picture* picture,
                                             periphon_picture_summary* summary) {
  return guarded([&] {
    const PictureInfo& info = required(picture).info;
    copy_out({0,
              info.projection.c_str(),
              info.evidence.c_str(),
              to_c(Pose::from_angles(info.centre)),
              to_c(Pose::from_angles(info.initial_view)),
              {info.crop[0], info.crop[1], info.crop[2], info.crop[3]},
              info.aspect,
              info.start_seconds,
              info.end_seconds,
              static_cast<uint32_t>(info.width_pixels),
              static_cast<uint32_t>(info.height_pixels),
              static_cast<uint32_t>(info.cube_padding_pixels),
              static_cast<uint32_t>(info.meshes.size()),
              PERIPHON_PACKING_MONO + static_cast<int32_t>(info.packing),
              info.right_eye_first ? 1 : 0,
              info.guessed ? 1 : 0,
              0},
             to_fill(summary));
  });
}

periphon_result periphon_picture_get_mesh(const periphon_picture* picture, uint32_t index,
                                          const float** vertices, size_t* vertex_count) {
  return guarded([&] {
    const auto& meshes = required(picture).info.meshes;
    if (index >= meshes.size())
      throw UsageError("there is no such mesh; periphon_picture_get_summary gives the count");
    required(vertex_count) = meshes[index].size();
    required(vertices) = meshes[index].front().data();
  });
}
