/* The man page and the bash completion keep up with `klein --help`. */
#include "support.h"

SUITE(help);

/* What bash offers for the last of these words, one on each line and after a first line end. */
static const char *offers(const char *words) {
    write_file("try.bash", TEXT("source '" SOURCE "/packaging/klein.bash'\nCOMP_WORDS=(klein %s)\n"
                                "COMP_CWORD=$((${#COMP_WORDS[@]} - 1))\n_klein '" BUILD "/bin/klein'\n"
                                "printf '\\n%%s' \"${COMPREPLY[@]}\" ''\n",
                                words));
    outcome done = finish_command(start_command("bash try.bash", -1));
    cr_assert(done.status == 0 && !done.err[0], "%s", done.err);
    return done.out;
}

/* Without its backslashes and quotes, and with a space before each line end. */
static const char *plain_man_page(void) {
    outcome done =
        finish_command(start_command("sed 's/[\\\\\"]//g; s/,/ /; s/$/ /' '" SOURCE "/packaging/klein.1'", -1));
    cr_assert(done.status == 0);
    return done.out;
}

static const char *word_at(const char *at) { return TEXT("%.*s", (int)strspn(at, "abcdefghijklmnopqrstuvwxyz-"), at); }

Test(help, every_command_and_flag_is_in_the_man_page_and_the_completion) {
    const char *help = klein("--help").out, *page = plain_man_page(), *commands = offers("''"), *flags = offers("--");
    int command_count = 0, flag_count = 0;
    for (const char *at = help; (at = strstr(at, "\n  klein ")); at++, command_count++) {
        const char *name = word_at(at + strlen("\n  klein "));
        cr_expect(strstr(page, TEXT(".BI klein %s ", name)), "the man page lacks %s", name);
        cr_expect(strstr(commands, TEXT("\n%s\n", name)), "the completion lacks %s", name);
        flags = TEXT("%s%s", flags, offers(TEXT("%s --", name)));
    }
    for (const char *at = help; (at = strstr(at, "--")); at += 2, flag_count++) {
        cr_expect(strstr(page, TEXT(" %s ", word_at(at))), "the man page lacks %s", word_at(at));
        cr_expect(strstr(flags, TEXT("\n%s\n", word_at(at))), "the completion lacks %s", word_at(at));
    }
    cr_expect(command_count >= 7 && flag_count >= 20);
}

Test(help, completion_offers_values) {
    write_file("a model.san", "");
    cr_expect_str_eq(offers("solve a"), "\na model.san\n");
    cr_expect_str_eq(offers("solve x --format js"), "\njson\n");
    cr_expect_str_eq(offers("compare x --pipeline = gau"), "\ngauss-seidel\n");
    cr_expect_str_eq(offers("plugins pep"), "\npepa\n");
    cr_expect_str_eq(offers("new-plugin s"), "\nsolver\nstudy\n");
    cr_expect_str_eq(offers("solve x --seed ''"), "\n");
}
