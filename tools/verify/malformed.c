/* Gives formalisms, composers and measures input that is wrong. The stand-in sees to it that each fault has a reason.
 */
#include "verify.h"

#include <klein/formalism.h>
#include <klein/measures.h>

#include <stdlib.h>
#include <string.h>

enum { MUTATIONS = 60, NESTING = 100000 };

/* Returns whether the plugin refused it. */
static bool is_refused(kl_request request) {
    session s = watch_open(request);
    if (s.host) kl_host_check(s.host, false);
    session_close(s);
    return watched.status != KL_OK;
}

/* Cuts the text short, drops a few bytes, or puts a stray mark in. */
static const char *mutate(const char *text, int round, unsigned short seed[3], const char **how) {
    static const char marks[] = "(){}[]<>\";,=-.0\n";
    size_t length = strlen(text), at = (size_t)nrand48(seed) % (length + 1), other = (size_t)nrand48(seed);
    *how = TEXT("%s at byte %zu", (const char *[]){"a cut", "a gap", "a stray mark"}[round % 3], at);
    if (round % 3 == 0) return TEXT("%.*s", (int)at, text);
    if (round % 3 == 1) return TEXT("%.*s%s", (int)at, text, text + at + strnlen(text + at, 1 + other % 8));
    return TEXT("%.*s%c%s", (int)at, text, marks[other % (sizeof marks - 1)], text + at);
}

void check_mutations(const void *path) {
    const char *text = file_text(path), *how;
    unsigned short seed[3] = {1, 2, 3};
    size_t reached = 0, refused = 0;
    scratch_folder("changed", files_in(folder_of(path)));
    for (int round = 0; round < MUTATIONS; round++) {
        const char *copy = scratch_file(TEXT("changed/%s", base_of(path)), mutate(text, round, seed, &how));
        doing("reading it with %s", how);
        refused += is_refused(sample_request(copy));
        reached += watched.calls > 0;
    }
    if (!reached) conclude(SKIPPED, "no damaged copy got as far as the plugin");
    conclude(SOUND, "it met %zu damaged copies, and refused %zu with a reason", reached, refused);
}

static void try_recognising(const char *text) {
    kl_formalism formalism = {0};
    kl_measures measures = {0};
    if (tested.kind == KL_FORMALISM) kl_sized_copy(&formalism, sizeof formalism, plugin_loaded()->table);
    else kl_sized_copy(&measures, sizeof measures, plugin_loaded()->table);
    int (*recognise)(kl_span) = formalism.recognise ? formalism.recognise : measures.recognise;
    int sureness =
        recognise ? recognise(kl_source_span(kl_source_from_text(kl_arena_context(arena), "text", text))) : 0;
    if (sureness < 0 || sureness > 100) conclude(FAILED, "`recognise` gave %d, which is not from 0 to 100", sureness);
}

static bool refuses(const char *title, const char *text) {
    doing("reading %s", title);
    try_recognising(text);
    const char *file = scratch_file(TEXT("nonsense%s", own_extension()), text);
    if (tested.kind == KL_MEASURES)
        return is_refused((kl_request){.file = scratch_file("model.san", known_problems()->text),
                                       .measure_files = (const char *[]){file, NULL}});
    return is_refused((kl_request){.file = scratch_file("project.ini", TEXT("[model m]\nfile = %s\nformalism = %s\n",
                                                                            base_of(file), tested.name))});
}

static void check_nonsense(const void *data) {
    (void)data;
    char *nested = memset(need(KL_ARRAY(arena, char, NESTING + 1)), '(', NESTING);
    refuses("an empty file", "");
    refuses("deeply nested brackets", nested);
    if (refuses("nonsense", "}{ ]] @@ %s%n \xC3\xA9 \"=<\n)( ~~ 1e999e ?!\n"))
        conclude(SOUND, "it is refused with a reason");
    if (!watched.calls) conclude(SKIPPED, "no extension leads a file to this plugin");
    conclude(FAILED, "it read a file of nonsense without a fault");
}

static void check_no_options(const void *data) {
    (void)data;
    const char *file = scratch_file("project.ini", TEXT("[model m]\ncomposer = %s\n", tested.name));
    conclude(SOUND, is_refused((kl_request){.file = file}) ? "it is refused with a reason" : "it is accepted");
}

void verify_reader(void) {
    verify_samples();
    if (tested.kind == KL_COMPOSER) check("malformed input, a section with no options", check_no_options, NULL);
    else check("malformed input, nonsense", check_nonsense, NULL);
}
