/* The signal handler. It copies the start of each siginfo_t into a pipe that the loop polls. */

#include <errno.h>
#include <signal.h>
#include <unistd.h>

/* The signal's number, its code and its sender. src/os/process/signals.ts reads records of this size. */
#define RECORD_BYTES 24

static volatile int pipe_of[65];

static void report(int signal, siginfo_t *info, void *context) {
  (void)context;
  int interrupted_errno = errno;
  /* If the pipe is full, the loop already has thousands of records to wake it. */
  ssize_t ignored = write(pipe_of[signal], info, RECORD_BYTES);
  (void)ignored;
  errno = interrupted_errno;
}

/* Chooses the pipe for a signal, and returns the handler's address. */
long report_signal_to(long signal, long fd) {
  pipe_of[signal] = fd;
  return (long)report;
}
