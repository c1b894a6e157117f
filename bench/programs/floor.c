/* Two processes bounce one cache line: the least that passing anything between two cores can cost.
 * Prints nanoseconds one way. */
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static double now_ns(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

int main(int argc, char** argv) {
  const long trips = argc > 1 ? atol(argv[1]) : 1000000;
  _Atomic long* line = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  const long mine = fork() == 0;
  double began = 0;
  /* The first half warms up. */
  for (long trip = 0; trip < 2 * trips; trip++) {
    if (trip == trips) began = now_ns();
    while (atomic_load_explicit(line, memory_order_acquire) != 2 * trip + mine) {
    }
    atomic_store_explicit(line, 2 * trip + mine + 1, memory_order_release);
  }
  if (mine) return 0;
  printf("%f\n", (now_ns() - began) / (double)trips / 2);
  wait(NULL);
  return 0;
}
