/* A full disk, a closed pipe and failed allocations. command_line.c has Ctrl-C. */
#include "support.h"

#include <klein/host.h>

#include <glob.h>
#include <sys/resource.h>
#include <unistd.h>

SUITE(mishaps);

/* A limit on the size of files stands for the disk. */
Test(mishaps, a_full_disk_leaves_the_old_file) {
    write_file("out.html", "old");
    struct rlimit usual;
    cr_assert(getrlimit(RLIMIT_FSIZE, &usual) == 0 &&
              setrlimit(RLIMIT_FSIZE, &(struct rlimit){1024, usual.rlim_max}) == 0);
    outcome done = klein("solve " QUEUE " --output out.html");
    cr_assert(setrlimit(RLIMIT_FSIZE, &usual) == 0);
    cr_expect(done.status == 1);
    expect_phrases(done.err, "cannot write out.html|File too large");
    cr_expect_str_eq(read_file("out.html"), "old");
    glob_t drafts;
    cr_expect(glob("*.part", 0, NULL, &drafts) == GLOB_NOMATCH);
    globfree(&drafts);
}

Test(mishaps, a_closed_pipe_or_a_full_standard_output) {
    int ends[2];
    cr_assert(pipe(ends) == 0 && close(ends[0]) == 0);
    const char *cases[][2] = {{TEXT("solve " SOURCE "/configs/examples/queue.san >&%d", ends[1]), "Broken pipe"},
                              {TEXT("--help >&%d", ends[1]), "Broken pipe"},
                              {"--version >/dev/full", "No space left"}};
    for (size_t i = 0; i < KL_COUNT(cases); i++) {
        write_file("line", TEXT("exec '" BUILD "/bin/klein' %s", cases[i][0]));
        outcome done = finish_command(start_command("bash line", -1));
        cr_expect(done.status == 1, "%s: exit %d", cases[i][0], done.status);
        expect_phrases(done.err, TEXT("cannot write|%s", cases[i][1]));
    }
}

/* The CSV of a run with so many bytes to spare once the project is open, or NULL if it ended in a fault. */
static const char *solve_within(const char *file, size_t bytes) {
    kl_context *context = kl_context_create(NULL);
    kl_host *host = kl_host_open(
        context, &(kl_request){.size = sizeof(kl_request), .file = file, .threads = "1", .pipeline = "direct"});
    cr_assert(host && kl_host_choose_writer(host, "csv", NULL) == KL_OK);
    kl_context_set_budget(context, kl_context_used(context) + bytes);
    const kl_report *report = kl_host_solve(host);
    kl_buffer text = {.context = context};
    const char *reason = NULL, *written = NULL;
    if (report && report->runs.items[0]->outcome == KL_RUN_FAILED) reason = report->runs.items[0]->reason;
    else if (!report || kl_host_write(host, report, &text) != KL_OK) reason = kl_fault_reason(context);
    else written = TEXT("%s", kl_buffer_text(&text));
    cr_expect(written || (reason && strstr(reason, "memory")), "%s in %zu bytes: %s", file, bytes, reason);
    kl_buffer_free(&text);
    kl_host_close(host);
    kl_context_destroy(context);
    return written;
}

Test(mishaps, too_little_memory_gives_a_fault_and_never_other_results) {
    const char *const files[] = {"queue.san", "cluster.spn", "machines.markov", "plant.ini"};
    for (size_t i = 0; i < KL_COUNT(files); i++) {
        const char *file = TEXT(SOURCE "/configs/examples/%s", files[i]), *got = NULL;
        const char *expected = solve_within(file, (size_t)1 << 30);
        cr_assert(expected && !solve_within(file, 0));
        for (size_t bytes = 8192; !got; bytes += bytes / 4) got = solve_within(file, bytes);
        cr_expect_str_eq(got, expected);
    }
}
