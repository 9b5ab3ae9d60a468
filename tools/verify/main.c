/* klein plugins --verify PATH: runs the conformance suite for the kind of each plugin there. */
#include "verify.h"

#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { EXIT_USAGE = 2, EXIT_INTERRUPTED = 130 };

subject tested = {.time_limit = 60};
kl_arena *arena;

static const char USAGE[] =
    "usage: klein plugins --verify PATH [--sample FILE]... [--plugins DIR]... [--timeout SECONDS]\n";

static _Noreturn void refuse(const char *why) {
    (void)fprintf(stderr, "klein: error: %s\n%s", why, USAGE);
    _exit(EXIT_USAGE);
}

static const char *existing(const char *path) {
    if (access(path, R_OK) != 0) refuse(TEXT("cannot read %s: %s", path, strerror(errno)));
    return path;
}

static void add_samples(texts *samples, const char *path) {
    texts files = files_in(path);
    for (size_t i = 0; i < files.count; i++) texts_add(samples, files.items[i]);
    if (!is_folder(path)) texts_add(samples, path);
}

/* A manifest stands for its library, even where that is missing. */
static void add_plugins(texts *plugins, const char *path) {
    texts files = {0};
    size_t before = plugins->count;
    add_samples(&files, existing(path));
    for (size_t i = 0; i < files.count; i++) {
        const char *stem = stem_of(files.items[i]), *extension = files.items[i] + strlen(stem);
        const char *library = TEXT("%s%s.so", strchr(stem, '/') ? "" : "./", stem);
        if (strcmp(extension, ".so") == 0 ||
            (strcmp(extension, ".plugin") == 0 && (!is_folder(path) || access(library, F_OK) != 0)))
            texts_add(plugins, library);
    }
    if (plugins->count == before)
        refuse(TEXT("%s is not a plugin's .so, its manifest, or a folder that has one", path));
}

static texts read_arguments(int count, char **words, texts *samples) {
    static const struct option options[] = {
        {"verify", required_argument, NULL, 'v'},  {"sample", required_argument, NULL, 's'},
        {"plugins", required_argument, NULL, 'p'}, {"timeout", required_argument, NULL, 't'},
        {"help", no_argument, NULL, 'h'},          {0}};
    texts plugins = {0};
    for (int letter; (letter = getopt_long(count, words, ":h", options, NULL)) != -1;) switch (letter) {
        case 'v': add_plugins(&plugins, optarg); break;
        case 's': add_samples(samples, existing(optarg)); break;
        case 'p': texts_add(&tested.plugin_folders, existing(optarg)); break;
        case 't':
            if (!kl_number_read(optarg, strlen(optarg), &tested.time_limit) || !(tested.time_limit > 0))
                refuse(TEXT("--timeout takes a number of seconds above 0, and not `%s`", optarg));
            break;
        case 'h': _exit(fputs(USAGE, stdout) < 0 || fflush(stdout) != 0);
        case ':': refuse(TEXT("%s needs a value", words[optind - 1]));
        default: refuse(TEXT("--verify does not go with %s", optopt ? TEXT("-%c", optopt) : words[optind - 1]));
        }
    while (optind < count) add_plugins(&plugins, words[optind++]);
    if (!plugins.count) refuse("--verify needs a path");
    return plugins;
}

/* The user's own configuration is left out, so that a verdict is the same for everyone. */
static void make_folder(void) {
    const char *base = getenv("TMPDIR");
    char *folder = TEXT("%s/klein-verify-XXXXXX", base && *base ? base : "/tmp"), real[PATH_MAX];
    if (!mkdtemp(folder) || !realpath(folder, real)) conclude(FAILED, "cannot create %s: %s", folder, strerror(errno));
    tested.folder = TEXT("%s", real);
    (void)setenv("XDG_CONFIG_HOME", tested.folder, 1);
}

static bool verify(const char *path, texts samples) {
    static void (*const suites[])(void) = {
        [KL_FORMALISM] = verify_reader, [KL_COMPOSER] = verify_reader, [KL_MEASURES] = verify_reader,
        [KL_SOLVER] = verify_solver,    [KL_STUDY] = verify_study,     [KL_RUNNER] = verify_runner,
        [KL_WRITER] = verify_writer};
    tested.path = path;
    tested.samples = samples.count ? samples : files_in(TEXT("%s/samples", folder_of(path)));
    if (!tested.samples.count) tested.samples = files_in(TEXT("%s/../samples", folder_of(path)));
    tally = (score){0};
    if (verify_descriptor() && suites[tested.kind]) suites[tested.kind]();
    const size_t *counts = tally.counts;
    bool passes = !counts[FAILED] && counts[PASSED] && !tally.interrupted;
    printf("%s %s: %zu passed, %zu failed, %zu skipped\n", tested.name,
           passes           ? "conforms"
           : counts[FAILED] ? "does not conform"
                            : "is not verified, as no check saw it do its job",
           counts[PASSED] + counts[SOUND], counts[FAILED], counts[SKIPPED]);
    return passes;
}

int main(int count, char **words) {
    arena = need(kl_arena_create(need(kl_context_create(NULL))));
    texts samples = {0}, plugins = read_arguments(count, words, &samples);
    make_folder();
    size_t passed = 0;
    for (size_t i = 0; i < plugins.count && !tally.interrupted; i++) passed += verify(plugins.items[i], samples);
    if (plugins.count > 1) printf("%zu of %zu plugins conform\n", passed, plugins.count);
    remove_folder(tested.folder);
    return tally.interrupted ? EXIT_INTERRUPTED : fflush(stdout) != 0 || passed < plugins.count;
}
