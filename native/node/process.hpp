// What a launch needs of the operating system, and Node does not offer.
#pragma once

#include <dirent.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <cstring>

#include "binding.hpp"

namespace horus::node {
namespace {

void require(Call call, bool succeeded) {
  if (!succeeded) throw Napi::Error::New(call.Env(), std::strerror(errno));
}

void follow_parent(Call) { prctl(PR_SET_PDEATHSIG, SIGTERM); }

// Only the calling thread, so that V8's helpers and compute nodes stay below it. Priority 0 undoes it.
void set_priority(Call call) {
  const sched_param parameter{static_cast<int>(integer(call[0]))};
  const int policy = parameter.sched_priority > 0 ? SCHED_FIFO : SCHED_OTHER;
  require(call, sched_setscheduler(0, policy | SCHED_RESET_ON_FORK, &parameter) == 0);
}

void pin_to_cpus(Call call) {
  cpu_set_t wanted, granted;
  CPU_ZERO(&wanted);
  for (size_t index = 0; index < call.Length(); index++) CPU_SET(integer(call[index]), &wanted);
  require(call, sched_setaffinity(0, sizeof wanted, &wanted) == 0 && sched_getaffinity(0, sizeof granted, &granted) == 0);
  if (DIR* threads = opendir("/proc/self/task")) {
    while (const dirent* entry = readdir(threads)) sched_setaffinity(std::atoi(entry->d_name), sizeof wanted, &wanted);
    closedir(threads);
  }
  // The kernel drops the CPUs that it does not have, and says nothing.
  if (!CPU_EQUAL(&wanted, &granted)) throw Napi::Error::New(call.Env(), "not every one of them is available");
}

// V8 reserves gigabytes that it never touches, so pages are locked as they are used.
void lock_memory(Call call) { require(call, mlockall(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT) == 0); }

// The lock ends when the descriptor is closed.
Napi::Value try_lock(Call call) {
  return Napi::Boolean::New(call.Env(), flock(static_cast<int>(integer(call[0])), LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK);
}

// replaceProcess(program, ...arguments)
void replace_process(Call call) {
  std::vector<std::string> words;
  for (size_t index = 0; index < call.Length(); index++) words.push_back(text(call[index]));
  std::vector<char*> arguments;
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  // Node marks even the standard streams close-on-exec.
  for (const int fd : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) fcntl(fd, F_SETFD, 0);
  execv(arguments[0], arguments.data());
  require(call, false);
}

void define_process(Napi::Object exports) {
  define<follow_parent>(exports, "followParent");
  define<set_priority>(exports, "setPriority");
  define<pin_to_cpus>(exports, "pinToCpus");
  define<lock_memory>(exports, "lockMemory");
  define<try_lock>(exports, "tryLock");
  define<replace_process>(exports, "replaceProcess");
}

}  // namespace
}  // namespace horus::node
