/* The tutorial on plugins works as it is written, and the SDK's reference agrees with the headers. */
#include "support.h"

#include <ctype.h>
#include <glob.h>
#include <stdlib.h>

SUITE(sdk_pages);

static const char *text_between(const char *start, const char *end) {
    cr_assert(end, "no end to: %.60s", start);
    return kl_arena_text(test_arena(), start, (size_t)(end - start));
}

/* Each line that is shown must be in a line of the output, in order. " ... " stands for any text. */
static void expect_shown(const char *shown, const char *output) {
    for (const char *at = output; *shown; shown = strchr(shown, '\n') + 1) {
        const char *line = text_between(shown, strchr(shown, '\n')), *piece = NULL;
        while (!piece || *piece) {
            cr_assert(*at, "expected \"%s\" in: %s", line, output);
            const char *rest = text_between(at, strchrnul(at, '\n'));
            at += strlen(rest) + (at[strlen(rest)] != 0);
            for (piece = line; *piece;) {
                const char *gap = strstr(piece, " ... "), *wanted = gap ? text_between(piece, gap) : piece;
                rest = strstr(rest, wanted);
                if (!rest) break;
                rest += strlen(wanted);
                piece += strlen(wanted) + (gap ? strlen(" ... ") : 0);
            }
        }
    }
}

/* A block of C is the file that its first comment names. One of `sh` is run, and one of `text` is what that printed. */
Test(sdk_pages, the_tutorial_can_be_followed) {
    const char *output = "";
    size_t files = 0, outputs = 0;
    setenv("PATH", TEXT(BUILD "/bin:%s", getenv("PATH")), 1);
    setenv("CFLAGS", "-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror", 1);
    for (const char *at = read_file(SOURCE "/docs/plugins.md"); (at = strstr(at, "\n```"));) {
        const char *body = strchr(at + 1, '\n') + 1, *language = text_between(at + 4, body - 1);
        const char *block = TEXT("%s\n", text_between(body, strstr(body, "\n```")));
        at = body + strlen(block) + 3;
        if (strcmp(language, "c") == 0) {
            write_file(text_between(block + strlen("/* "), strchr(block, ':')), block);
            files++;
        } else if (strcmp(language, "sh") == 0) {
            write_file("step", TEXT("exec 2>&1\n%s", block));
            outcome done = finish_command(start_command("sh -e step", -1));
            cr_assert(done.status == 0, "%s%s", block, done.out);
            output = done.out;
        } else {
            cr_assert_str_eq(language, "text");
            expect_shown(block, output);
            outputs++;
        }
    }
    cr_expect(files >= 3 && outputs >= 3);
}

static bool is_name_part(char c) { return isalnum((unsigned char)c) || c == '_'; }

static bool has_word(const char *text, const char *word) {
    for (const char *at = text; (at = strstr(at, word)); at++)
        if ((at == text || !is_name_part(at[-1])) && !is_name_part(at[strlen(word)])) return true;
    return false;
}

/* All the headers as one text, with blanks for their comments. Each must be on the page, unless that is NULL. */
static const char *declarations(const char *page) {
    glob_t headers;
    const char *all = "";
    cr_assert(glob(SOURCE "/sdk/include/klein/*.h", 0, NULL, &headers) == 0);
    for (size_t i = 0; i < headers.gl_pathc; i++) {
        const char *name = strrchr(headers.gl_pathv[i], '/') + 1;
        cr_expect(!page || strstr(page, TEXT("`%s`", name)), "docs/sdk.md lacks %s", name);
        char *text = TEXT("%s", read_file(headers.gl_pathv[i]));
        for (char *at = text; (at = strstr(at, "/*"));) memset(at, ' ', (size_t)(strstr(at, "*/") + 2 - at));
        all = TEXT("%s%s", all, text);
    }
    globfree(&headers);
    return all;
}

Test(sdk_pages, the_reference_has_every_header_and_no_other) {
    const char *page = read_file(SOURCE "/docs/sdk.md");
    declarations(page);
    for (const char *end = page; (end = strstr(end, ".h`")); end++) {
        const char *start = end;
        while (is_name_part(start[-1])) start--;
        read_file(TEXT(SOURCE "/sdk/include/klein/%s.h", text_between(start, end)));
    }
}

Test(sdk_pages, every_name_that_is_mentioned_is_declared) {
    const char *code = declarations(NULL);
    const char *pages = TEXT("%s%s", read_file(SOURCE "/docs/sdk.md"), read_file(SOURCE "/docs/plugins.md"));
    size_t count = 0;
    for (const char *at = pages, *end; *at; at = end + (end == at)) {
        for (end = at; is_name_part(*end);) end++;
        if (strncasecmp(at, "kl_", 3) != 0) continue;
        cr_expect(has_word(code, text_between(at, end)), "no header declares %s", text_between(at, end));
        count++;
    }
    cr_expect(count > 100);
}

/* A table in the reference whose first title is the name of a struct has a row for each field but `size`. */
Test(sdk_pages, the_reference_has_every_entry_of_each_table) {
    const char *code = declarations(NULL), *page = read_file(SOURCE "/docs/sdk.md");
    static const char *const tables[] = {"formalism", "composer", "measures", "solver",
                                         "study",     "runner",   "writer",   "linear_method"};
    for (size_t i = 0; i < KL_COUNT(tables); i++) {
        const char *rows = strstr(page, TEXT("\n| `kl_%s` |", tables[i]));
        const char *body = strstr(code, TEXT("struct kl_%s {", tables[i]));
        cr_assert(rows && body, "%s", tables[i]);
        rows = text_between(rows, strstr(rows, "\n\n"));
        int depth = 0;
        for (const char *at = strchr(body, ';') + 1; *at != '}'; at++) {
            depth += (*at == '(') - (*at == ')');
            bool ends_field = depth == 0 && (*at == ';' || *at == ',' || (*at == ')' && at[1] == '('));
            const char *start = at;
            while (ends_field && is_name_part(start[-1])) start--;
            const char *field = TEXT("`%s`", text_between(start, at));
            cr_expect(start == at || strstr(rows, field), "docs/sdk.md lacks %s of kl_%s", field, tables[i]);
        }
    }
}
