/* Reads the command line, and prints its help. */
#include "cli.h"

#include <klein/plugin.h>

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char HELP[] =
    "Klein solves performance and dependability models.\n"
    "\n"
    "Usage:\n"
    "  klein solve FILE [options]    answer the measures of a project (.ini) or a model\n"
    "  klein compare FILE [options]  run each --pipeline, or every solver that applies, and judge the answers\n"
    "  klein check FILE [--explore]  describe the model; --explore adds its states, deadlocks and classes\n"
    "  klein trace FILE [options]    list one sample path: --events N of it (default: 100), or --until TIME\n"
    "  klein export FILE --to NAME   write the model as dot, mtx or prism; --explore draws its chain\n"
    "  klein plugins [NAME]          list the plugins, or show one with its options\n"
    "  klein plugins --verify PATH   test a plugin, or a folder of them\n"
    "  klein new-plugin KIND NAME    start a formalism, composer, measures, solver, study, runner or writer\n"
    "\n"
    "Some formats, such as Open-PSA, let one model have several files: `klein solve tree.xml data.xml`.\n"
    "\n"
    "Options:\n"
    "  --set NAME=VALUES      a value, a list `1, 2.5` or a range `0..1 step 0.1`; repeatable\n"
    "  --model NAME           the project's model to solve (default: the last)\n"
    "  --measure 'NAME = M'   a new measure, or the NAME of one in the files; repeatable\n"
    "  --measures FILE        a file of measures; repeatable\n"
    "  --pipeline P           a pipeline's name, or 'stage(option=value) | stage' (default: auto)\n"
    "  --repeat N             for compare: run each pipeline N times, and give the medians\n"
    "  --timeout SECONDS      for compare: stop a pipeline after this long\n"
    "  --format NAME          a writer, such as table, json, csv or html\n"
    "  --output FILE          write the results here; the extension picks the format\n"
    "  --resume               with --output: do only what a study that was cut off has left\n"
    "  --seed N               for random numbers (default: 1)\n"
    "  --threads N            (default: every core)\n"
    "  --memory SIZE          such as 500M or 4G (default: four fifths of the machine's)\n"
    "  --runner NAME          where experiments run\n"
    "  --plugins DIR          look here for plugins first; repeatable\n"
    "  --quiet                no progress and no notes\n"
    "  --help, --version\n"
    "\n"
    "Example:\n"
    "  klein solve queue.san --set size=5..10 --measure 'length = steady(queue)'\n"
    "\n"
    "Exit status: 0 done, 1 a fault in the input or a measure with no answer, 2 wrong usage,\n"
    "3 pipelines disagree.\n";

KL_PRINTF(2, 3) static int misuse(const kl_spelling *spelling, const char *format, ...) {
    va_list values;
    va_start(values, format);
    (void)fputs("klein: error: ", stderr);
    (void)vfprintf(stderr, format, values);
    va_end(values);
    if (spelling && spelling->best) (void)fprintf(stderr, "; did you mean `%s`?\n", spelling->best);
    else (void)fputs("; see `klein --help`\n", stderr);
    return EXIT_USAGE;
}

typedef struct {
    const char *name;
    const char **value; /* for a list, where its next item goes */
    bool *on;
    bool is_list;
} flag;

/* Takes one flag, as `--name value` or `--name=value`, and moves `at` to its last word. */
static int read_flag(int count, char **words, int *at, flag *flags, size_t flag_count) {
    char name[64];
    const char *word = words[*at], *equals = strchr(word, '=');
    (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
    kl_spelling spelling = {.wanted = name};
    flag *f = flags;
    for (; f < flags + flag_count && strcmp(f->name, name) != 0; f++) kl_spelling_offer(&spelling, f->name);
    if (f == flags + flag_count) return misuse(&spelling, "unknown option `%s`", name);
    if (f->on) {
        *f->on = true;
        return equals ? misuse(NULL, "%s takes no value", name) : -1;
    }
    if (!equals && *at + 1 == count) return misuse(NULL, "%s needs a value", name);
    if (*f->value) return misuse(NULL, "%s is given twice", name);
    *f->value = equals ? equals + 1 : words[++*at];
    f->value += f->is_list;
    return -1;
}

static int read_command(const char *word, arguments *out) {
    static const char *const names[] = {[SOLVE] = "solve", [COMPARE] = "compare", [CHECK] = "check",
                                        [TRACE] = "trace", [EXPORT] = "export",   [PLUGINS] = "plugins"};
    kl_spelling spelling = {.wanted = word};
    if (!word) return misuse(NULL, "no command is given");
    for (out->command = SOLVE; out->command < KL_COUNT(names) && strcmp(word, names[out->command]) != 0; out->command++)
        kl_spelling_offer(&spelling, names[out->command]);
    kl_spelling_offer(&spelling, "new-plugin");
    if (out->command == KL_COUNT(names)) return misuse(&spelling, "unknown command `%s`", word);
    if (out->explore && out->command != CHECK && out->command != EXPORT)
        return misuse(NULL, "--explore goes with `klein check` or `klein export`");
    if (out->to && out->command != EXPORT) return misuse(NULL, "--to goes with `klein export`");
    if (out->format && out->command == EXPORT) return misuse(NULL, "`klein export` takes --to, not --format");
    if (out->command == EXPORT && (out->request.measures[0] || out->request.measure_files[0]))
        return misuse(NULL, "`klein export` writes no measures");
    if ((out->request.events || out->request.until) && out->command != TRACE)
        return misuse(NULL, "%s goes with `klein trace`", out->request.events ? "--events" : "--until");
    if ((out->request.repeat || out->request.timeout) && out->command != COMPARE)
        return misuse(NULL, "%s goes with `klein compare`", out->request.repeat ? "--repeat" : "--timeout");
    if (out->request.pipelines[0] && out->request.pipelines[1] && out->command != COMPARE)
        return misuse(NULL, "--pipeline is given twice, which only `klein compare` takes");
    if (out->request.runner && out->command == COMPARE) return misuse(NULL, "`klein compare` takes no --runner");
    if (out->request.resume && (out->command != SOLVE || !out->output))
        return misuse(NULL, "--resume goes with `klein solve` and --output");
    out->request.pipeline = out->request.pipelines[0];
    if (output_is_file(out->output)) out->request.output = out->output;
    const char *further = out->request.further_files[0];
    if (out->command == PLUGINS) return further ? misuse(NULL, "`%s` is one argument too many", further) : -1;
    out->request.file = out->operand;
    return out->operand ? -1 : misuse(NULL, "`klein %s` needs a FILE", word);
}

int arguments_read(int count, char **words, arguments *out) {
    size_t room = (size_t)count;
    const char **lists = calloc(6 * room, sizeof *lists), *command_word = NULL;
    *out = (arguments){.lists = lists};
    if (!lists) return fputs("klein: error: out of memory\n", stderr), EXIT_FAULT;
    kl_request *request = &out->request;
    *request = (kl_request){.size = sizeof *request,
                            .sets = lists,
                            .measures = lists + room,
                            .measure_files = lists + 2 * room,
                            .plugin_folders = lists + 3 * room,
                            .further_files = lists + 4 * room};
    const char **further = lists + 4 * room;
    out->request.pipelines = lists + 5 * room;
    bool help = false, version = false, only_operands = false;
    flag flags[] = {
        {"--set", lists, NULL, true},
        {"--measure", lists + room, NULL, true},
        {"--measures", lists + 2 * room, NULL, true},
        {"--plugins", lists + 3 * room, NULL, true},
        {"--model", &request->model, NULL, false},
        {"--pipeline", lists + 5 * room, NULL, true},
        {"--repeat", &out->request.repeat, NULL, false},
        {"--timeout", &out->request.timeout, NULL, false},
        {"--runner", &request->runner, NULL, false},
        {"--seed", &request->seed, NULL, false},
        {"--threads", &request->threads, NULL, false},
        {"--memory", &request->memory, NULL, false},
        {"--format", &out->format, NULL, false},
        {"--to", &out->to, NULL, false},
        {"--output", &out->output, NULL, false},
        {"--events", &out->request.events, NULL, false},
        {"--until", &out->request.until, NULL, false},
        {"--resume", NULL, &request->resume, false},
        {"--explore", NULL, &out->explore, false},
        {"--quiet", NULL, &out->quiet, false},
        {"--help", NULL, &help, false},
        {"-h", NULL, &help, false},
        {"--version", NULL, &version, false},
        {"--", NULL, &only_operands, false},
    };
    for (int at = 1, status = -1; at < count; at++) {
        if (words[at][0] == '-' && !only_operands) status = read_flag(count, words, &at, flags, KL_COUNT(flags));
        else if (!command_word) command_word = words[at];
        else if (!out->operand) out->operand = words[at];
        else if (access(words[at], F_OK) == 0) *further++ = words[at];
        else
            status = misuse(
                NULL, "`%s` is no file, so it is one argument too many (put quotes round a value that has spaces)",
                words[at]);
        if (status >= 0) return status;
    }
    if (!help && !version) return read_command(command_word, out);
    bool printed = (help ? fputs(HELP, stdout) : printf("klein %s\n", kl_version())) >= 0 && fflush(stdout) == 0;
    return printed ? EXIT_DONE : (perror("klein: error: cannot write to standard output"), EXIT_FAULT);
}
