/* Every reader, on files as editors and other countries write them. Expected values are those of readers.h. */
#include "readers.h"

#include <ctype.h>
#include <iconv.h>
#include <locale.h>
#include <stdlib.h>
#include <sys/inotify.h>
#include <unistd.h>

SUITE(input_files);

static void expect_clean(solution got, const char *what) {
    cr_expect(fabs(got.value - 0.2) < 1e-7 && !*got.messages, "%s: got %g, and: %.400s", what, got.value, got.messages);
}

static solution solve_text(const sample *s, const char *text, bool shouting, const char *format) {
    return solve_sample(s, text, strlen(text), shouting, format);
}

static void expect_all_clean(const char *encoding, const char *mark, const char *line_end) {
    for (const sample *s = SAMPLES; s < SAMPLES + SAMPLE_COUNT; s++) {
        char *in = TEXT("%s%s", mark, replaced(s->text, "\n", line_end));
        size_t in_left = strlen(in), room = 2 * in_left, out_left = room;
        char *bytes = kl_arena_alloc(test_arena(), room, 1), *out = bytes;
        iconv_t converter = iconv_open(encoding, "UTF-8");
        cr_assert(iconv(converter, &in, &in_left, &out, &out_left) == 0 && iconv_close(converter) == 0);
        expect_clean(solve_sample(s, bytes, room - out_left, false, NULL), s->file);
    }
}

Test(input_files, utf_8_with_a_mark) { expect_all_clean("UTF-8", "\uFEFF", "\n"); }
Test(input_files, utf_16_with_a_mark_and_crlf) { expect_all_clean("UTF-16LE", "\uFEFF", "\r\n"); }
Test(input_files, utf_16_with_no_mark) { expect_all_clean("UTF-16BE", "", "\n"); }
Test(input_files, windows_1252_and_cr) { expect_all_clean("WINDOWS-1252", "", "\r"); }

Test(input_files, tabs_indents_long_lines_and_no_last_newline) {
    const char *long_note = TEXT("%070000d", 0), *indent = TEXT("\n\t%300s", "");
    for (const sample *s = SAMPLES; s < SAMPLES + SAMPLE_COUNT; s++) {
        const char *text = replaced(TEXT("%.*s", (int)strlen(s->text) - 1, s->text), "NOTE", long_note);
        if (!strstr(s->file, ".ini")) text = replaced(text, " ", "\t"); /* which has a space in a path */
        text = replaced(replaced(replaced(text, " = ", "\t=\t"), "\n", indent), "0.5", TEXT("%70000s", "0.5"));
        expect_clean(solve_text(s, text, true, NULL), s->file);
    }
}

static void expect_all_named(const char *number, const char *cause) {
    for (const sample *s = SAMPLES; s < SAMPLES + SAMPLE_COUNT; s++) {
        solution got = solve_text(s, replaced(s->text, "0.5", number), false, NULL);
        cr_expect(isnan(got.value) && strstr(got.messages, TEXT("%s:", s->file)) && strstr(got.messages, cause),
                  "%s: got %g, and: %s", s->file, got.value, got.messages);
    }
}

Test(input_files, a_decimal_comma_is_named) { expect_all_named("0,5", "decimal comma"); }
Test(input_files, a_unicode_minus_is_named) { expect_all_named("5e\u22121", "Unicode dash or minus"); }
Test(input_files, curly_quotes_are_named) { expect_all_named("\u201C0.5\u201D", "curly quote"); }

#define MODEL "[model m]\nfile = model.san\n"

static solution solve_project(const char *text) {
    SAN("param x = 1; param X = 0; place a: 0..1; timed fail: exponential(x + X) { when !a; put a; }"
        "timed mend: exponential(2) { take a; } timed wake: passive { } measure down = steady(a);");
    return solve_file(write_file("p.ini", text));
}

Test(input_files, what_is_ambiguous_in_a_project_is_named) {
    const char *cases[][2] = {
        {"[model \u201Cm\u201D]", "p.ini:1:8|curly quote"},
        {"[model m]\nfile = \u201Emodel.san\u201C", "p.ini:2:8|curly quote"},
        {MODEL "[measures]\n\u201Ca b\u201D = steady(a)", "p.ini:4:1|curly quote"},
        {MODEL "[run]\npipeline = gauss\u2013seidel", "p.ini:4:12|Unicode dash"},
        {MODEL "[run]\npipeline = gauss-seidel(max\u2013iterations=9)", "p.ini:4:25|Unicode dash"},
        {MODEL "[run]\npipeline = gauss-seidel(tolerance=0,5)", "p.ini:4:35|decimal comma"},
        {MODEL "[run]\npipeline = explore(cap=5, CAP=6)", "p.ini:4:27|twice"},
        {MODEL "[run]\nmemory = 1,5G", "p.ini:4:10|decimal comma"},
        {MODEL "[run]\nseed = 1\nSEED = 2", "p.ini:5:1|twice"},
        {MODEL "set.x = 1\nSET.x = 2", "p.ini:4:1|twice"},
        {MODEL "[model r]\ncomposer = replicate\nmodel = m\ncount = 2\nCount = 3", "p.ini:7:1|twice"},
        {MODEL "[pipeline auto]\nexplore.cap = 5\nExplore.CAP = 6", "p.ini:5:1|twice"},
        {MODEL "[pipeline auto]\n[pipeline AUTO]", "p.ini:4:1|twice"},
        {MODEL "[parameters]\nx = 1,5e-3", "p.ini:4:5|list of two values"},
        {MODEL "[parameters]\nx = 0,5, 1,5", "p.ini:4:5|list of two values"},
        {MODEL "[parameters]\nx = 1..2 step 1,5", "p.ini:4:5|list of two values"},
    };
    for (size_t i = 0; i < KL_COUNT(cases); i++) expect_phrases(solve_project(cases[i][0]).messages, cases[i][1]);
    write_file("rows.csv", "(case),x\na,1\nb,2\nTotal,3\n");
    expect_phrases(solve_project(MODEL "[study]\nexperiments = rows.csv").messages, "rows.csv:4:1|adds up");
    const char *lists[] = {"0.5,1", "1 / 2, 3,4.5", "0.5, 1..2"};
    for (size_t i = 0; i < KL_COUNT(lists); i++)
        expect_clean(solve_project(TEXT(MODEL "[parameters]\nx = %s", lists[i])), lists[i]);
    cr_expect_str_eq(solve_project(MODEL "[parameters]\nx = 1,2,3").messages, "");
}

Test(input_files, what_is_ambiguous_in_a_model_is_named) {
    const char *cases[][3] = {
        {"a.san", "<?xml version=\"1.0\"?>\n<model/>", "a.san:1:1|M\u00F6bius's editor"},
        {"a.pnml", "<pnml>\n<net id=\u201Cn\u201D/></pnml>", "a.pnml:2:9|curly quote"},
        {"a.pnml", "<pnml>\n<net id='n' id='m'/></pnml>", "a.pnml:2:|id redefined"},
        {"a.dft", "toplevel a;\na lambda=1 lambda=2;", "a.dft:2:12|twice"},
        {"a.pepa", "\n\033[32mP = (a, 1).P;", "a.pepa:2:1|control character"},
        {"a.qn", "station s { rate 1;\nrate 2; }", "a.qn:2:"},
    };
    for (size_t i = 0; i < KL_COUNT(cases); i++)
        expect_phrases(solve_file(write_file(cases[i][0], cases[i][1])).messages, cases[i][2]);
}

static void expect_words_in_capitals(void) {
    const char *projects[] = {
        "[MODEL m]\n  FILE = 'model.san'\n\tFORMALISM = \"SAN\"\nSET.x = \"1 / 4\"\nSET.X = 1 / 4\n[RUN]\nPIPELINE = "
        "p\n"
        "[PIPELINE p]\nSTAGES = EXPLORE | GAUSS-SEIDEL(DIRECTION=AUTO, MAX-ITERATIONS=99)\tAS\tg\ng.TOLERANCE = 1E-9",
        MODEL "[PARAMETERS]\nx = 0.5..2 COUNT 3 LOG\n[STUDY]\nPLUGIN = SWEEP\n[PLUGINS]\nDISABLE = DIRECT",
        MODEL
        "set.x = 0.5\n[model g]\nCOMPOSER = GRAPH\nNODE = p[2] OF m\nSHARE = p[i].a, p[1].a FOR i IN 0..1 IF i < 1",
        MODEL "set.x = 0.5\n[model n]\nfile = model.san\n[model s]\nCOMPOSER = SYNC\nMODELS = m, n\nROUTE = m.fail -> "
              "n.wake WITH 0.5",
    };
    for (size_t i = 0; i < KL_COUNT(projects); i++) expect_clean(solve_project(projects[i]), projects[i]);
    expect_phrases(solve_project(MODEL "[PIPELINE AUTO]\nEXPLORE.CAP = BIG").messages, "`cap` cannot be `BIG`");
}

Test(input_files, built_in_words_in_any_case) { expect_words_in_capitals(); }

/* Turkish has a decimal comma, and its I is not the capital of i. */
Test(input_files, the_locale_of_an_embedding_program_changes_nothing) {
    outcome made = finish_command(start_command("localedef -i tr_TR -f ISO-8859-9 ./own", -1));
    cr_assert(made.status == 0, "localedef, with the package `locales`: %s", made.err);
    const char *formats[] = {"csv", "table"}, *plain[KL_COUNT(formats)];
    for (size_t i = 0; i < KL_COUNT(formats); i++)
        plain[i] = solve_text(SAMPLES, SAMPLES->text, false, formats[i]).written;

    setenv("LOCPATH", realpath(".", (char[4096]){0}), 1);
    cr_assert(setlocale(LC_ALL, "own") && *localeconv()->decimal_point == ',' && tolower('I') != 'i');
    for (size_t i = 0; i < KL_COUNT(formats); i++)
        cr_expect_str_eq(solve_text(SAMPLES, SAMPLES->text, false, formats[i]).written, plain[i]);
    expect_phrases(solve_text(SAMPLES, SAMPLES->text, false, "json").written, "\"value\": 0.");
    cr_expect_str_eq(TEXT("%.1f", 0.5), "0.5");
    for (const sample *s = SAMPLES; s < SAMPLES + SAMPLE_COUNT; s++)
        expect_clean(solve_text(s, s->text, true, NULL), s->file);
    expect_words_in_capitals();
    cr_expect(*localeconv()->decimal_point == ',', "the program's locale was changed");
    cr_assert(setlocale(LC_ALL, "C"));
}

/* The kernel says whether a local file was opened. libxml2 has one loader for files and for addresses. */
Test(input_files, xml_opens_no_dtd_and_no_entity) {
    const char *cases[][3] = {
        {"<!DOCTYPE a SYSTEM 'outside'>", "", NULL},
        {"<!DOCTYPE a PUBLIC 'a' 'outside'>", "&e;", "not defined"},
        {"<!DOCTYPE a [<!ENTITY e SYSTEM 'outside'>]>", "&e;", "entities are not read"},
        {"<!DOCTYPE a [<!ENTITY % e SYSTEM 'outside'> %e;]>", "", "entities are not read"},
        {"<?oasis-xml-catalog catalog='outside'?><?xml-stylesheet href='outside'?>", "", NULL},
        {"", "<include xmlns='http://www.w3.org/2001/XInclude' href='file:///outside'/>", ""},
    };
    int watch = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    cr_assert(inotify_add_watch(watch, write_file("outside", "<!ENTITY e ''>"), IN_OPEN) >= 0);
    char event[256];
    for (const sample *s = SAMPLES; s < SAMPLES + SAMPLE_COUNT; s++) {
        for (size_t i = 0; *s->text == '<' && i < KL_COUNT(cases); i++) {
            const char *text = replaced(s->text, "-->", TEXT("-->%s", cases[i][0]));
            text = replaced(text, "</define-fault-tree>", TEXT("%s</define-fault-tree>", cases[i][1]));
            text = replaced(replaced(text, "</transition>", TEXT("%s</transition>", cases[i][1])), "</nodes>",
                            TEXT("%s</nodes>", cases[i][1]));
            solution got = solve_text(s, replaced(text, "/outside", realpath("outside", (char[4096]){0})), false, NULL);
            if (cases[i][2])
                cr_expect(isnan(got.value) && strstr(got.messages, cases[i][2]), "%s: %s", text, got.messages);
            else expect_clean(got, text);
            cr_expect(read(watch, event, sizeof event) < 0, "opened by %s", text);
        }
    }
    read_file("outside");
    cr_expect(read(watch, event, sizeof event) > 0 && close(watch) == 0);
}
