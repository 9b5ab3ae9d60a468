/* Reads GreatSPN's .net file: a line of counts, and then the marking parameters, places, rate parameters, priority
 * groups and transitions. These refer to each other by position. */
#include "def.h"
#include "greatspn.h"
#include "lines.h"
#include "net.h"

#include <klein/delay.h>

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* Numbers with a meaning of their own. */
enum {
    TEMPLATE = -7134,     /* the value of a parameter that has none */
    IN_DEF = -510,        /* the rate of a transition whose function is in the .def file */
    DETERMINISTIC = 127,  /* in place of a priority group */
    PARAMETER_ARC = 20000 /* added to the position of the marking parameter that is an arc's multiplicity */
};

typedef struct {
    lines in;
    kl_arena *arena;
    const kl_reading *reading;
    kl_translator *translator;
    kl_codes markings, places, rates, priorities;
    def_file def;
} reader;

static bool is_sound(const reader *r) { return kl_fault_status(r->in.context) == KL_OK; }

/* Goes to the next line and takes its name, without the tags after `|` that only composing nets uses. */
static kl_span take_name(reader *r, const char *what) {
    kl_span name = lines_next(&r->in, what) ? lines_word(&r->in, what) : KL_NOWHERE;
    return kl_span_part(name, 0, strcspn(kl_span_text(name), "| \t\n"));
}

/* Passes the coordinates, and the list of layers that a 0 ends. */
static void pass_drawing(reader *r, int coordinates) {
    while (coordinates--) lines_number(&r->in, "a coordinate");
    while (r->in.line.length && lines_count(&r->in, "a layer") != 0) continue;
}

/* What may follow the layers: two coordinates and a colour, a guard or a multiplicity. It may be empty. */
static kl_span take_label(reader *r) {
    for (int i = 0; i < 2 && r->in.line.length; i++) lines_number(&r->in, "a coordinate");
    return r->in.line;
}

static const kl_code *entry(const reader *r, const kl_codes *list, double position, const char *what, kl_span span) {
    if (kl_number_is_whole(position) && position >= 1 && position <= (double)list->count)
        return list->items[(size_t)position - 1];
    kl_fail(r->in.context, span, "this refers to %s %s, but the net has %zu", what, kl_number_text(position).text,
            list->count);
    return NULL;
}

static bool read_parameter(reader *r, kl_codes *list, bool whole) {
    kl_span span = take_name(r, whole ? "a marking parameter" : "a rate parameter");
    double value = lines_number(&r->in, "the parameter's value");
    pass_drawing(r, 2);
    const char *name = lines_finish(&r->in) ? kl_span_copy(r->arena, span) : NULL;
    if (!name) return false;
    if (!r->reading->parameters->find(r->reading->parameters, name, &value) && value == TEMPLATE)
        kl_fail(r->in.context, span, "the template `%s` has no value: give it one with --set %s=VALUE", name, name);
    if (whole && !kl_number_is_whole(value))
        kl_fail(r->in.context, span, "`%s` is %s, where a whole number is needed", name, kl_number_text(value).text);
    const kl_code *code = is_sound(r) ? kl_code_real(r->arena, span, value) : NULL;
    return kl_symbol_define(r->arena, r->reading->model->scope, KL_VALUES, name, kl_symbol_value(r->arena, code)) &&
           KL_APPEND(r->arena, *list, code);
}

static bool read_marking_parameter(reader *r) { return read_parameter(r, &r->markings, true); }
static bool read_rate_parameter(reader *r) { return read_parameter(r, &r->rates, false); }

static bool read_place(reader *r) {
    kl_span name = take_name(r, "a place");
    double tokens = (double)lines_whole(&r->in, "the initial marking");
    kl_span written = r->in.field;
    pass_drawing(r, 4);
    kl_span colour = take_label(r);
    if (colour.length)
        kl_fail(r->in.context, colour, "this is a coloured net, which is not supported: unfold it in GreatSPN first");
    const kl_code *parameter = tokens < 0 ? entry(r, &r->markings, -tokens, "marking parameter", written) : NULL;
    const kl_code *place = is_sound(r) ? net_add_place(r->reading->model, kl_span_copy(r->arena, name), name,
                                                       parameter ? parameter->number : tokens)
                                       : NULL;
    return place && KL_APPEND(r->arena, r->places, place);
}

static bool read_group(reader *r) {
    kl_span name = take_name(r, "a priority group");
    for (int i = 0; i < 2; i++) lines_number(&r->in, "a coordinate");
    double priority = (double)lines_count(&r->in, "the group's priority");
    pass_drawing(r, 0);
    return lines_finish(&r->in) && KL_APPEND(r->arena, r->priorities, kl_code_number(r->arena, name, priority));
}

static const kl_code *expression(const reader *r, kl_span text, bool whole) {
    return greatspn_value(r->translator, r->reading->model->scope, text, whole);
}

/* A multiplicity is negative where the arc is drawn broken. */
static bool read_arc(reader *r, transition *t, arc_kind kind) {
    if (!lines_next(&r->in, "an arc")) return false;
    arc a = {.kind = kind, .span = r->in.line};
    double count = fabs((double)lines_whole(&r->in, "the arc's multiplicity"));
    if (count == 0) kl_fail(r->in.context, r->in.field, "an arc's multiplicity cannot be 0");
    double place = (double)lines_whole(&r->in, "the number of a place");
    a.place = entry(r, &r->places, place, "place", r->in.field);
    size_t bends = lines_count(&r->in, "the number of the arc's bends");
    pass_drawing(r, 0);
    kl_span label = take_label(r);
    bool is_parameter = count >= PARAMETER_ARC && count < PARAMETER_ARC + (double)r->markings.count;
    a.multiplicity = label.length   ? expression(r, label, true)
                     : is_parameter ? r->markings.items[(size_t)count - PARAMETER_ARC]
                                    : kl_code_number(r->arena, a.span, count);
    for (; bends && lines_next(&r->in, "a bend of an arc"); bends--) {
        for (int i = 0; i < 2; i++) lines_number(&r->in, "a coordinate");
        lines_finish(&r->in);
    }
    return is_sound(r) && KL_APPEND(r->arena, t->arcs, a);
}

static bool read_arcs(reader *r, transition *t, size_t inputs) {
    for (arc_kind kind = ARC_INPUT; kind <= ARC_INHIBITOR; kind++) {
        const char *what = kind == ARC_OUTPUT ? "the number of output arcs" : "the number of inhibitor arcs";
        size_t count = inputs;
        if (kind != ARC_INPUT) {
            count = lines_next(&r->in, what) ? lines_count(&r->in, what) : 0;
            if (!lines_finish(&r->in)) return false;
        }
        while (count--)
            if (!read_arc(r, t, kind)) return false;
    }
    return true;
}

/* The fields that say how a transition is timed. */
typedef struct {
    kl_span span;
    const kl_code *value; /* its rate, weight or delay, or NULL where `function` gives it */
    kl_span function;
    int64_t servers; /* 0 for no limit, and -n where a rate is given for each of n loads */
    size_t group;    /* 0 for an exponential transition */
} timing;

/* A number, the position of a rate parameter below 0, or `*` for a function on the next line. */
static timing read_timing(reader *r) {
    timing when = {0};
    lines ahead = r->in;
    when.span = lines_word(&ahead, "a rate");
    if (kl_span_is(when.span, "*")) {
        r->in = ahead;
        if (lines_next(&ahead, "the transition's function")) when.function = ahead.line, r->in.rest = ahead.rest;
    } else {
        double value = lines_number(&r->in, "a rate");
        if (value == IN_DEF)
            when.function = def_function(r->arena, &r->def, r->reading->model->actions.count + 1, when.span);
        else if (value < 0) when.value = entry(r, &r->rates, -value, "rate parameter", when.span);
        else when.value = kl_code_real(r->arena, when.span, value);
    }
    when.servers = lines_whole(&r->in, "the number of servers");
    when.group = lines_count(&r->in, "a priority group");
    when.span = kl_span_join(when.span, r->in.field);
    return when;
}

/* The first rate is the transition's own, and each other has a line. */
static const kl_code *read_loads(reader *r, const timing *when) {
    kl_codes rates = {0};
    if (!when->value) kl_fail(r->in.context, when->span, "a rate cannot depend on both the load and a function");
    if (!KL_APPEND(r->arena, rates, when->value)) return NULL;
    for (int64_t load = 2; load <= -when->servers && lines_next(&r->in, "a load-dependent rate"); load++) {
        double rate = lines_number(&r->in, "a load-dependent rate");
        if (!lines_finish(&r->in) || !KL_APPEND(r->arena, rates, kl_code_real(r->arena, r->in.field, rate)))
            return NULL;
    }
    return kl_code_apply(r->arena, when->span, KL_OP_LIST, rates.count, rates.items);
}

/* A function gives the whole rate, whatever the number of servers. */
static void set_exponential(reader *r, transition *t, const timing *when) {
    const kl_code *rate = when->value ? when->value : expression(r, when->function, false);
    t->delay = kl_code_delay(r->arena, when->value ? when->span : when->function, KL_EXPONENTIAL, &rate);
    if (when->value)
        t->servers = kl_code_number(r->arena, when->span, when->servers ? fabs((double)when->servers) : INFINITY);
    if (when->servers < 0) t->loads = read_loads(r, when);
}

static void set_timing(reader *r, transition *t, const timing *when) {
    bool general = when->group == DETERMINISTIC && (when->servers != 1 || r->priorities.count < DETERMINISTIC);
    if (when->group == 0) {
        set_exponential(r, t, when);
    } else if (when->servers != 1 && !(general && when->servers == 0)) {
        kl_fail(r->in.context, when->span, "%s transition must have 1 server; %" PRId64 " is not supported",
                general ? "a deterministic" : "an immediate", when->servers);
    } else if (general) {
        t->delay = when->value ? kl_code_delay(r->arena, when->span, KL_DETERMINISTIC, &when->value)
                               : greatspn_delay(r->translator, r->reading->model->scope, when->function);
    } else {
        t->priority = entry(r, &r->priorities, (double)when->group, "priority group", when->span);
        t->weight = when->value ? when->value : expression(r, when->function, false);
    }
}

static bool read_transition(reader *r) {
    transition t = {.span = take_name(r, "a transition")};
    t.name = kl_span_copy(r->arena, t.span);
    timing when = read_timing(r);
    size_t inputs = lines_count(&r->in, "the number of input arcs");
    lines_count(&r->in, "the orientation");
    pass_drawing(r, 6);
    kl_span guard = take_label(r);
    if (guard.length >= 2 && *kl_span_text(guard) == '[' && kl_span_text(guard)[guard.length - 1] == ']')
        guard = kl_span_part(guard, 1, guard.length - 2);
    if (guard.length) t.guard = expression(r, guard, true);
    if (is_sound(r)) set_timing(r, &t, &when);
    return is_sound(r) && read_arcs(r, &t, inputs) && net_add_transition(r->reading->model, &t);
}

/* A comment stands between `|0|` and a line that starts with `|`. Then `f` starts the counts. */
static bool pass_heading(reader *r) {
    if (!lines_next(&r->in, NULL) || strncmp(kl_span_text(r->in.line), "|0|", 3) != 0)
        kl_fail(r->in.context, kl_span_part(kl_source_span(r->reading->source), 0, 0),
                "this is not a GreatSPN net, whose first line is `|0|`");
    while (lines_next(&r->in, "the `|` that ends the comment") && *kl_span_text(r->in.line) != '|') continue;
    if (lines_next(&r->in, "the line of counts") && !kl_span_is(lines_word(&r->in, "`f`"), "f"))
        kl_fail(r->in.context, r->in.field, "expected the `f` that starts the line of counts");
    return is_sound(r);
}

kl_status netdef_read(kl_context *context, const kl_reading *reading) {
    static const struct {
        bool (*read)(reader *r);
        size_t count; /* its position in the line of counts */
    } sections[] = {
        {read_marking_parameter, 0}, {read_place, 1}, {read_rate_parameter, 2}, {read_group, 4}, {read_transition, 3}};
    kl_arena *arena = reading->model->arena;
    reader r = {.in = {.context = context, .rest = kl_source_span(reading->source)},
                .arena = arena,
                .reading = reading,
                .translator = greatspn_translator(arena, true)};
    if (!r.translator || !pass_heading(&r)) return kl_failure(context);
    size_t counts[KL_COUNT(sections)];
    for (size_t i = 0; i < KL_COUNT(sections); i++) counts[i] = lines_count(&r.in, "a count");
    if (lines_count(&r.in, "a count") != 0) kl_fail(context, r.in.field, "conflict sets are not supported");
    size_t layers = r.in.line.length ? lines_count(&r.in, "the number of layers") : 0;
    if (!lines_finish(&r.in)) return kl_failure(context);
    for (size_t i = 0; i < KL_COUNT(sections); i++)
        for (size_t k = 0; k < counts[sections[i].count]; k++)
            if (!sections[i].read(&r)) return kl_failure(context);
    while (lines_next(&r.in, NULL))
        if (layers-- == 0)
            return kl_fail(context, r.in.line, "the file goes on after all that its line of counts announces");
    return kl_fault_status(context);
}
