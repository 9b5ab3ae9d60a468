/* Runs a pipeline in a child process, which sends its record back through a pipe. */
#include "compare.h"

#include <klein/parcel.h>

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

_Noreturn static void be_child(const contest *c, const double *point, size_t pipeline, pid_t parent, int pipe_end) {
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent) _exit(1);
    kl_buffer out = {.context = c->context};
    double began = kl_seconds();
    const kl_run_record *run = c->laboratory->attempt(c->laboratory, point, pipeline);
    if (!run) _exit(1);
    kl_parcel_put_number(&out, kl_seconds() - began);
    kl_parcel_put_run(&out, run);
    for (size_t done = 0; !out.failed && done < out.length;) {
        ssize_t wrote = write(pipe_end, out.bytes + done, out.length - done);
        if (wrote < 0 && errno != EINTR) _exit(1);
        done += wrote > 0 ? (size_t)wrote : 0;
    }
    _exit(out.failed);
}

/* Reads until the child closes the pipe, or the time is up. */
static kl_status listen_to(const contest *c, int pipe_end, size_t pipeline, double timeout, kl_buffer *in, bool *late) {
    double deadline = kl_seconds() + timeout;
    while (!(*late = kl_seconds() >= deadline)) {
        char piece[16384];
        KL_TRY(kl_poll(c->context, "running `%s`", c->laboratory->pipelines[pipeline]));
        if (poll(&(struct pollfd){pipe_end, POLLIN, 0}, 1,
                 (int)fmin(50, ceil(1000 * fmax(deadline - kl_seconds(), 0)))) <= 0)
            continue;
        ssize_t got = read(pipe_end, piece, sizeof piece);
        if (got == 0 || (got < 0 && errno != EINTR)) break;
        if (got > 0) kl_buffer_add(in, piece, (size_t)got);
    }
    return kl_poll(c->context, "comparing");
}

static kl_status record_mishap(const contest *c, const double *point, size_t pipeline, const char *reason,
                               entrant *out) {
    const kl_laboratory *lab = c->laboratory;
    kl_arena *arena = c->report->arena;
    if (!reason || !(out->run = KL_NEW(arena, kl_run_record))) return kl_failure(c->context);
    out->run->pipeline = lab->pipelines[pipeline];
    out->run->outcome = KL_RUN_FAILED;
    out->run->reason = reason;
    for (size_t a = 0; a < lab->axis_count; a++)
        kl_facts_number(arena, &out->run->parameters, lab->axes[a]->name, point[a]);
    return kl_fault_status(c->context);
}

static kl_status fail_to_start(const contest *c) {
    char room[128];
    return kl_fail(c->context, KL_NOWHERE, "cannot start a process: %s", strerror_r(errno, room, sizeof room));
}

kl_status run_apart(const contest *c, const double *point, size_t pipeline, double timeout, entrant *out) {
    kl_arena *arena = c->report->arena;
    int ends[2], how = 0;
    if (pipe2(ends, O_CLOEXEC) != 0) return fail_to_start(c);
    pid_t parent = getpid(), child = fork();
    if (child == 0) be_child(c, point, pipeline, parent, ends[1]);
    kl_status status = child < 0 ? fail_to_start(c) : KL_OK;
    kl_buffer in = {.context = c->context};
    struct rusage usage = {0};
    bool late = false;
    (void)close(ends[1]);
    if (status == KL_OK) status = listen_to(c, ends[0], pipeline, timeout, &in, &late);
    (void)close(ends[0]);
    if (child > 0 && (late || status != KL_OK)) (void)kill(child, SIGKILL);
    while (child > 0 && wait4(child, &how, 0, &usage) < 0 && errno == EINTR) continue;

    kl_parcel parcel = {.bytes = in.bytes, .length = in.length};
    *out = (entrant){.seconds = NAN, .bytes = 1024 * (double)usage.ru_maxrss};
    if (status == KL_OK && !late && how == 0 && in.length) {
        out->seconds = kl_parcel_get_number(&parcel);
        status = (out->run = kl_parcel_get_run(arena, &parcel)) ? KL_OK : kl_failure(c->context);
    } else if (status == KL_OK) {
        status = record_mishap(
            c, point, pipeline,
            late ? kl_arena_format(arena, "timeout: it was stopped after %s s", kl_number_text(timeout).text)
            : WIFSIGNALED(how)
                ? kl_arena_format(arena, "it crashed: signal %d (%s)", WTERMSIG(how), strsignal(WTERMSIG(how)))
                : kl_arena_format(arena, "it crashed: its process ended with status %d", WEXITSTATUS(how)),
            out);
    }
    kl_buffer_free(&in);
    return status;
}
