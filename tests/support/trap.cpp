#include "support/trap.hpp"

#include <dlfcn.h>
#include <pthread.h>
#include <semaphore.h>
#include <sys/prctl.h>

#include <csignal>
#include <cstddef>

namespace {

thread_local support::Violations* current = nullptr;
thread_local volatile char selector = SYSCALL_DISPATCH_FILTER_ALLOW;

void count(int support::Violations::*kind) {
  if (current != nullptr) ++(current->*kind);
}

/// The kernel refused the call. Count it, open the gate, and step back to make it again.
void on_system_call(int /*signal*/, siginfo_t* /*info*/, [[maybe_unused]] void* context) {
  selector = SYSCALL_DISPATCH_FILTER_ALLOW;
  count(&support::Violations::system_calls);
#ifdef __x86_64__
  static_cast<ucontext_t*>(context)->uc_mcontext.gregs[REG_RIP] -= 2;
#endif
}

}  // namespace

#ifndef PERIPHON_SANITIZED

// NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-*): glibc's
// names.
#define COUNTED_ALLOCATOR(Result, name, real, parameters, arguments) \
  extern "C" Result real parameters;                                 \
  extern "C" Result name parameters {                                \
    count(&support::Violations::allocations);                        \
    return real arguments;                                           \
  }
COUNTED_ALLOCATOR(void*, malloc, __libc_malloc, (size_t a), (a))
COUNTED_ALLOCATOR(void*, calloc, __libc_calloc, (size_t a, size_t b), (a, b))
COUNTED_ALLOCATOR(void*, realloc, __libc_realloc, (void* a, size_t b), (a, b))
COUNTED_ALLOCATOR(void*, aligned_alloc, __libc_memalign, (size_t a, size_t b), (a, b))
COUNTED_ALLOCATOR(void, free, __libc_free, (void* a), (a))

#define COUNTED_LOCK(name, Lock)                                                         \
  extern "C" int name(Lock* lock) {                                                      \
    static auto* const real = reinterpret_cast<int (*)(Lock*)>(dlsym(RTLD_NEXT, #name)); \
    count(&support::Violations::locks);                                                  \
    return real(lock);                                                                   \
  }
COUNTED_LOCK(pthread_mutex_lock, pthread_mutex_t)
COUNTED_LOCK(pthread_mutex_trylock, pthread_mutex_t)
COUNTED_LOCK(pthread_rwlock_rdlock, pthread_rwlock_t)
COUNTED_LOCK(pthread_rwlock_wrlock, pthread_rwlock_t)
COUNTED_LOCK(pthread_spin_lock, pthread_spinlock_t)
COUNTED_LOCK(sem_wait, sem_t)
// NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-*)

#else

// NOLINTBEGIN(bugprone-reserved-identifier,readability-*): the sanitizers' names.
extern "C" void __sanitizer_malloc_hook(const volatile void* /*memory*/, size_t /*bytes*/) {
  count(&support::Violations::allocations);
}
extern "C" void __sanitizer_free_hook(const volatile void* /*memory*/) {
  count(&support::Violations::allocations);
}
// NOLINTEND(bugprone-reserved-identifier,readability-*)

#endif

namespace support {

void Trap::prepare_thread() {
  struct sigaction action {};
  action.sa_sigaction = on_system_call;
  action.sa_flags = SA_SIGINFO;
  sigaction(SIGSYS, &action, nullptr);
#if defined(__x86_64__) && !defined(PERIPHON_SANITIZED)
  prctl(PR_SET_SYSCALL_USER_DISPATCH, PR_SYS_DISPATCH_ON, 0, 0, &selector);
#endif
}

Trap::Trap(Violations& violations) {
  current = &violations;
  selector = SYSCALL_DISPATCH_FILTER_BLOCK;
}

Trap::~Trap() {
  selector = SYSCALL_DISPATCH_FILTER_ALLOW;
  current = nullptr;
}

}  // namespace support
