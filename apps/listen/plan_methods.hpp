#pragma once

#include <set>

#include "listen/plan.hpp"
#include "listen/written_json.hpp"

namespace periphon::listen {

/// Reads the keys that only some methods have, apart from the anchors, and refuses another
/// method's. `plan.method` is set.
void read_method_keys(const WrittenJson& root, Plan& plan);

/// Refuses a name that is among `taken` in any letter case, and adds it.
std::string new_name(const WrittenJson& json, std::set<std::string>& taken);

}  // namespace periphon::listen
