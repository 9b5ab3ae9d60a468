/* Every file in configs/examples/ works. */
#include "support.h"

#include <glob.h>

SUITE(examples);

Test(examples, all_pass_check) {
    glob_t found;
    cr_assert(glob(SOURCE "/configs/examples/*", 0, NULL, &found) == 0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        const char *path = found.gl_pathv[i];
        if (strstr(path, ".measures") || strstr(path, ".props") || strstr(path, ".csv") || strstr(path, "station.san"))
            continue; /* parts */
        outcome done = klein("check '%s'", path);
        cr_expect(done.status == 0 && done.err[0] == '\0', "%s: %s", path, done.err);
    }
    globfree(&found);
}

/* Closed form of the M/M/1/K queue. */
Test(examples, sizing) {
    json_t *root = klein_json("solve " EXAMPLES "/sizing.ini");
    cr_assert(json_array_size(json_at(root, "runs")) == 4);
    for (size_t run = 0; run < 4; run++) {
        double load = 2.5 / 3, size = 5 * ((double)run + 1),
               lost = (1 - load) * pow(load, size) / (1 - pow(load, size + 1));
        cr_expect(fabs(result_at(root, run, 1).value - lost) < 1e-9 * lost);
    }
}

/* Each station is down 0.01 / 0.51 of the time, and what is shipped is what is let in. */
Test(examples, line) {
    expect_value(EXAMPLES "/line.san", "stations_down", 3 / 51.0);
    expect_value(EXAMPLES "/line.san", "throughput / steady(link[0] < 4)", 1);
}

/* The machine-repair formula, with real faults at the rate 0.09. */
Test(examples, repair) {
    double r = 0.09 / 1.5;
    expect_value(EXAMPLES "/repair.pnpro", "steady(Broken == 0)",
                 1 / (1 + 4 * r + 12 * r * r + 24 * pow(r, 3) + 24 * pow(r, 4)));
}

/* From a separately written chain. */
Test(examples, streak) {
    expect_value(EXAMPLES "/multiprocessor.san --measures " EXAMPLES "/streak.measures", "three_repairs",
                 0.539925315713);
}
