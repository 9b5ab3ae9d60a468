/* Open-PSA models: formulas, names, groups and files. The expected values are closed forms. */
#include "mef.h"

#include <sys/stat.h>

SUITE(open_psa);

#define ABC BASIC(a, NUMBER(0.1)) BASIC(b, NUMBER(0.2)) BASIC(c, NUMBER(0.3))
#define TWO EVENT(a) EVENT(b)
#define THREE TWO EVENT(c)
#define INCLUDE(file, path) "<xi:include href='" file "' xpointer='xpointer(" path ")'/>"

Test(open_psa, connectives) {
    static const known formulas[] = {
        {TAG(and, THREE), 0.006},
        {TAG(or, THREE EVENT(a)), 0.496},
        {TAG(nand, THREE), 0.994},
        {TAG(nor, THREE), 0.504},
        {TAG(not, EVENT(a)), 0.9},
        {TAG(xor, TWO), 0.26},
        {TAG(iff, TWO), 0.74},
        {TAG(imply, TWO), 0.92},
        {"<atleast min='2'>" THREE "</atleast>", 0.098},
        {"<cardinality min='1' max='2'>" THREE "</cardinality>", 0.49},
        {"<event name='c' type='basic-event'/>", 0.3},
        {"<constant value='true'/>", 1},
        {TAG(or, "<constant value='false'/>" TAG(and, EVENT(c) TAG(not, TAG(or, TWO)))), 0.3 * 0.72},
    };
    known measures[KL_COUNT(formulas)];
    const char *text = ABC;
    for (size_t i = 0; i < KL_COUNT(formulas); i++) {
        text = TEXT("%s<define-gate name='g%zu'>%s</define-gate>", text, i, formulas[i].text);
        measures[i] = (known){TEXT("at(1, g%zu)", i), formulas[i].value};
    }
    expect_measures(write_tree(text), measures, KL_COUNT(measures));
}

Test(open_psa, private_names_come_first) {
    const char *outer = GATE(top, TAG(and, EVENT(a) EVENT(C.g) EVENT(T.C.b))) BASIC(a, NUMBER(0.5));
    const char *remarks = "<label>A part</label><attributes><attribute name='room' value='1'/></attributes>";
    const char *inner = GATE(g, EVENT(a)) BASIC(a, USE(p)) PARAMETER(p, NUMBER(0.25));
    const char *shown = "<define-basic-event name='b' role='public'>" USE(T.p) "</define-basic-event>";
    const char *part =
        TEXT("<define-component name='C' role='private'>%s%s%s</define-component>", remarks, inner, shown);
    const char *file = write_tree(TEXT("%s%s" PARAMETER(p, NUMBER(0.9)), outer, part));
    EXPECT_MEASURES(file, {"at(1, failed)", 0.5 * 0.25 * 0.9}, {"at(1, \"T.C.a\")", 0.25}, {"at(1, b)", 0.9});
    EXPECT_MEASURES(TEXT("%s --set T.C.p=0.5", file), {"at(1, failed)", 0.5 * 0.5 * 0.9});
}

Test(open_psa, example_and_its_settings) {
    double pump = -expm1(-2e-5 * 1000), own = 0.95 * pump, common = 0.05 * pump;
    double rest = exp(-2e-7 * 1000) * (1 + 0.02 * expm1(-4e-6 * 1000));
    json_t *root = klein_json("solve " EXAMPLES "/cooling.xml --set Maintenance=0,1 --set pump_rate=2e-5 --set "
                              "mission_time=1000 --measure 'at(mission_time, failed)'");
    cr_expect(fabs(result_at(root, 0, 0).value - (1 - rest * (1 - common) * (1 - own * own))) < 1e-12);
    cr_expect(fabs(result_at(root, 1, 0).value - (1 - rest * (1 - common) * (1 - own))) < 1e-12);
    expect_refusal("check " EXAMPLES "/cooling.xml --set Maintenance=2", "0 or 1");
}

#define GROUP(model, levels)                                                                   \
    "<define-CCF-group name='G' model='" model                                                 \
    "'>" TAG(members, "<basic-event name='a'/><basic-event name='b'/><basic-event name='c'/>") \
        TAG(distribution, NUMBER(0.1)) TAG(factors, levels) "</define-CCF-group>"
#define FACTOR(value) TAG(factor, NUMBER(value))

Test(open_psa, common_causes) {
    static const struct {
        const char *text;
        double shares[3];
    } groups[] = {
        {GROUP("beta-factor", FACTOR(0.2)), {0.8, 0, 0.2}},
        {GROUP("MGL", FACTOR(0.2) FACTOR(0.25)), {0.8, 0.075, 0.05}},
        {GROUP("alpha-factor", FACTOR(0.7) FACTOR(0.2) FACTOR(0.1)), {0.7 / 1.4, 0.2 / 1.4, 0.3 / 1.4}},
        {GROUP("phi-factor", "<factor level='2'>" NUMBER(0.3) "</factor><factor level='1'>" NUMBER(0.7) "</factor>"),
         {0.7, 0.3, 0}},
    };
    for (size_t i = 0; i < KL_COUNT(groups); i++) {
        double one = 1 - 0.1 * groups[i].shares[0], two = 1 - 0.1 * groups[i].shares[1],
               all = 1 - 0.1 * groups[i].shares[2];
        EXPECT_MEASURES(write_tree(TEXT(GATE(top, TAG(or, THREE)) "%s", groups[i].text)),
                        {"at(1, a)", 1 - one * two * two * all}, {"at(1, failed)", 1 - pow(one * two, 3) * all});
    }
}

Test(open_psa, too_many_combinations) {
    const char *members = "", *factors = "";
    for (int i = 0; i < 20; i++) {
        members = TEXT("%s<basic-event name='e%d'/>", members, i);
        factors = TEXT("%s" FACTOR(0.05), factors);
    }
    expect_refusal(
        TEXT("check %s", write_tree(TEXT("<define-CCF-group name='G' model='alpha-factor'>" TAG(members, "%s")
                                             TAG(distribution, NUMBER(0.1)) TAG(factors, "%s") "</define-CCF-group>",
                                         members, factors))),
        "100000 combinations");
}

Test(open_psa, several_tops_and_what_is_left_out) {
    write_mef("model.xml", TREE(GATE(inner, EVENT(a)) GATE(one, EVENT(inner)) GATE(two, EVENT(b)) ABC
                                "<define-parameter name='p' unit='fit'>" NUMBER(
                                    3) "</define-parameter>") "<define-event-tree name='E'/>");
    expect_phrases(klein("check model.xml").err, "the first, `one`|(`two`)|event trees are left out|not converted");
    write_file("top.ini", "[model m]\nfile = model.xml\ntop = two\n");
    EXPECT_MEASURES("top.ini", {"at(1, failed)", 0.2}, {"at(1, one)", 0.1});
}

Test(open_psa, several_files) {
    cr_assert(mkdir("sub dir", 0700) == 0);
    write_mef("tree.xml", TREE(GATE(top, TAG(and, TWO))));
    write_mef("sub dir/data.xml", DATA(BASIC(a, NUMBER(0.5)) INCLUDE("b.xml", "/opsa-mef/model-data/*")));
    write_mef("sub dir/b.xml", DATA(BASIC(b, NUMBER(0.2))));
    write_mef("all.xml", INCLUDE("tree.xml", "/opsa-mef/*") INCLUDE("sub%20dir/data.xml", "/opsa-mef/*"));
    write_file("both.ini", "[model m]\nfile = sub dir/data.xml\nfile = tree.xml\n");
    write_file("project.xml", TAG(scram, TAG(model, TAG(file, "all.xml"))
                                             TAG(options, TAG(limits, "<mission-time>48</mission-time>"))));
    EXPECT_MEASURES("tree.xml 'sub dir/data.xml'", {"at(1, failed)", 0.1});
    EXPECT_MEASURES("both.ini", {"at(1, failed)", 0.1});
    EXPECT_MEASURES("project.xml", {"mission_time * at(1, failed)", 4.8});
    expect_refusal("check tree.xml ./tree.xml", "given twice");
    expect_refusal("check tree.xml all.xml", "`T` is defined twice|tree.xml:2");
    expect_refusal("check both.ini tree.xml", "project both.ini|`file =`");
    expect_refusal("check " QUEUE " tree.xml", "`san` model is one file");
    write_file("a.dft", "toplevel A; A lambda=1;");
    expect_refusal("check a.dft tree.xml", "only an Open-PSA model");
}

Test(open_psa, faults_have_their_place) {
    static const char *const faults[][2] = {
        {GATE(g, "\n" TAG(adn, TWO)) ABC, "3:1|did you mean `and`"},
        {GATE(g, "\n<event nmae='a'/>") ABC, "3:1|did you mean `name`"},
        {GATE(g, "\n" EVENT(pmup)) BASIC(pump, ""), "3:14|did you mean `pump`"},
        {GATE(g, "\n<gate name='a'/>") ABC, "3:13|is a basic event"},
        {GATE(g, "<atleast min='2'>" TWO "\n" EVENT(a) "</atleast>") ABC, "3:14|twice"},
        {GATE(g, "\n<atleast min='3'>" TWO "</atleast>") ABC, "3:15|from 0 to 2"},
        {GATE(g, "\n" TAG(xor, THREE)) ABC, "3:1|two arguments"},
        {GATE(g, EVENT(h)) GATE(h, "\n" EVENT(g)), "3:14|cycle"},
        {BASIC(a, "\n0.1"), "3:1|text has no meaning"},
        {BASIC(a, "\n" NUMBER(1.5)), "3:1|from 0 to 1"},
        {BASIC(a, "\n<float value='0,1'/>"), "3:15|not a number"},
        {BASIC(a, TAG(abs, "\n" TAG(log, NUMBER(0)))), "3:1|<log> needs"},
        {PARAMETER(p, USE(q)) PARAMETER(q, "\n" USE(p)), "3:18|`p` -> `q` -> `p`"},
        {BASIC(a, "\n<extern-function name='f'/>"), "3:1|run code"},
        {GROUP("phi-factor", FACTOR(0.5) FACTOR(0.4)), "2:|sum to 1"},
        {"\n<define-substitution name='s'/>", "3:1|substitutions"},
        {"\n" INCLUDE("model.xml", "/opsa-mef/*"), "3:19|include itself"},
        {ABC, "1:1|no gate"},
    };
    for (size_t i = 0; i < KL_COUNT(faults); i++)
        expect_refusal(TEXT("check %s", write_tree(faults[i][0])), TEXT("model.xml:%s", faults[i][1]));
}
