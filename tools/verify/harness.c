/* Runs each check in a child process with a time limit, and prints its line. */
#include "verify.h"

#include <math.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct {
    bool concluded;
    verdict result;
    char why[1024], doing[256];
} note;

score tally;
static note *left; /* by the child, for the parent */
static bool is_child;

void *shared_memory(size_t bytes) {
    void *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    return need(memory == MAP_FAILED ? NULL : memory);
}

void conclude(verdict result, const char *format, ...) {
    note own, *out = is_child ? left : &own;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(out->why, sizeof out->why, format, arguments);
    va_end(arguments);
    out->result = result;
    out->concluded = true;
    if (!is_child) (void)fprintf(stderr, "klein: error: %s\n", own.why);
    if (!is_child && tested.folder) remove_folder(tested.folder);
    _exit(!is_child);
}

void doing(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(left->doing, sizeof left->doing, format, arguments);
    va_end(arguments);
}

/* What a plugin prints must not pass for a verdict. */
static void become_child(const sigset_t *signals) {
    is_child = true;
    (void)setpgid(0, 0);
    (void)prctl(PR_SET_PDEATHSIG, SIGKILL);
    (void)setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    (void)signal(SIGTTOU, SIG_IGN);
    (void)sigprocmask(SIG_UNBLOCK, signals, NULL);
    (void)dup2(STDERR_FILENO, STDOUT_FILENO);
}

/* Waits, ends all that the child started, and returns its status. */
static int await(pid_t child, const sigset_t *signals) {
    double end = kl_seconds() + tested.time_limit;
    siginfo_t ended = {0};
    while (waitid(P_PID, (id_t)child, &ended, WEXITED | WNOHANG | WNOWAIT) == 0 && !ended.si_pid) {
        tally.hung = kl_seconds() > end;
        if (tally.hung || tally.interrupted) break;
        int got = sigtimedwait(signals, NULL, &(struct timespec){0, 50000000});
        tally.interrupted = got == SIGINT || got == SIGTERM;
    }
    int status = 0;
    if (kill(-child, SIGKILL) != 0) (void)kill(child, SIGKILL);
    (void)waitpid(child, &status, 0);
    return status;
}

static const char *mishap(int status) {
    const char *what = tally.interrupted     ? "it was interrupted"
                       : tally.hung          ? TEXT("it did not end within %g s", tested.time_limit)
                       : WIFSIGNALED(status) ? TEXT("it crashed (%s)", strsignal(WTERMSIG(status)))
                                             : TEXT("it ended the process, with status %d", WEXITSTATUS(status));
    return left->doing[0] ? TEXT("%s while %s", what, left->doing) : what;
}

static verdict record(const char *title, verdict result, const char *why) {
    static const char *const words[] = {"FAIL", "skipped", "pass", "pass"};
    kl_buffer line = {.context = kl_arena_context(arena)};
    kl_buffer_add_inline(&line, TEXT("%-8s%s: %s: %s", words[result], tested.name, title, why), 2000);
    (void)puts(kl_buffer_text(&line));
    (void)fflush(stdout);
    kl_buffer_free(&line);
    tally.counts[result]++;
    return result;
}

verdict check(const char *title, void (*body)(const void *data), const void *data) {
    if (tally.interrupted) return SKIPPED;
    if (tally.hung) return record(title, SKIPPED, "an earlier check did not end");
    if (!left) left = shared_memory(sizeof *left);
    *left = (note){0};
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGCHLD), sigaddset(&signals, SIGINT), sigaddset(&signals, SIGTERM);
    (void)signal(SIGCHLD, SIG_DFL);
    (void)sigprocmask(SIG_BLOCK, &signals, NULL);
    (void)fflush(stdout);
    pid_t child = fork();
    if (child < 0) return record(title, FAILED, "the verifier cannot start a process");
    if (child == 0) {
        become_child(&signals);
        body(data);
        conclude(FAILED, "the check came to no verdict");
    }
    int status = await(child, &signals);
    return left->concluded ? record(title, left->result, left->why) : record(title, FAILED, mishap(status));
}
