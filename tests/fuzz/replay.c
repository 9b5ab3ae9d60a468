/* Gives each reader its part of the corpus. An input whose name starts with `bad-` must be refused with a message that
 * says where, and any other must be read. */
#include "support.h"
#include "targets.h"

#include <glob.h>
#include <sys/stat.h>
#include <unistd.h>

SUITE(fuzz);

static void replay(const reader *r, const char *path) {
    struct stat status;
    cr_assert(stat(path, &status) == 0);
    verdict v = readers_try(r, read_file(path), (size_t)status.st_size);
    bool is_bad = strncmp(strrchr(path, '/'), "/bad-", 5) == 0;
    cr_expect(v.is_sound && v.status == (is_bad ? KL_FAILED : KL_OK), "%s ends with %d: %s", path, v.status, v.message);
}

Test(fuzz, the_corpus_is_read_or_refused) {
    size_t replayed = 0;
    glob_t found;
    cr_assert(mkdir("inputs", 0700) == 0 && chdir("inputs") == 0 && readers_start(BUILD, SOURCE "/tests/fuzz/beside"));
    for (const reader *r = READERS; r < READERS + READER_COUNT; r++) {
        cr_assert(glob(TEXT(SOURCE "/tests/fuzz/corpus/%s/*", r->name), 0, NULL, &found) == 0, "%s has none", r->name);
        for (size_t i = 0; i < found.gl_pathc; i++, replayed++) replay(r, found.gl_pathv[i]);
        globfree(&found);
    }
    cr_assert(glob(SOURCE "/tests/fuzz/corpus/*/*", 0, NULL, &found) == 0);
    cr_expect_eq(replayed, found.gl_pathc, "a folder of the corpus has no reader");
    globfree(&found);
}
