/* How far symmetry lumps. State counts are those of orbits, by Burnside's lemma, and values are closed forms. */
#include "support.h"

SUITE(symmetry);

#define SWITCH                                                      \
    "place on: 0..1 = 0; place a = 0; place b = 0; place c = 0;\n"  \
    "place d = 0; timed up: exponential(1) { when !on; on = 1; }\n" \
    "timed down: exponential(3) { take on; }\n"

static const char *project(const char *node, const char *sections) {
    write_file("node.san", node);
    return write_file("p.ini", TEXT("[model node]\nfile = node.san\n%s", sections));
}

static const char *copies(const char *node, unsigned count, const char *common) {
    return project(node, TEXT("[model all]\ncomposer = replicate\nmodel = node\ncount = %u\n%s\n", count, common));
}

static const char *graph(const char *keys) { return project(SWITCH, TEXT("[model g]\ncomposer = graph\n%s\n", keys)); }

static double states_for(const char *measure) {
    return number_at(klein_json("solve p.ini --pipeline explore --measure '%s'", measure), "runs/0/stages/0/states");
}

Test(symmetry, replicas_nest) {
    project(SWITCH, "[model rack]\ncomposer = replicate\nmodel = node\ncount = 3\n"
                    "[model room]\ncomposer = replicate\nmodel = rack\ncount = 4\n"
                    "[model site]\ncomposer = replicate\nmodel = room\ncount = 2\n");
    expect_states("p.ini", 35 * 36 / 2.0);
    expect_states("p.ini --model room --pipeline 'explore(symmetry=off)'", 4096);
    expect_value("p.ini", "steady(sum(site, sum(room, all(rack, on))))", 8 / 64.0);
    expect_value("p.ini", "steady(fires(site.room.rack.up))", 24 * 0.75);
}

Test(symmetry, a_measure_keeps_what_is_sound) {
    copies(SWITCH, 10, "");
    cr_expect(states_for("steady(sum(all, on))") == 11);
    cr_expect(states_for("steady(all[4].on)") == 20);
    cr_expect(states_for("steady(fires(all[4].up))") == 20);
    cr_expect(states_for("steady(all[0].on && all[7].on)") == 27);
    cr_expect(states_for("steady(all[0].on > all[7].on)") == 36);
    cr_expect(states_for("steady(sum(i in 0..9, i * all[i].on))") == 1024);
    expect_value("p.ini", "steady(all[0].on > all[7].on)", 3 / 16.0);
    expect_value("p.ini", "steady(sum(i in 0..9, all[i].on > all[(i + 1) % 10].on))", 30 / 16.0);
}

Test(symmetry, observers_follow_replicas) {
    copies(SWITCH "observer ever: 0..1 = 0 { on up { ever = 1; } }", 6, "");
    cr_expect(states_for("at(1, sum(all, ever))") == 28);
    expect_value("p.ini", "at(1, sum(all, ever))", 6 * (1 - exp(-1)));
    expect_value("p.ini", "at(1, all[2].ever)", 1 - exp(-1));
}

Test(symmetry, initial_choices_are_lumped_as_they_are_made) {
    copies(SWITCH "initial { case 0.3 { on = 1; } case else { } }", 120, "");
    expect_states("p.ini", 121);
    expect_value("p.ini", "at(0, pow(sum(all, on), 2))", 120 * 0.21 + 36 * 36);
}

Test(symmetry, rings_and_tori) {
    expect_states(graph("node = p[6] of node\nshare = p[i].a, p[(i + 1) % 6].b for i in 0..5"), 14);
    cr_expect(states_for("steady(p[0].on && p[3].on)") == 36);
    cr_expect(states_for("steady(p[0].on)") == 64);
    expect_states(graph("node = p[6] of node\nshare = p[i].a, p[i + 1].b for i in 0..4"), 64);
    expect_states(graph("node = p[3][3] of node\n"
                        "share = p[i][k].a, p[(i + 1) % 3][k].b for i in 0..2, k in 0..2\n"
                        "share = p[i][k].c, p[i][(k + 1) % 3].d for i in 0..2 for k in 0..2"),
                  64);
    expect_value("p.ini", "steady(sum(p, on))", 9 / 4.0);
}

/* Switches that join their row and their column: binary matrices up to the order of each (OEIS A028657). */
Test(symmetry, large_groups_are_not_listed) {
    const char *grid = "node = p[%d][%d] of node\nshare = p[i][0].a, p[i][k].a for i in 0..%d, k in 0..%d\n"
                       "share = p[0][k].b, p[i][k].b for i in 0..%d, k in 0..%d";
    expect_states(graph(TEXT(grid, 3, 3, 2, 2, 2, 2)), 36);
    expect_states(graph(TEXT(grid, 2, 9, 1, 8, 1, 8)), 125);
    expect_value("p.ini", "steady(sum(p, on))", 18 / 4.0);
    expect_value("p.ini", "steady(p[1][4].on * sum(p, on))", (1 + 17 / 4.0) / 4);
    cr_expect(states_for("steady(p[1][4].on)") == 4 * 165);
    expect_states(graph("node = p[200] of node\nshare = p.a"), 201);
    expect_states(graph("node = p[40] of node\nshare = p[i].a, p[k].a for i in 0..39, k in 0..39 if i < k"), 41);
}

Test(symmetry, uses_of_a_macro) {
    const char *text =
        "place here = 0; place there = 0;\n"
        "macro lamp(in mains) { param r = 1; place on: 0..1 = 0;\n"
        "  timed up: exponential(r + mains) { when !on; on = 1; } timed down: exponential(3) { take on; } }\n"
        "macro pair(in mains) { use one = lamp(mains); use two = lamp(mains); }\n"
        "for i in 0..4 { use a[i] = lamp(here); }\n";
    expect_states(SAN(text), 6);
    expect_value("model.san", "steady(sum(a, on))", 5 / 4.0);
    expect_states(SAN(TEXT("%s use b = lamp(there); use c = lamp(here) with r = 2; use d = lamp(here);", text)), 28);
    expect_states(SAN(TEXT("%s use b = pair(here); use c = pair(here);", text)), 36);
}

#define RACE                                                                 \
    "place token = 1; place s: {idle, waiting, busy} = waiting;\n"           \
    "instant grab { when s == waiting; take token; s = busy; }\n"            \
    "timed leave: exponential(2) { when s == busy; s = idle; put token; }\n" \
    "timed return: exponential(1) { when s == idle; s = waiting; }\n"

/* Which replica gets the token is left open. The value is the machine-repair formula. */
Test(symmetry, well_specified_up_to_symmetry) {
    copies(RACE, 3, "common = token");
    expect_value("p.ini", "steady(token)", 1 / (1 + 1.5 + 1.5 + 0.75));
    expect_sampled("p.ini --pipeline simulate", "steady(token)", 1 / (1 + 1.5 + 1.5 + 0.75));
    expect_refusal("solve p.ini --pipeline 'explore(symmetry=off)' --measure 'steady(token)'", "not well-specified");
    expect_refusal("solve p.ini --measure 'steady(all[0].s == busy)'", "not well-specified");
    expect_refusal("solve p.ini --pipeline simulate --measure 'steady(all[0].s == busy)'", "not well-specified");

    /* Clocks of different ages tell the waiting replicas apart. */
    copies(RACE "timed tire: uniform(1, 2) { when s == waiting; s = idle; }", 3, "common = token");
    expect_refusal("solve p.ini --measure 'steady(token)'", "not well-specified");
}

Test(symmetry, check_shows_the_tree) {
    expect_phrases(klein("check " EXAMPLES "/plant.ini").out,
                   "composition:|\nplant |\n  shop |\n    5 × machine|\n  crew |120: any order of 5 in shop");
    expect_phrases(klein("check " EXAMPLES "/plant.ini --measure 'steady(shop[0].state)'").out, "24: any order of 4");
}
