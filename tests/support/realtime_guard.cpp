#include "tests/support/realtime_guard.hpp"

#include <dlfcn.h>
#include <pthread.h>

#include <atomic>
#include <cerrno>
#include <cstdlib>

namespace {

thread_local bandsplit::test::RealtimeGuard* activeGuard = nullptr;

void noteAllocation() {
    if (activeGuard != nullptr) ++activeGuard->allocations;
}

void noteFree(const volatile void* memory) {
    if (activeGuard != nullptr && memory != nullptr) ++activeGuard->frees;
}

}  // namespace

// NOLINTBEGIN(readability-*): the names are the C library's
extern "C" {

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
// The sanitizers own malloc, and call these.
void __sanitizer_malloc_hook(const volatile void* /*memory*/, std::size_t /*size*/) { noteAllocation(); }
void __sanitizer_free_hook(const volatile void* memory) { noteFree(memory); }
#else
void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t count, std::size_t size);
void* __libc_realloc(void* memory, std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);
void __libc_free(void* memory);

void* malloc(std::size_t size) noexcept { return noteAllocation(), __libc_malloc(size); }
void* calloc(std::size_t count, std::size_t size) noexcept { return noteAllocation(), __libc_calloc(count, size); }
void* realloc(void* memory, std::size_t size) noexcept { return noteAllocation(), __libc_realloc(memory, size); }
void* memalign(std::size_t alignment, std::size_t size) noexcept {
    return noteAllocation(), __libc_memalign(alignment, size);
}
void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept { return memalign(alignment, size); }
int posix_memalign(void** memory, std::size_t alignment, std::size_t size) noexcept {
    *memory = memalign(alignment, size);
    return *memory != nullptr ? 0 : ENOMEM;
}
void free(void* memory) noexcept {
    noteFree(memory);
    __libc_free(memory);
}
#endif

int pthread_mutex_lock(pthread_mutex_t* mutex) noexcept {
    static constinit std::atomic<void*> real = nullptr;  // a guarded static would itself lock
    if (real == nullptr) real = dlsym(RTLD_NEXT, "pthread_mutex_lock");
    if (activeGuard != nullptr) ++activeGuard->locks;
    return reinterpret_cast<int (*)(pthread_mutex_t*)>(real.load())(mutex);
}
}
// NOLINTEND(readability-*)

namespace bandsplit::test {

RealtimeGuard::RealtimeGuard() { activeGuard = this; }

RealtimeGuard::~RealtimeGuard() { activeGuard = nullptr; }

}  // namespace bandsplit::test
