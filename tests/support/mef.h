/* Shorthand for writing Open-PSA models. */
#ifndef TESTS_MEF_H
#define TESTS_MEF_H

#include "support.h"

#define TAG(name, body) "<" #name ">" body "</" #name ">"
#define DEFINE(kind, name, body) "<define-" kind " name='" #name "'>" body "</define-" kind ">"
#define GATE(name, formula) DEFINE("gate", name, formula)
#define BASIC(name, expression) DEFINE("basic-event", name, expression)
#define PARAMETER(name, expression) DEFINE("parameter", name, expression)
#define TREE(body) DEFINE("fault-tree", T, body)
#define DATA(body) "<model-data>" body "</model-data>"
#define EVENT(name) "<event name='" #name "'/>"
#define USE(name) "<parameter name='" #name "'/>"
#define NUMBER(value) "<float value='" #value "'/>"
#define TIME "<system-mission-time/>"

/* Writes a file whose body starts on line 2, and returns its path. */
static inline const char *write_mef(const char *path, const char *body) {
    return write_file(path, TEXT("<opsa-mef xmlns:xi='http://www.w3.org/2001/XInclude'>\n%s\n</opsa-mef>\n", body));
}

static inline const char *write_tree(const char *body) { return write_mef("model.xml", TEXT(TREE("%s"), body)); }

typedef struct {
    const char *text;
    double value;
} known;

/* Answers all the measures in one run. Each must be within 1e-9 of its value, relatively. */
static inline void expect_measures(const char *arguments, const known *measures, size_t count) {
    for (size_t i = 0; i < count; i++) arguments = TEXT("%s --measure 'm%zu = %s'", arguments, i, measures[i].text);
    json_t *root = klein_json("solve %s", arguments);
    for (size_t i = 0; i < count; i++) {
        double got = result_at(root, 0, i).value;
        cr_expect(fabs(got - measures[i].value) <= 1e-9 * fabs(measures[i].value), "%s: got %.15g, expected %.15g",
                  measures[i].text, got, measures[i].value);
    }
}

#define EXPECT_MEASURES(arguments, ...) \
    expect_measures(arguments, (known[]){__VA_ARGS__}, sizeof((known[]){__VA_ARGS__}) / sizeof(known))

#endif
