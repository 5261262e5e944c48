#pragma once

#include "codecs/scene_reader.hpp"
#include "gltf/nodes.hpp"

namespace periphon::codecs {

/// Adds KHR_audio_emitter's emitters, those of the default scene and its nodes, as an object for
/// each of their sources. Throws FileError.
void add_audio_emitters(GltfDocument& document, GltfNodes& nodes, Scene& scene,
                        std::vector<ObjectFeed>& feeds, const Reporter& reporter);

/// Any other audio extension is a fault of a scene that needs it, and otherwise gets a notice.
void note_other_audio_extensions(const JsonValue& root, Scene& scene, const Reporter& reporter);

}  // namespace periphon::codecs
