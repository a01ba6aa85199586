// Preloaded into a node, it holds each sync for as long as the file $ONETRIP_HANG_WHILE exists.

#include <sys/syscall.h>
#include <unistd.h>

#include <cstdlib>

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
extern "C" int fdatasync(int descriptor) {
  const char* flag = std::getenv("ONETRIP_HANG_WHILE");
  while (flag != nullptr && ::access(flag, F_OK) == 0)
    ::usleep(5000);
  return static_cast<int>(::syscall(SYS_fdatasync, descriptor));
}
