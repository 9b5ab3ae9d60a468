/* Finding and loading plugins, ours and others'. */
#include "support.h"

#include <klein/host.h>

#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define FOREIGN "--plugins '" BUILD "/tests/foreign'"
#define FAULTY "--plugins '" BUILD "/tests/faulty'"

SUITE(plugins);

static outcome command(const char *line) { return finish_command(start_command(line, -1)); }

Test(plugins, a_moved_installation_loses_a_plugin_with_its_file) {
    cr_assert(command("cp -a '" BUILD "/bin' '" BUILD "/lib' '" BUILD "/share' .").status == 0);
    expect_phrases(command("bin/klein plugins").out, "\nsan |\nspn ");
    cr_assert(unlink("lib/klein/san.so") == 0);
    outcome listed = command("bin/klein plugins"), solved = command("bin/klein solve " QUEUE);
    cr_expect(listed.status == 0 && !strstr(listed.out, "\nsan ") && strstr(listed.out, "\nspn "));
    cr_expect(solved.status == 1);
    expect_phrases(solved.err, "queue.san|the plugin `san`|missing");

    cr_assert(unlink("lib/klein/san.plugin") == 0 && unlink("lib/klein/spn.plugin") == 0);
    expect_phrases(command("bin/klein solve " QUEUE).err, "no formalism plugin takes|spn (");
    cr_expect(command("bin/klein check " EXAMPLES "/repair.pnpro").status == 0);
}

static void copy(const char *from, const char *to) { cr_assert(command(TEXT("cp '%s' %s", from, to)).status == 0); }

/* A sound plugin's bytes, to be spoilt. */
typedef union {
    ElfW(Ehdr) header;
    char bytes[1 << 20];
} image;

static size_t read_image(image *out) {
    FILE *file = fopen(BUILD "/tests/foreign/tally.so", "rb");
    cr_assert(file);
    size_t length = fread(out->bytes, 1, sizeof *out, file);
    cr_assert(fclose(file) == 0 && length > 4096 && length < sizeof *out);
    return length;
}

static void write_spoilt_files(void) {
    static image sound, spoilt;
    size_t length = read_image(&sound);
    write_file("bad/text.so", "this is no shared object");
    write_file("bad/empty.so", "");
    write_bytes("bad/stub.so", &sound, 20);
    write_bytes("bad/cut.so", &sound, 4096);
    cr_assert(mkfifo("bad/pipe.so", 0600) == 0);
    spoilt = sound;
    spoilt.header.e_machine = sound.header.e_machine == EM_ARM ? EM_386 : EM_ARM;
    write_bytes("bad/alien.so", &spoilt, length);

    /* The headers are whole, and the code is gone. */
    spoilt = sound;
    const ElfW(Phdr) *segments = (const void *)(sound.bytes + sound.header.e_phoff);
    for (size_t i = 0; i < sound.header.e_phnum; i++) {
        size_t start = segments[i].p_offset ? segments[i].p_offset : 1024;
        if (segments[i].p_flags & PF_X)
            memset(spoilt.bytes + start, 0xFF, segments[i].p_offset + segments[i].p_filesz - start);
    }
    write_bytes("bad/rotten.so", &spoilt, length);
}

static void expect_true_causes(bool with_manifests) {
    static const char *const causes[][2] = {{"abi", "it was built for version 2 of the plugin ABI"},
                                            {"symbol", "it does not export the symbol `klein_plugin`"},
                                            {"unresolved", "undefined symbol: kl_function_of_the_future"},
                                            {"library", "it needs the library libklein-absent.so, which is not found"},
                                            {"entry", "its table lacks the entry `write`"},
                                            {"options", "an option lacks"},
                                            {"text", "the file is corrupt or is no shared library"},
                                            {"empty", "the file is empty"},
                                            {"stub", "the file is truncated"},
                                            {"cut", "the file is truncated or corrupt: it has 4096 bytes"},
                                            {"pipe", "it is not a regular file"},
                                            {"alien", "it was built for another architecture"},
                                            {"rotten", "it crashes the process that loads it"}};
    cr_assert(command("cp -r '" BUILD "/tests/faulty' bad").status == 0);
    write_spoilt_files();
    for (size_t i = 0; with_manifests && i < KL_COUNT(causes); i++)
        write_file(TEXT("bad/%s.plugin", causes[i][0]), TEXT("[plugin]\nname = %s\nkind = writer\n", causes[i][0]));
    outcome listed = klein("plugins --plugins bad");
    cr_expect(listed.status == 0);
    expect_phrases(listed.out, "\nsan |\nshort ");
    for (size_t i = 0; i < KL_COUNT(causes); i++) {
        const char *name = causes[i][0], *cause = causes[i][1];
        expect_phrases(listed.err, TEXT("/%s.so cannot be used: %s", name, cause));
        cr_expect(!strstr(listed.out, TEXT("\n%s ", name)), "%s is listed", name);
        if (with_manifests || i == 0) expect_refusal(TEXT("plugins %s --plugins bad", name), cause);
    }
    expect_value(QUEUE " --set size=1 --plugins bad", "steady(queue)", 0.4);
}

Test(plugins, each_broken_plugin_gets_its_true_cause) { expect_true_causes(false); }

Test(plugins, a_manifest_does_not_hide_the_cause) { expect_true_causes(true); }

Test(plugins, a_broken_plugin_of_no_known_kind_is_named_where_a_file_has_no_reader) {
    cr_assert(mkdir("bad", 0700) == 0);
    write_file("bad/mine.so", "");
    expect_refusal(TEXT("check %s --plugins bad", write_file("a.mine", "?")), "no formalism|mine.so|the file is empty");
}

Test(plugins, older_and_newer_tables_load) {
    cr_expect_str_eq(klein("solve " QUEUE " " FAULTY " --format short").out, "1 runs\n");
    cr_expect_str_eq(klein("solve " QUEUE " " FAULTY " --format long").out, "1 runs\n");
    outcome older = klein("plugins short " FAULTY);
    cr_expect(older.status == 0 && !strstr(older.out, "option") && !strstr(older.out, "takes"), "%s", older.out);
    expect_phrases(klein("plugins long " FAULTY).out, "takes|chain|first|second");
}

Test(plugins, a_duplicate_names_both_files_and_stands_in_for_a_broken_one) {
    cr_assert(mkdir("two", 0700) == 0);
    copy(BUILD "/tests/foreign/tally.so", "two/a.so");
    copy(BUILD "/tests/foreign/tally.so", "two/b.so");
    const char *both = "two/b.so is not used: its name `tally` is a duplicate|two/a.so comes earlier";
    expect_phrases(klein("plugins --plugins two").err, both);
    copy(BUILD "/tests/foreign/tally.plugin", "two/a.plugin");
    copy(BUILD "/tests/foreign/tally.plugin", "two/b.plugin");
    expect_phrases(klein("plugins tally --plugins two").err, both);
    write_file("two/a.so", "");
    outcome done = klein("plugins tally --plugins two");
    expect_phrases(done.err, "two/a.so cannot be used: the file is empty|two/b.so takes its place");
    expect_phrases(done.out, "two/b.so");
}

Test(plugins, the_list_has_kinds_versions_and_origins_and_a_name_gives_requirements) {
    expect_phrases(klein("plugins --format csv " FOREIGN).out,
                   "plugin,kind,version,summary,origin|\nsan,formalism," KLEIN_VERSION
                   ",|,installed|\ntally,solver,|/foreign/tally.so");
    json_t *root = klein_json("plugins gauss-seidel");
    cr_expect_str_eq(json_string_value(json_at(root, "takes")), "chain");
    cr_expect_str_eq(json_string_value(json_at(root, "tables/0/name")), "options");
    cr_expect(json_array_size(json_at(root, "tables/0/rows")) > 0);
    cr_expect_str_eq(json_string_value(json_at(klein_json("plugins explore"), "needs")), "markov");
}

Test(plugins, the_search_order_and_never_the_working_directory) {
    cr_assert(mkdir("first", 0700) == 0 && mkdir("second", 0700) == 0);
    for (const char *const *to = (const char *[]){".", "first", "second", NULL}; *to; to++)
        cr_assert(command(TEXT("cp '" BUILD "/tests/foreign/tally.so' %s", *to)).status == 0);
    setenv("KLEIN_PLUGIN_PATH", ":", 1);
    expect_refusal("plugins tally", "no plugin called");
    setenv("KLEIN_PLUGIN_PATH", "absent:second", 1);
    expect_phrases(klein("plugins tally").out, "second/tally.so");
    expect_phrases(klein("plugins tally --plugins first").out, "first/tally.so");
    expect_phrases(klein("plugins --plugins first").err, "second/tally.so is not used");
    expect_refusal("plugins --plugins absent", "cannot read the plugin folder");
}

Test(plugins, a_project_chooses_plugins) {
    const char *model = "[model q]\nfile = " SOURCE "/configs/examples/queue.san\n";
    outcome done = klein("solve %s --pipeline tally",
                         write_file("a.ini", TEXT("[plugins]\npath = " BUILD "/tests/foreign\n%s", model)));
    cr_expect(done.status == 0);
    expect_phrases(done.err, "brings plugins, which are code");
    expect_phrases(klein("solve %s", write_file("b.ini", TEXT("[plugins]\ndisable = direct\n%s", model))).out,
                   "| gauss-seidel");
    expect_refusal(
        TEXT("solve %s", write_file("c.ini", TEXT("[plugins]\nload = table, sweep\nload = local\n%s", model))),
        "`san` is disabled by c.ini:3");
}

/* M/M/1/2 at load 1/2 has the weights 4, 2 and 1. Its chain is periodic, which Jacobi's method alone cannot settle. */
Test(plugins, a_strangers_formalism_and_method_work_like_ours) {
    write_file("two.count", "2");
    expect_value("two.count " FOREIGN, "steady(count)", 4 / 7.0);
    expect_value("two.count --pipeline tally " FOREIGN, "steady(count)", 4 / 7.0);
    expect_value("two.count --pipeline tally " FOREIGN, "time_to(count == 2)", 4);
}

Test(plugins, an_unknown_feature_is_declined) {
    expect_refusal(TEXT("solve %s --measure 'steady(count)' " FOREIGN, write_file("zero.count", "0")),
                   "does not know the feature `teleporting`");
}

Test(plugins, a_composer_gets_its_parts) {
    const char *text = "[model q]\nfile = " SOURCE
                       "/configs/examples/queue.san\nset.size = 1\n[model image]\ncomposer = mirror\nof = %s\n";
    json_t *root = klein_json("solve %s " FOREIGN, write_file("a.ini", TEXT(text, "q")));
    cr_expect(json_array_size(json_at(root, "runs/0/results")) == 1 && fabs(result_at(root, 0, 0).value - 0.4) < 1e-12);
    cr_expect_str_eq(json_string_value(json_at(root, "runs/0/results/0/model")), "image");
    expect_refusal(TEXT("solve %s " FOREIGN, write_file("b.ini", TEXT(text, "image"))), "b.ini:6:6|part of itself");
}

Test(plugins, content_decides_where_the_extension_does_not) {
    expect_value(write_file("model.txt", "place a = 2; timed t: exponential(1) { take a; }"), "time_to(a == 0)", 2);
    expect_value(write_file("MODEL.SAN", "place a = 2;"), "steady(a)", 2);
}

Test(plugins, a_program_can_embed_the_host) {
    kl_context *context = kl_arena_context(test_arena());
    kl_request request = {
        .size = sizeof request, .file = SOURCE "/configs/examples/queue.san", .sets = (const char *[]){"size=1", NULL}};
    kl_host *host = kl_host_open(context, &request);
    const kl_report *report = host ? kl_host_solve(host) : NULL;
    cr_assert(report, "%s", kl_fault_reason(context));
    cr_expect(fabs(report->runs.items[0]->results.items[0]->answer.value - 0.4) < 1e-12);
    kl_host_close(host);
}
