// Log output that never makes a tick wait for a slow terminal, a full pipe or a busy disk.
#pragma once

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <climits>
#include <condition_variable>
#include <cstdlib>
#include <mutex>
#include <thread>
#include <utility>

#include "binding.hpp"

namespace horus::node {
namespace {

// Text bound for a standard stream or for the log file. A thread writes whatever cannot go at once.
class Sink {
 public:
  explicit Sink(int fd) : fd_(fd) {}

  void write(const std::string& lines) {
    const std::lock_guard guard(mutex_);
    if (fd_ < 0 && path_.empty()) return;
    size_t written = 0;
    if (idle() && fd_ >= 0 && lines.size() <= PIPE_BUF && ready(fd_, 0)) {
      written = static_cast<size_t>(std::max<ssize_t>(::write(fd_, lines.data(), lines.size()), 0));
      if (written == lines.size()) return;
    }
    if (queue_.size() > kMaxQueued) {
      lost_++;
      return;
    }
    queue_.append(lines, written);
    if (!std::exchange(started_, true)) std::thread([this] { drain(); }).detach();
    changed_.notify_all();
  }

  void append_to(std::string path, off_t max_size) {
    const std::lock_guard guard(mutex_);
    path_ = std::move(path);
    max_size_ = max_size;
  }

  void flush(std::chrono::milliseconds patience) {
    std::unique_lock guard(mutex_);
    changed_.wait_for(guard, patience, [this] { return idle(); });
  }

 private:
  static constexpr size_t kMaxQueued = 8 << 20;

  bool idle() const { return queue_.empty() && !writing_; }

  static bool ready(int fd, int timeout_ms) {
    pollfd target{fd, POLLOUT, 0};
    return poll(&target, 1, timeout_ms) > 0;
  }

  // In whole lines, no more than a pipe takes at once, so that those of other processes never land inside one.
  static void write_all(int fd, const std::string& lines) {
    for (size_t at = 0; at < lines.size();) {
      const size_t line_end = lines.rfind('\n', at + PIPE_BUF - 1);
      const size_t end = line_end != std::string::npos && line_end >= at ? line_end + 1 : lines.size();
      const ssize_t written = ::write(fd, lines.data() + at, end - at);
      if (written > 0) at += static_cast<size_t>(written);
      else if (errno == EAGAIN) ready(fd, -1);
      else if (errno != EINTR) return;
    }
  }

  // Opened anew each time, since another process may have rotated or cleared it.
  static void write_file(const std::string& path, off_t max_size, const std::string& lines) {
    struct stat file {};
    if (stat(path.c_str(), &file) == 0 && file.st_size > max_size) rename(path.c_str(), (path + ".1").c_str());
    const int fd = open(path.c_str(), O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0600);
    if (fd < 0) return;
    write_all(fd, lines);
    close(fd);
  }

  [[noreturn]] void drain() {
    std::unique_lock guard(mutex_);
    for (;;) {
      changed_.wait(guard, [this] { return !queue_.empty(); });
      std::string lines = std::exchange(queue_, {});
      const uint64_t lost = std::exchange(lost_, 0);
      if (lost > 0 && fd_ >= 0) lines += "[horus] " + std::to_string(lost) + " log lines were lost: the output is too slow\n";
      const std::string path = path_;
      const off_t max_size = max_size_;
      writing_ = true;
      guard.unlock();
      fd_ >= 0 ? write_all(fd_, lines) : write_file(path, max_size, lines);
      guard.lock();
      writing_ = false;
      changed_.notify_all();
    }
  }

  const int fd_;
  std::string path_;
  off_t max_size_ = 0;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::string queue_;
  uint64_t lost_ = 0;
  bool started_ = false;
  bool writing_ = false;
};

enum Stream : uint32_t { kLogFile, kStdout, kStderr };

// Shared by every thread of the process, and never destroyed.
Sink& sink(uint32_t stream);

void flush_output(std::chrono::milliseconds patience) {
  for (const Stream stream : {kLogFile, kStdout, kStderr}) sink(stream).flush(patience);
}

Sink& sink(uint32_t stream) {
  static Sink* const sinks = (std::atexit([] { flush_output(std::chrono::minutes(1)); }),
                              new Sink[3]{Sink(-1), Sink(STDOUT_FILENO), Sink(STDERR_FILENO)});
  return sinks[stream % 3];
}

void write_output(Call call) { sink(integer(call[0])).write(text(call[1])); }
void set_log_file(Call call) { sink(kLogFile).append_to(text(call[0]), static_cast<off_t>(real(call[1]))); }

void define_output(Napi::Object exports) {
  define<write_output>(exports, "writeOutput");
  define<set_log_file>(exports, "setLogFile");
}

}  // namespace
}  // namespace horus::node
