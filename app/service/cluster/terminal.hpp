#pragma once

#include <fcntl.h>
#include <unistd.h>

namespace onetrip {

/// This program's controlling terminal, to lend to another process group. With none, each call does
/// nothing. The caller must block SIGTTOU.
class controlling_terminal {
public:
  controlling_terminal() = default;
  controlling_terminal(const controlling_terminal&) = delete;
  controlling_terminal& operator=(const controlling_terminal&) = delete;
  ~controlling_terminal() { ::close(descriptor_); }

  bool exists() const { return descriptor_ >= 0; }

  /// False unless `from` was in the foreground, and now `to` is.
  bool pass(int from, int to) const {
    return ::tcgetpgrp(descriptor_) == from && ::tcsetpgrp(descriptor_, to) == 0;
  }

private:
  int descriptor_ = ::open("/dev/tty", O_RDWR | O_CLOEXEC | O_NONBLOCK);
};

} // namespace onetrip
