/* klein new-plugin: what it writes builds with no flags, and what it refuses leaves nothing behind. */
#include "support.h"

#include <sys/stat.h>
#include <unistd.h>

SUITE(new_plugin);

static outcome command(const char *line) { return finish_command(start_command(line, -1)); }

static void expect_success(const char *line) {
    outcome done = command(line);
    cr_assert(done.status == 0, "%s: %s%s", line, done.out, done.err);
}

/* All but the files in which the tests catch a command's output. */
static void expect_files(const char *names) { cr_expect_str_eq(command("ls -A -I .out -I .err").out, names); }

static void expect_working(const char *kind) {
    outcome done = klein("new-plugin %s mine", kind);
    cr_assert(done.status == 0 && strstr(done.out, "cmake -S mine -B mine/build"), "%s", done.err);
    cr_expect(command("grep -r -e my-plugin -e @PREFIX@ mine").status == 1);
    expect_success("cmake -S mine -B mine/build");
    expect_success("cmake --build mine/build");
    expect_phrases(klein("plugins mine --plugins mine/build").out, TEXT("%s|mine/build/mine.so", kind));
    expect_success("ctest --test-dir mine/build --no-tests=error --output-on-failure");
}

Test(new_plugin, a_formalism_builds_and_passes_its_tests) { expect_working("formalism"); }
Test(new_plugin, a_composer_builds_and_passes_its_tests) { expect_working("composer"); }
Test(new_plugin, a_language_builds_and_passes_its_tests) { expect_working("measures"); }
Test(new_plugin, a_solver_builds_and_passes_its_tests) { expect_working("solver"); }
Test(new_plugin, a_study_builds_and_passes_its_tests) { expect_working("study"); }
Test(new_plugin, a_runner_builds_and_passes_its_tests) { expect_working("runner"); }
Test(new_plugin, a_writer_builds_and_passes_its_tests) { expect_working("writer"); }

Test(new_plugin, wrong_usage_writes_nothing) {
    static const char *const cases[][2] = {
        {"", "KIND and a NAME"},
        {"solver", "KIND and a NAME"},
        {"solver a b", "KIND and a NAME"},
        {"solvr a", "did you mean `solver`"},
        {"common a", "the kinds are formalism, composer"},
        {"solver --force", "unknown flag `--force`"},
        {"solver ''", "cannot name a plugin"},
        {"solver Mine", "`Mine` cannot name a plugin"},
        {"solver ../mine", "cannot name a plugin"},
        {"solver 'a b'", "cannot name a plugin"},
        {"solver auto", "the default pipeline"},
        {"solver aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa", "at most 64"},
    };
    for (size_t i = 0; i < KL_COUNT(cases); i++) {
        outcome done = klein("new-plugin %s", cases[i][0]);
        cr_expect(done.status == 2 && !done.out[0], "%s", cases[i][0]);
        expect_phrases(done.err, cases[i][1]);
    }
    expect_phrases(klein("new-plugin --help").out, "usage|formalism|writer");
    expect_files("");
}

Test(new_plugin, a_stock_name_is_refused_even_where_it_is_disabled) {
    expect_refusal("new-plugin writer direct", "`direct` exists already");
    cr_assert(mkdir("klein", 0700) == 0);
    write_file("klein/klein.ini", "[plugins]\ndisable = direct\n");
    expect_refusal("new-plugin solver direct", "`direct` exists already");
    expect_files("klein\n");
}

Test(new_plugin, nothing_is_overwritten) {
    cr_assert(mkdir("full", 0700) == 0 && mkdir("empty", 0700) == 0 && symlink("nowhere", "link") == 0);
    write_file("full/plugin.c", "mine");
    write_file("file", "mine");
    for (const char *const *name = (const char *[]){"full", "empty", "link", "file", NULL}; *name; name++)
        expect_refusal(TEXT("new-plugin solver %s", *name), TEXT("%s exists already", *name));
    cr_expect_str_eq(read_file("full/plugin.c"), "mine");
    cr_expect_str_eq(read_file("file"), "mine");
    cr_expect_str_eq(command("ls -A empty full").out, "empty:\n\nfull:\nplugin.c\n");
    expect_files("empty\nfile\nfull\nlink\n");
}

Test(new_plugin, a_fault_half_way_leaves_nothing) {
    cr_assert(mkdir("copy", 0700) == 0);
    expect_success("cp -a '" BUILD "/bin' '" BUILD "/lib' '" BUILD "/libexec' '" BUILD "/share' copy");
    expect_success("rm -r copy/share/klein/templates/solver");
    outcome done = command("copy/bin/klein new-plugin solver mine");
    cr_expect(done.status == 1);
    expect_phrases(done.err, "cannot read the template|templates/solver");
    expect_files("copy\n");
}
