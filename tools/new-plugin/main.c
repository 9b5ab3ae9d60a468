/* klein new-plugin KIND NAME: checks its arguments, has the folder written, and says what to do next. */
#include "scaffold.h"

#include <klein/host.h>
#include <klein/plugin.h>
#include <klein/source.h>

#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { EXIT_DONE = 0, EXIT_FAULT = 1, EXIT_USAGE = 2, NAME_LIMIT = 64 };

static const char help[] = "usage: klein new-plugin KIND NAME\n\n"
                           "Writes a folder NAME with a small working plugin, its samples and its tests.\n"
                           "NAME has lower-case letters, digits and hyphens. KIND is one of:\n\n"
                           "  formalism  reads a model from a file\n"
                           "  composer   makes one model out of others\n"
                           "  measures   reads a language of measures\n"
                           "  solver     answers measures, as a stage of a pipeline\n"
                           "  study      chooses the parameter values to solve at\n"
                           "  runner     decides where and when experiments run\n"
                           "  writer     prints results\n";

static kl_status check_kind(kl_context *context, const char *kind) {
    kl_spelling spelling = {.wanted = kind};
    for (kl_kind k = KL_FORMALISM; kl_kind_name(k); k++) {
        if (strcmp(kind, kl_kind_name(k)) == 0) return KL_OK;
        kl_spelling_offer(&spelling, kl_kind_name(k));
    }
    kl_fail(context, KL_NOWHERE, "no kind of plugin is called `%s`", kind);
    if (spelling.best) return kl_spelling_suggest(context, &spelling);
    for (kl_kind k = KL_FORMALISM; kl_kind_name(k); k++)
        kl_fault_append(context, "%s%s", k == KL_FORMALISM ? "; the kinds are " : ", ", kl_kind_name(k));
    return kl_failure(context);
}

static kl_status check_usage(kl_context *context, int count, char **words) {
    for (int i = 1; i < count; i++)
        if (words[i][0] == '-') return kl_fail(context, KL_NOWHERE, "unknown flag `%s`", words[i]);
    if (count != 3) return kl_fail(context, KL_NOWHERE, "new-plugin takes a KIND and a NAME");
    KL_TRY(check_kind(context, words[1]));
    const char *name = words[2];
    if (!name[0] || name[strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789-_")])
        return kl_fail(context, KL_NOWHERE, "`%s` cannot name a plugin: use lower-case letters, digits and hyphens",
                       name);
    if (strlen(name) > NAME_LIMIT)
        return kl_fail(context, KL_NOWHERE, "a plugin's name may have at most %d characters", NAME_LIMIT);
    if (strcmp(name, "auto") == 0)
        return kl_fail(context, KL_NOWHERE, "`auto` cannot name a plugin: it is the default pipeline");
    return KL_OK;
}

/* A plugin of the same name would hide the other, or be hidden by it. The host knows only those that can be used, so
 * the installation's folder is asked too. */
static kl_status check_unused(kl_context *context, const char *prefix, const char *name) {
    char stock[PATH_MAX + 2 * NAME_LIMIT];
    (void)snprintf(stock, sizeof stock, "%s/lib/klein/%s.so", prefix, name);
    kl_host *host = kl_host_open(context, &(kl_request){.size = sizeof(kl_request)});
    if (!host) return kl_failure(context);
    bool taken = access(stock, F_OK) == 0 || kl_host_plugins(host, name);
    kl_host_close(host);
    kl_fault_clear(context);
    return taken ? kl_fail(context, KL_NOWHERE, "a plugin called `%s` exists already: choose another name", name)
                 : KL_OK;
}

static kl_status create(kl_context *context, const char *kind, const char *name) {
    char prefix[PATH_MAX];
    if (!realpath("/proc/self/exe", prefix)) return kl_fail(context, KL_NOWHERE, "cannot find Klein's installation");
    for (int up = 0; up < 3 && strrchr(prefix, '/'); up++) *strrchr(prefix, '/') = 0; /* libexec/klein/PROGRAM */
    KL_TRY(check_unused(context, prefix, name));
    kl_arena *arena = kl_arena_create(context);
    if (!arena) return kl_failure(context);

    /* Signals wait until the folder is whole or gone. */
    sigset_t all, before;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    kl_status status = scaffold_write(arena, prefix, kind, name);
    sigprocmask(SIG_SETMASK, &before, NULL);
    kl_arena_destroy(arena);
    return status;
}

static void show_fault(const kl_context *context) {
    if (kl_fault_span(context).source) {
        kl_location at = kl_span_locate(kl_fault_span(context));
        (void)fprintf(stderr, "%s:%zu:%zu: error: %s\n", at.name, at.line, at.column, kl_fault_reason(context));
    } else (void)fprintf(stderr, "klein: error: %s\n", kl_fault_reason(context));
}

int main(int count, char **words) {
    for (int i = 1; i < count; i++)
        if (strcmp(words[i], "--help") == 0 || strcmp(words[i], "-h") == 0)
            return fputs(help, stdout) < 0 ? EXIT_FAULT : EXIT_DONE;
    kl_context *context = kl_context_create(NULL);
    if (!context) {
        (void)fputs("klein: error: out of memory\n", stderr);
        return EXIT_FAULT;
    }
    int status = check_usage(context, count, words) != KL_OK    ? EXIT_USAGE
                 : create(context, words[1], words[2]) != KL_OK ? EXIT_FAULT
                                                                : EXIT_DONE;
    if (status == EXIT_DONE) {
        const char *name = words[2];
        printf("Wrote the %s plugin %s/plugin.c. Build it, verify it and see its options:\n\n", words[1], name);
        printf("  cmake -S %s -B %s/build && cmake --build %s/build\n", name, name, name);
        printf("  klein plugins --verify %s/build\n  klein plugins %s --plugins %s/build\n\n", name, name, name);
        printf("%s/README.md shows it at work.\n", name);
    } else show_fault(context);
    if (status == EXIT_USAGE) (void)fputs("See `klein new-plugin --help`.\n", stderr);
    kl_context_destroy(context);
    return status;
}
