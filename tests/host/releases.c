/* What users wrote, built and stored with each release still works. Expected values are that release's own results, in
 * tests/frozen, and for its plugins the closed forms of a unit that is up for 6/7 of the time. */
#include "support.h"

#include <stdlib.h>
#include <unistd.h>

SUITE(releases);

#define FROZEN SOURCE "/tests/frozen/"
static const char *const RELEASES[] = {"0.1"};
#define EACH_RELEASE(release) \
    for (const char *const *release = RELEASES; release < RELEASES + KL_COUNT(RELEASES); release++)

static bool is_among(const char *key, const char *words) { return strstr(words, TEXT(" %s ", key)) != NULL; }

static void expect_tables(json_t *old, json_t *new, const char *path) {
    for (size_t i = 0; i < json_array_size(old); i++) {
        json_t *table = json_array_get(old, i), *found = NULL, *columns = json_object_get(table, "columns");
        for (size_t k = 0; !found && k < json_array_size(new); k++)
            if (json_equal(json_object_get(json_array_get(new, k), "name"), json_object_get(table, "name")))
                found = json_array_get(new, k);
        cr_assert(json_array_size(json_object_get(found, "rows")), "%s/%zu is gone or empty", path, i);
        for (size_t k = 0; k < json_array_size(columns); k++)
            cr_expect(json_equal(json_array_get(columns, k), json_array_get(json_object_get(found, "columns"), k)),
                      "%s/%zu has lost its column %zu", path, i, k);
    }
}

static double error_of(json_t *result) { return json_number_value(json_object_get(result, "error")); }

/* A later release may add keys and columns, choose other solvers, and be more precise. */
static void expect_kept(json_t *old, json_t *new, const char *path, double slack) {
    cr_assert(new, "%s is gone", path);
    if (json_is_array(old)) {
        cr_assert_eq(json_array_size(old), json_array_size(new), "%s has another length", path);
        for (size_t i = 0; i < json_array_size(old); i++)
            expect_kept(json_array_get(old, i), json_array_get(new, i), TEXT("%s/%zu", path, i), 0);
    } else if (json_is_number(old) && json_is_number(new)) {
        double a = json_number_value(old), b = json_number_value(new);
        cr_expect(fabs(a - b) <= slack + 1e-9 * fabs(a), "%s was %.12g and is %.12g", path, a, b);
    } else if (!json_is_object(old)) {
        cr_expect(json_equal(old, new), "%s has changed", path);
    }
    for (void *at = json_object_iter(old); at; at = json_object_iter_next(old, at)) {
        const char *key = json_object_iter_key(at), *inner = TEXT("%s/%s", path, key);
        json_t *was = json_object_iter_value(at), *is = json_object_get(new, key);
        if (strcmp(key, "tables") == 0) expect_tables(was, is, inner);
        else if (strcmp(key, "stages") == 0) cr_expect(json_is_array(is), "%s is gone", inner);
        else if (is_among(
                     key,
                     " klein version file summary error error_kind lower upper seconds peak_bytes bits_per_state "))
            cr_expect(is && json_is_string(was) == json_is_string(is), "%s is gone, or of another type", inner);
        else expect_kept(was, is, inner, strcmp(key, "value") == 0 ? 2 * (error_of(old) + error_of(new)) : 0);
    }
}

static void expect_like_stored(const char *stored_path, const char *text) {
    const char *stored = read_file(stored_path);
    if (strstr(stored_path, ".csv")) {
        cr_expect(strncmp(stored, text, strcspn(stored, "\r\n")) == 0, "the header of %s is now: %s", stored_path,
                  text);
        return;
    }
    json_t *old = json_loads(stored, 0, NULL), *new = json_loads(text, 0, NULL);
    cr_assert(json_object_size(old) > 0, "%s", stored_path);
    expect_kept(old, new, stored_path, 0);
    json_decref(old);
    json_decref(new);
}

Test(releases, models_projects_and_flags_give_their_results) {
    EACH_RELEASE(release) {
        cr_assert(chdir(TEXT(FROZEN "%s/inputs", *release)) == 0);
        size_t count = 0;
        for (char *rows = TEXT("%s", read_file("../commands.tsv")); rows && *rows; count++) {
            const char *name = strsep(&rows, "\t");
            outcome done = klein("%s --format %s", strsep(&rows, "\n"), strchr(name, '.') + 1);
            cr_assert_eq(done.status, 0, "%s: %s", name, done.err);
            expect_like_stored(TEXT("../results/%s", name), done.out);
        }
        cr_assert(count > 0);
    }
}

Test(releases, an_unfinished_study_resumes) {
    EACH_RELEASE(release) {
        const char *folder = TEXT(FROZEN "%s", *release);
        const char *copy = TEXT("cp '%s/inputs/queue.san' '%s/results/study.json.journal' .", folder, folder);
        cr_assert_eq(finish_command(start_command(copy, -1)).status, 0);
        outcome done = klein("solve queue.san --set 'lambda=1..2 count 6' --set size=40 --output study.json --resume");
        cr_assert_eq(done.status, 0, "%s", done.err);
        expect_phrases(done.err, "has 3 finished experiments");
        expect_like_stored(TEXT("%s/results/study.json", folder), read_file("study.json"));
    }
}

static void expect_code_works(const char *release, const char *way) {
    static const char *const cases[][2] = {
        {"machines.pools", "1.714285"},
        {"pair.ini", "0.72"},
        {"unit.san --measures unit.phrases", "1251.4285"},
        {"unit.san --pipeline old-solver", "0.85714|old-solver"},
        {"unit.ini", "0.142857"},
        {"unit.san --set repair=1,6 --runner old-runner", "0.857142"},
        {"unit.san --format old-writer", "available|0.857142"},
    };
    const char *built = TEXT(BUILD "/tests/frozen/%s/%s", release, way);
    cr_assert(chdir(TEXT(FROZEN "%s/inputs", release)) == 0);
    for (size_t i = 0; i < KL_COUNT(cases); i++) {
        outcome done = klein("solve %s --plugins '%s'", cases[i][0], built);
        cr_expect_eq(done.status, 0, "%s: %s", cases[i][0], done.err);
        expect_phrases(done.out, cases[i][1]);
    }
    expect_phrases(finish_command(start_command(TEXT("'%s/embed' queue.san size=1", built), -1)).out, "length = 0.4 ");
}

Test(releases, binaries_still_run) { EACH_RELEASE(release) expect_code_works(*release, "binary"); }

Test(releases, sources_still_build_and_run) { EACH_RELEASE(release) expect_code_works(*release, "source"); }
