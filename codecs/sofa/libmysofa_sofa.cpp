#include <mysofa.h>

#include "codecs/letter_case.hpp"
#include "io/byte_reader.hpp"
#include "sofa/sofa_arrays.hpp"

namespace periphon::codecs {
namespace {

std::string attribute(const MYSOFA_ATTRIBUTE* list, std::string_view name) {
  for (; list != nullptr; list = list->next) {
    if (list->name != nullptr && list->value != nullptr && list->name == name) return list->value;
  }
  return {};
}

}  // namespace

// Only its loader is used. Its resampler changes the gain, its interpolation corrupts delays, and
// its checks refuse sets that are fine.
std::optional<SofaArrays> read_with_libmysofa(ByteView file) {
  int error = 0;
  const std::unique_ptr<MYSOFA_HRTF, decltype(&mysofa_free)> sofa(
      mysofa_load_data(as_text(file).data(), file.size(), &error), mysofa_free);
  if (!sofa || error != MYSOFA_OK) return std::nullopt;
  // It leaves an array empty, and says nothing, unless that is stored as doubles.
  for (const MYSOFA_ARRAY* array :
       {&sofa->SourcePosition, &sofa->ListenerPosition, &sofa->ListenerView, &sofa->ListenerUp,
        &sofa->DataIR, &sofa->DataSamplingRate, &sofa->DataDelay}) {
    if (array->elements == 0 || array->values == nullptr) return std::nullopt;
  }
  // It reads neither emitters nor spectra.
  if (sofa->E > 1 || !attribute(sofa->attributes, "DataType").starts_with("FIR"))
    return std::nullopt;
  const std::string position_type = lower_case(attribute(sofa->SourcePosition.attributes, "Type"));
  if (position_type != "spherical" && position_type != "cartesian") return std::nullopt;
  const auto copied = [](const MYSOFA_ARRAY& array) {
    return SofaArrays::Array{{array.values, array.values + array.elements},
                             attribute(array.attributes, "Type")};
  };
  return SofaArrays{attribute(sofa->attributes, "DataType"),
                    sofa->M,
                    sofa->R,
                    sofa->N,
                    copied(sofa->SourcePosition),
                    copied(sofa->ListenerPosition),
                    copied(sofa->ListenerView),
                    copied(sofa->ListenerUp),
                    copied(sofa->DataIR),
                    copied(sofa->DataSamplingRate),
                    copied(sofa->DataDelay),
                    attribute(sofa->attributes, "SOFAConventions")};
}

}  // namespace periphon::codecs
