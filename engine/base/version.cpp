#include "periphon/version.hpp"

#include "base/kernels.hpp"

namespace periphon {

const char* version() { return PERIPHON_VERSION; }
const char* features() { return PERIPHON_FEATURES; }
const char* instruction_set() { return engine::kernels().name; }

}  // namespace periphon
