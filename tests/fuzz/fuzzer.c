/* libFuzzer's entry points. KLEIN_FUZZ_READER names the reader and KLEIN_FUZZ_BESIDE the folder of files that inputs
 * may refer to. An input can name any path, so this program opens none outside its scratch folder and its build. */
#include "targets.h"

#include <klein/source.h>

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <unistd.h>

#pragma GCC visibility push(default)
int LLVMFuzzerInitialize(int *count, char ***arguments);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);
int confined_open(const char *path, int flags, unsigned mode) __asm__("open");
int confined_scandir(const char *path, void *list, void *filter, void *compare) __asm__("scandir");
#pragma GCC visibility pop

enum { MOST_SECONDS = 5 }; /* of the processor for one input; libFuzzer's own limit counts a busy machine's too */

static const reader *chosen;
static char build[PATH_MAX], scratch[PATH_MAX];
static bool is_reading;

static bool is_within(const char *path, const char *folder) { return strncmp(path, folder, strlen(folder)) == 0; }

static bool is_allowed(const char *path) {
    char settings[PATH_MAX + 32];
    (void)snprintf(settings, sizeof settings, "%s/lib/../share/klein/klein.ini", build);
    if (!is_reading || strcmp(path, settings) == 0) return true;
    return !strstr(path, "..") && (path[0] != '/' || is_within(path, scratch) || is_within(path, build));
}

int confined_open(const char *path, int flags, unsigned mode) {
    if (!is_allowed(path)) return errno = EACCES, -1;
    return (int)syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}

int confined_scandir(const char *path, void *list, void *filter, void *compare) {
    if (!is_allowed(path)) return errno = EACCES, -1;
    return scandirat(AT_FDCWD, path, list, filter, compare);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
    (void)status, (void)type, (void)walk;
    return remove(path);
}

static void remove_scratch(void) { (void)nftw(scratch, remove_entry, 8, FTW_DEPTH | FTW_PHYS); }

static void give_up(const char *reason) {
    (void)fprintf(stderr, "klein-fuzz: %s\n", reason);
    abort();
}

static void end_hang(int number) {
    static const char text[] = "klein-fuzz: this input takes too long\n";
    (void)number;
    if (write(STDERR_FILENO, text, sizeof text - 1) < 0) _exit(1);
    abort();
}

/* The processor time that `ulimit -t` allows is over. An interrupt makes libFuzzer print its counts and leave. */
static void end_turn(int number) { (void)number, (void)raise(SIGINT); }

static bool is_confined(void) {
    kl_context *context = kl_context_create(NULL);
    is_reading = true;
    bool refused = context && !kl_source_read(context, "/dev/null", KL_NOWHERE) &&
                   strstr(kl_fault_reason(context), strerror(EACCES));
    is_reading = false;
    kl_context_destroy(context);
    return refused;
}

/* It leaves the working folder, so libFuzzer's paths must be absolute. */
int LLVMFuzzerInitialize(int *count, char ***arguments) {
    const char *name = getenv("KLEIN_FUZZ_READER"), *beside = getenv("KLEIN_FUZZ_BESIDE"),
               *temporary = getenv("TMPDIR");
    (void)count, (void)arguments;
    for (size_t i = 0; name && i < READER_COUNT; i++)
        if (strcmp(name, READERS[i].name) == 0) chosen = &READERS[i];
    if (!chosen || !beside) give_up("KLEIN_FUZZ_READER names no reader, or KLEIN_FUZZ_BESIDE is not set");
    char *bin = realpath("/proc/self/exe", build) ? strstr(build, "/bin/klein-fuzz") : NULL;
    if (bin) *bin = '\0';
    (void)snprintf(scratch, sizeof scratch, "%s/klein-fuzz-XXXXXX", temporary ? temporary : "/tmp");
    if (!bin || !mkdtemp(scratch) || atexit(remove_scratch) != 0 || chdir(scratch) != 0 ||
        setenv("XDG_CONFIG_HOME", scratch, 1) != 0 || unsetenv("KLEIN_PLUGIN_PATH") != 0 ||
        !readers_start(build, beside) || signal(SIGPROF, end_hang) == SIG_ERR || signal(SIGXCPU, end_turn) == SIG_ERR)
        give_up("cannot load the plugins or make the scratch folder");
    if (!is_confined()) give_up("the SDK does not call this program's `open`");
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    (void)setitimer(ITIMER_PROF, &(struct itimerval){.it_value.tv_sec = MOST_SECONDS}, NULL);
    is_reading = true;
    verdict v = readers_try(chosen, bytes, length);
    is_reading = false;
    (void)setitimer(ITIMER_PROF, &(struct itimerval){0}, NULL);
    if (!v.is_sound) give_up(v.message);
    return 0;
}
