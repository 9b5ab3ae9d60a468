/* The samples of every reader, and solving them through <klein/host.h>. */
#include "readers.h"

#include <klein/host.h>
#include <klein/source.h>

#include <stdlib.h>
#include <sys/stat.h>

#define NOTE "d\u00E9j\u00E0 NOTE"
#define DOWN "arr\u00EAt"
#define STEADY "steady(" DOWN ")"
#define UNIT(rate)                                                                                           \
    "param rate = " rate "; // " NOTE "\nplace " DOWN ": 0..1;\ntimed fail: exponential(rate) { when !" DOWN \
    "; put " DOWN "; }\ntimed mend: exponential(2) { take " DOWN "; }\n"
#define PRISM(rate)                                                                                                  \
    "ctmc // " NOTE "\nmodule unit\n " DOWN " : [0..1];\n [] " DOWN " = 0 -> " rate " : (" DOWN "' = 1);\n [] " DOWN \
    " = 1 -> 2 : (" DOWN "' = 0);\nendmodule\n"
#define XML "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!-- " NOTE " -->\n"
#define LABEL(name, holder, text) "<" name "><" holder ">" text "</" holder "></" name ">"
#define ARC(id, from, to) "<arc id=\"" id "\" source=\"" from "\" target=\"" to "\"/>\n"
#define PNML(net, holder, end)                                                                                         \
    XML "<pnml>" net "\n<place id=\"up\">" LABEL(                                                                      \
        "initialMarking", holder,                                                                                      \
        "1") "</place>\n<place id=\"" DOWN "\"/>\n"                                                                    \
             "<transition id=\"fail\">" LABEL("rate", holder, "0.5") LABEL(                                            \
                 "timed", holder, "true") "</transition>\n"                                                            \
                                          "<transition id=\"mend\">" LABEL("rate", holder, "2")                        \
                                              LABEL("timed", holder, "true") "</transition>\n" ARC("a", "up", "fail")  \
                                                  ARC("b", "fail", DOWN) ARC("c", DOWN, "mend") ARC("d", "mend", "up") \
                                                      end "</pnml>\n"
#define NET(rate)                                                                         \
    "|0|\n" NOTE "\n|\nf 0 2 0 2 0 0 0\nup 1 1 1 1 1 0\n" DOWN " 0 1 1 1 1 0\nfail " rate \
    " 1 0 1 0 1 1 1 1 1 1 0\n1 1 0 0\n1\n1 2 0 0\n0\nmend 2 1 0 1 0 1 1 1 1 1 1 0\n1 2 0 0\n1\n1 1 0 0\n0\n"
#define MODEL "[model unit\u00E9]\nfile = ../mod\u00E8le simple.san\n"

const sample SAMPLES[] = {
    {"a.san", UNIT("0.5"), .measure = STEADY},
    {"a.spn",
     "place up = 1; // " NOTE "\nplace " DOWN ";\ntimed fail: exponential(0.5) { take up; put " DOWN
     "; }\ntimed mend: exponential(2) { take " DOWN "; put up; }\n",
     .measure = STEADY},
    {"a.pnml",
     PNML("<net id=\"n\" type=\"http://www.pnml.org/version-2009/grammar/ptnet\"><page id=\"g\">", "text",
          "</page></net>"),
     .measure = STEADY},
    {"pipe.xml", PNML("<net>", "value", "</net>"), .measure = STEADY},
    {"a.net", NET("0.5"), .measure = STEADY},
    {"a.def", "|1\n0.5 + 0 * #" DOWN "\n|256\n%\n|" NOTE "\n", STEADY, "a.net", NET("-510"), false},
    {"a.pnpro",
     XML "<project name=\"a\" version=\"121\"><gspn name=\"a\"><nodes>\n<place name=\"up\" marking=\"1\"/>\n"
         "<place name=\"" DOWN "\"/>\n<transition name=\"fail\" type=\"EXP\" delay=\"0.5\"/>\n"
         "<transition name=\"mend\" type=\"EXP\" delay=\"2\"/>\n</nodes><edges>\n"
         "<arc tail=\"up\" head=\"fail\" kind=\"INPUT\"/><arc tail=\"fail\" head=\"" DOWN "\" kind=\"OUTPUT\"/>\n"
         "<arc tail=\"" DOWN "\" head=\"mend\" kind=\"INPUT\"/><arc tail=\"mend\" head=\"up\" kind=\"OUTPUT\"/>\n"
         "</edges></gspn></project>\n",
     .measure = STEADY},
    {"a.pepa", "r = 0.5; % " NOTE "\nUp = (fail, r).Arr\u00EAt;\nArr\u00EAt = (mend, 2).Up;\nUp\n",
     .measure = "steady(Arr\u00EAt)"},
    {"a.prism", PRISM("0.5"), .measure = STEADY},
    {"a.props", "// " NOTE "\n\"dur\u00E9e\": S=? [ " DOWN " > 0.5 ];\n", NULL, "a.sm", PRISM("1 / 2"), true},
    {"a.markov", "state up, " DOWN "; // " NOTE "\ninitial up;\nup -> " DOWN ": 0.5;\n" DOWN " -> up: 2;\n",
     .measure = STEADY},
    {"a.mtx", "%%MatrixMarket matrix coordinate real general\n% " NOTE "\n2 2 4\n1 1 -5e-1\n1 2 0.5\n2 1 2\n2 2 -2\n",
     .measure = "steady(state == 2)"},
    {"a.dft", "toplevel \"" DOWN "\"; // " NOTE "\n\"" DOWN "\" or unit;\nunit lambda=0.5 repair=2;\n",
     .measure = "steady(failed)"},
    {"psa.xml",
     XML "<opsa-mef><define-fault-tree name=\"a\">\n<define-gate name=\"top\"><or><basic-event name=\"" DOWN
         "\"/></or></define-gate>\n<define-basic-event name=\"" DOWN
         "\"><GLM><float value=\"0\"/><float value=\"0.5\"/>"
         "<float value=\"2\"/><system-mission-time/></GLM></define-basic-event>\n</define-fault-tree></opsa-mef>\n",
     .measure = "at(100, failed)"},
    {"a.rbd", "system = series(unit\u00E9); // " NOTE "\nunit\u00E9: lambda=0.5 repair=2;\n",
     .measure = "steady(failed)"},
    {"a.qn", "// " NOTE "\nstation up { rate 0.5; population 1; to " DOWN "; }\nstation " DOWN " { rate 2; to up; }\n",
     .measure = "steady(" DOWN ".jobs)"},
    {"a.measures", "// " NOTE "\nmeasure dur\u00E9e = steady(" DOWN " > 0.5);\n", NULL, "a.san", UNIT("1 / 2"), true},
    {"a.ini", "; " NOTE "\n" MODEL "set.rate = 0.5\n[measures]\ndur\u00E9e = " STEADY "\n", .measure = NULL},
    {"klein/klein.ini", "# " NOTE "\n[pipeline pr\u00E9cis]\nstages = gauss-seidel\ngauss-seidel.tolerance = 0.5e-12\n",
     STEADY, "a.ini", MODEL "set.rate = 1 / 2\n[run]\npipeline = pr\u00E9cis\n", false},
    {"rows.csv", "# " NOTE "\n(d\u00E9tail),unit\u00E9.rate\nun essai, 0.5\n", STEADY, "a.ini",
     MODEL "[study]\nexperiments = rows.csv\n", false},
};
const size_t SAMPLE_COUNT = KL_COUNT(SAMPLES);

const char *replaced(const char *text, const char *old, const char *new) {
    kl_buffer out = {.context = kl_arena_context(test_arena())};
    for (const char *found; (found = strstr(text, old)); text = found + strlen(old))
        kl_buffer_print(&out, "%.*s%s", (int)(found - text), text, new);
    const char *whole = TEXT("%s%s", kl_buffer_text(&out), text);
    kl_buffer_free(&out);
    return whole;
}

static void note(void *data, kl_severity severity, kl_span where, const char *text) {
    solution *got = data;
    kl_location at = where.source ? kl_span_locate(where) : (kl_location){.name = ""};
    if (severity != KL_NOTE)
        got->messages = TEXT("%s%s:%zu:%zu: %s\n", got->messages, at.name, at.line, at.column, text);
}

static solution run(const kl_request *request, const char *format) {
    solution got = {NAN, "", ""};
    kl_context *context = kl_context_create(&(kl_listener){.size = sizeof(kl_listener), .data = &got, .message = note});
    kl_host *host = kl_host_open(context, request);
    const kl_report *report = host ? kl_host_solve(host) : NULL;
    const kl_run_record *first = report && report->runs.count ? report->runs.items[0] : NULL;
    if (!report) note(&got, KL_ERROR, kl_fault_span(context), kl_fault_reason(context));
    if (first && first->outcome == KL_RUN_DONE && first->results.count)
        got.value = first->results.items[0]->answer.value;
    if (report && format) {
        kl_buffer out = {.context = context};
        cr_expect(kl_host_choose_writer(host, format, NULL) == KL_OK && kl_host_write(host, report, &out) == KL_OK);
        got.written = TEXT("%s", kl_buffer_text(&out));
        kl_buffer_free(&out);
    }
    kl_host_close(host);
    kl_context_destroy(context);
    return got;
}

solution solve_file(const char *path) {
    return run(&(kl_request){.size = sizeof(kl_request), .file = path, .threads = "1"}, NULL);
}

static const char *path_of(const char *folder, const char *file, bool shouting) {
    char *path = TEXT("%s/%s", folder, file);
    for (char *at = strrchr(path, '.') + 1; shouting && *at; at++) *at = (char)(*at - 'a' + 'A');
    return path;
}

solution solve_sample(const sample *s, const char *bytes, size_t length, bool shouting, const char *format) {
    static unsigned count;
    const char *folder = TEXT("%s/mes donn\u00E9es %u", realpath(".", (char[4096]){0}), count++);
    cr_assert(mkdir(folder, 0700) == 0 && mkdir(TEXT("%s/klein", folder), 0700) == 0);
    setenv("XDG_CONFIG_HOME", folder, 1);
    write_file("mod\u00E8le simple.san", UNIT("9"));

    /* A file that a project names, and the configuration, must keep their names. */
    bool is_named = s->first_file && strcmp(s->first_file, "a.ini") == 0;
    const char *own = write_bytes(path_of(folder, s->file, shouting && !is_named), bytes, length);
    const char *first_file = s->first_file ? write_file(path_of(folder, s->first_file, shouting), s->first_text) : own;
    return run(&(kl_request){.size = sizeof(kl_request),
                             .file = first_file,
                             .threads = "1",
                             .measures = (const char *[]){s->measure, NULL},
                             .measure_files = (const char *[]){s->is_measures ? own : NULL, NULL}},
               format);
}
