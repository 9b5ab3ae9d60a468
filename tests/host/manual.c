/* The commands that the README and docs/ show all work. */
#include "support.h"

#include <glob.h>
#include <unistd.h>

SUITE(manual);

Test(manual, commands_succeed) {
    glob_t pages;
    size_t count = 0;
    cr_assert(symlink(SOURCE "/configs", "configs") == 0 && glob(SOURCE "/README.md", 0, NULL, &pages) == 0 &&
              glob(SOURCE "/docs/*.md", GLOB_APPEND, NULL, &pages) == 0);
    for (size_t i = 0; i < pages.gl_pathc; i++)
        for (const char *line = read_file(pages.gl_pathv[i]); (line = strstr(line, "\n$ klein ")); count++) {
            line += strlen("\n$ klein ");
            const char *command = TEXT("%.*s", (int)strcspn(line, "\n"), line), *file = strstr(command, "--output ");
            outcome done = klein("%s", command);
            cr_expect(done.status == 0 && *(file ? read_file(file + strlen("--output ")) : done.out), "%s: %.60s: %s",
                      pages.gl_pathv[i], line, done.err);
        }
    globfree(&pages);
    cr_expect(count >= 5);
}
