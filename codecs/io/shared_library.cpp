#include "codecs/shared_library.hpp"

#include "codecs/errors.hpp"

#ifdef _WIN32
#include <windows.h>
#else
#include <dlfcn.h>
#endif

namespace periphon::codecs {

SharedLibrary::SharedLibrary(const std::string& name, int major_version,
                             [[maybe_unused]] const std::string& folder) {
#if defined(_WIN32)
  file_name_ = fmt::format("{}-{}.dll", name, major_version);
  was_loaded_ = GetModuleHandleA(file_name_.c_str()) != nullptr;
  handle_ = LoadLibraryA(file_name_.c_str());
  if (handle_ == nullptr) handle_ = LoadLibraryA((name + ".dll").c_str());
#else
#ifdef __APPLE__
  file_name_ = fmt::format("{}/lib{}.{}.dylib", folder, name, major_version);
#else
  file_name_ = fmt::format("lib{}.so.{}", name, major_version);
#endif
  handle_ = dlopen(file_name_.c_str(), RTLD_LAZY | RTLD_LOCAL | RTLD_NOLOAD);
  was_loaded_ = handle_ != nullptr;
  if (!was_loaded_) handle_ = dlopen(file_name_.c_str(), RTLD_LAZY | RTLD_LOCAL);
#endif
  if (handle_ == nullptr)
    fail("it needs {}, which cannot be loaded; install that library", file_name_);
}

void* SharedLibrary::address_of(const char* symbol) const {
#ifdef _WIN32
  void* address = reinterpret_cast<void*>(GetProcAddress(static_cast<HMODULE>(handle_), symbol));
#else
  void* address = dlsym(handle_, symbol);
#endif
  if (address == nullptr) fail("{} lacks {}; install that library again", file_name_, symbol);
  return address;
}

}  // namespace periphon::codecs
