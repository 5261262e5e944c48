#include "libav/shared_library.hpp"

#include "codecs/errors.hpp"

#ifdef _WIN32
#include <windows.h>
#else
#include <dlfcn.h>
#endif

namespace periphon::codecs {

SharedLibrary::SharedLibrary(const std::string& name, int major_version) {
#if defined(_WIN32)
  file_name_ = fmt::format("{}-{}.dll", name, major_version);
  handle_ = LoadLibraryA(file_name_.c_str());
#elif defined(__APPLE__)
  file_name_ = fmt::format("{}/lib{}.{}.dylib", PERIPHON_LIBAV_DIR, name, major_version);
  handle_ = dlopen(file_name_.c_str(), RTLD_LAZY | RTLD_LOCAL);
#else
  file_name_ = fmt::format("lib{}.so.{}", name, major_version);
  handle_ = dlopen(file_name_.c_str(), RTLD_LAZY | RTLD_LOCAL);
#endif
  if (handle_ == nullptr)
    fail("it needs {}, which cannot be loaded; install FFmpeg's libraries", file_name_);
}

void* SharedLibrary::address_of(const char* symbol) const {
#ifdef _WIN32
  void* address = reinterpret_cast<void*>(GetProcAddress(static_cast<HMODULE>(handle_), symbol));
#else
  void* address = dlsym(handle_, symbol);
#endif
  if (address == nullptr) fail("{} lacks {}; install FFmpeg's libraries again", file_name_, symbol);
  return address;
}

}  // namespace periphon::codecs
