/* The runner mpi, on real ranks of this machine. What is expected is what one thread gives. */
#include "support.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

/* Each rank runs under a script that notes its process and its exit status. It works in the folder rankN if there is
 * one. Open MPI leaks, so the ranks are not checked for that. */
static void start(void) {
    support_start();
    setenv("OMPI_MCA_oob_tcp_if_include", "lo",
           1); /* for Open MPI 4; as a flag, 5 would take it and find no interface */
    write_file("rank.sh", "here=$PWD; n=$OMPI_COMM_WORLD_RANK; [ -d rank$n ] && cd rank$n\n"
                          "ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 '" BUILD "/bin/klein' \"$@\" &\n"
                          "echo $! >$here/new$n; mv $here/new$n $here/process$n; wait $!; status=$?\n"
                          "echo $status >$here/status$n; [ $status != 137 ]\n");
    SAN(read_file(SOURCE "/configs/examples/queue.san"));
    if (access(BUILD "/lib/klein/mpi.so", F_OK) != 0) cr_skip_test("MPI was not found, so the runner is not built");
}

SUITE_WITH(mpi, start);

static pid_t launch(int ranks, const char *arguments) {
    return start_command(
        TEXT("mpirun --allow-run-as-root --oversubscribe --bind-to none --mca orte_tmpdir_base \"$XDG_CONFIG_HOME\" "
             "--mca pml ob1 --mca btl self,vader --mca btl_vader_backing_directory \"$XDG_CONFIG_HOME\" "
             "--mca odls_base_sigkill_timeout 0 -n %d sh rank.sh solve %s",
             ranks, arguments),
        -1);
}

static int number_in(const char *path) { return (int)strtol(read_file(path), NULL, 10); }

/* All ranks must end with one status. */
static outcome await(int ranks, pid_t process) {
    outcome done = finish_command(process);
    cr_assert_eq(done.status, 0, "mpirun: %s", done.err);
    done.status = number_in("status0");
    for (int rank = 1; rank < ranks; rank++)
        cr_expect_eq(number_in(TEXT("status%d", rank)), done.status, "%s", done.err);
    return done;
}

static outcome on_ranks(int ranks, const char *arguments) {
    return await(ranks, launch(ranks, TEXT("%s --runner mpi", arguments)));
}

/* The results, the messages and the status must be those of one thread. */
static outcome expect_as_alone(int ranks, const char *arguments, const char *own) {
    outcome alone = klein("solve %s --format csv --threads 1", arguments);
    outcome spread = on_ranks(ranks, TEXT("%s --format csv %s", arguments, own));
    cr_expect_str_eq(spread.out, alone.out, "%s\n%s\n%s", arguments, spread.out, alone.out);
    cr_expect_str_eq(spread.err, alone.err, "%s\n%s\n%s", arguments, spread.err, alone.err);
    cr_expect_eq(spread.status, alone.status);
    return spread;
}

#define BOTH_SORTS \
    "--measure length --measure 'soon = at(t, queue)' --pipeline 'simulate(precision=0.2, replications=24)' --seed 7"

Test(mpi, ranks_change_no_value) {
    const char *sweep = "model.san --set 'lambda=1, 1.5, 2, 2.5, 3' --set t=1,2 " BOTH_SORTS;
    expect_phrases(expect_as_alone(2, sweep, "").out, "\n1,1,|\n3,2,");
    cr_expect_eq(expect_as_alone(4, sweep, "").status, 0);
}

Test(mpi, one_simulation_is_spread) {
    const char *measures[] = {"length", "'m = at(3, queue)'"};
    for (size_t i = 0; i < KL_COUNT(measures); i++) {
        const char *line = TEXT("model.san --measure %s --pipeline 'simulate(precision=0.03)'", measures[i]);
        json_t *alone = klein_json("solve %s --threads 1", line);
        json_t *spread = json_loads(on_ranks(i ? 4 : 2, TEXT("%s --format json", line)).out, 0, NULL);
        cr_expect(json_equal(json_at(spread, "runs/0/results"), json_at(alone, "runs/0/results")));
        cr_expect_eq(number_at(spread, "runs/0/stages/0/events"), number_at(alone, "runs/0/stages/0/events"));
        cr_expect_gt(number_at(spread, "runs/0/stages/0/events_elsewhere"), 0);
        json_decref(spread);
    }
}

Test(mpi, a_limit_on_events_cuts_at_the_same_run) {
    outcome o = expect_as_alone(4,
                                EXAMPLES "/plant.ini --set machines=3,4 --measure running --measure first_two_down "
                                         "--pipeline 'simulate(precision=1e-5, max-events=4e5)'",
                                "--threads 2");
    expect_phrases(o.err, "max-events");
}

/* One run in some thousands overflows. */
Test(mpi, a_fault_in_a_run_is_told_as_on_one_thread) {
    SAN("param r = 1; place n: 0..6;\ntimed a: exponential(r) { put n; } measure m = at(1, n);");
    outcome o = expect_as_alone(3, "model.san --set r=0,1,-1,1.1 --pipeline 'simulate(replications=1e5)'", "");
    cr_expect_eq(o.status, 1);
    expect_phrases(o.err, "model.san:2:|with r = 1:|with r = -1:|with r = 1.1:");
}

Test(mpi, a_fault_in_the_input_is_told_once) {
    write_file("p.ini", "[plugins]\ndisable = nothing\n[model q]\nfile = model.san\n[parameters]\nsize = 1..\n");
    expect_phrases(expect_as_alone(3, "p.ini", "").err, "p.ini:2:11: warning|p.ini:6:");
    expect_phrases(expect_as_alone(2, "absent.ini", "").err, "cannot read absent.ini");
}

static void expect_discord(const char *arguments, const char *phrases) {
    outcome o = on_ranks(2, arguments);
    cr_expect_eq(o.status, 1);
    expect_phrases(o.err, phrases);
}

Test(mpi, a_rank_with_other_files_is_an_error) {
    const char *project = "[model q]\nfile = model.san\n";
    cr_assert(mkdir("rank1", 0700) == 0);
    write_file("p.ini", project);
    expect_discord("p.ini", "on rank 1: cannot read p.ini");
    write_file("rank1/p.ini", TEXT("%sset.mu = 4\n", project));
    expect_discord("p.ini", "rank 1 has another project file");
    write_file("rank1/model.san", TEXT("%s ", read_file("model.san")));
    expect_discord("model.san --set mu=3,4", "on rank 1: model.san is not the same file");
    expect_discord("model.san --pipeline simulate", "on rank 1: model.san is not the same file");
}

static void await_journal(pid_t launcher, off_t bytes) {
    struct stat journal;
    while (stat("out.csv.journal", &journal) != 0 || journal.st_size < bytes || access("process0", F_OK) != 0) {
        cr_assert_eq(waitpid(launcher, NULL, WNOHANG), 0, "it ended too soon: %s", read_file(".err"));
        usleep(1000);
    }
}

#define LONG \
    "model.san --set 'lambda=1..2 count 40' --pipeline 'simulate(precision=1, replications=16)' --output out.csv"

Test(mpi, a_study_that_is_killed_and_resumed_equals_one_that_ran_through) {
    cr_assert_eq(klein("solve " LONG).status, 0);
    const char *whole = read_file("out.csv");
    write_file("out.csv", "old");
    pid_t process = launch(2, LONG " --runner mpi");
    await_journal(process, 2000);
    kill(number_in("process0"), SIGKILL);
    cr_assert_neq(finish_command(process).status, 0);
    cr_expect_str_eq(read_file("out.csv"), "old");
    outcome o = on_ranks(3, LONG " --resume");
    cr_expect(o.status == 0 && strstr(o.err, "resuming") && !strstr(o.err, "has 0 finished"), "%s", o.err);
    cr_expect_str_eq(read_file("out.csv"), whole);
    cr_expect_neq(access("out.csv.journal", F_OK), 0);
}

/* The first experiment ends at once, and rank 0 then helps with one of two that never would. */
Test(mpi, stopping_rank_0_stops_the_others) {
    pid_t process = launch(4, "model.san --set lambda=0,1,2 --measure 'total(0, 1e15, queue)' --runner mpi "
                              "--pipeline 'simulate(replications=64, max-events=1e15)' --output out.csv");
    await_journal(process, 1);
    kill(number_in("process0"), SIGTERM);
    outcome o = await(4, process);
    cr_expect_eq(o.status, 130);
    cr_expect_str_eq(o.err, "klein: error: interrupted\n");
}

Test(mpi, the_runner_and_the_launcher_may_come_alone) {
    const char *line = "solve model.san --set mu=3,4 --format csv", *alone = klein("%s", line).out;
    cr_expect_str_eq(klein("%s --runner mpi", line).out, alone);
    expect_phrases(await(2, launch(2, "model.san")).err, "warning: 2 processes were started|--runner mpi");
}
