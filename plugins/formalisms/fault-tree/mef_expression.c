/* Reads the expressions and parameters of Open-PSA. Each is evaluated once, as it is read. */
#include "mef.h"

#include <math.h>
#include <string.h>

enum { DEPTH_LIMIT = 2000 };

#define UNITS "hours years years-1 fit bool int float hours-1 demands"
enum { NO_UNIT = -1, HOURS, YEARS, PER_YEAR, FIT };

typedef KL_VECTOR(mef_expression *) expressions;

static mef_expression *read_any(mef_reader *r, const kl_xml_node *node, const char *scope);

static mef_expression *leaf(const mef_reader *r, double value, bool timed) {
    mef_expression *e = KL_NEW(r->arena, mef_expression);
    if (e) *e = (mef_expression){.value = value, .timed = timed};
    return e;
}

static kl_status read_unit(mef_reader *r, const kl_xml_node *node, int *unit) {
    kl_span text = kl_xml_attribute(r->context, node, "unit");
    *unit = NO_UNIT;
    if (text.source) KL_TRY(mef_choice(r, node, "unit", UNITS, unit));
    bool *warned = *unit == FIT ? &r->warned_of_fit : *unit == YEARS || *unit == PER_YEAR ? &r->warned_of_years : NULL;
    if (warned && !*warned) {
        kl_say(r->context, KL_WARNING, text, "units are not converted: a number in `%.*s` is used as it is written",
               KL_QUOTE(text));
        *warned = true;
    }
    return KL_OK;
}

static kl_status fail_cycle(const mef_reader *r, const mef_definition *d, kl_span where) {
    size_t first = r->needed.count - 1;
    while (r->needed.items[first] != d) first--;
    kl_fail(r->context, where, "the parameters have a cycle: ");
    for (size_t i = first; i < r->needed.count && i < first + 8; i++)
        kl_fault_append(r->context, "`%s` -> ", r->needed.items[i]->name);
    return kl_fault_append(r->context, "%s`%s`", r->needed.count > first + 8 ? "... -> " : "", d->name);
}

static kl_status evaluate_parameter(mef_reader *r, mef_definition *d, kl_span asked) {
    const kl_xml_node *body;
    int unit;
    if (d->expression) return KL_OK;
    if (d->in_progress) return fail_cycle(r, d, asked);
    KL_TRY(read_unit(r, d->node, &unit));
    KL_TRY(mef_body(r, d->node, "expression", &body));
    d->in_progress = true;
    mef_expression *e = KL_APPEND(r->arena, r->needed, d) ? read_any(r, body, d->scope) : NULL;
    if (!e) return kl_failure(r->context);
    r->needed.count--;
    double value;
    kl_parameters *set = r->tree->reading->parameters;
    d->expression = set->find(set, d->name, &value) ? leaf(r, value, false) : e;
    return d->expression ? KL_OK : kl_failure(r->context);
}

static mef_expression *read_parameter(mef_reader *r, const kl_xml_node *node, const char *scope) {
    kl_span name;
    int unit, own;
    if (mef_check_leaf(r, node, "name unit") != KL_OK || mef_required(r, node, "name", &name) != KL_OK) return NULL;
    mef_definition *d = mef_find(r, name, MEF_PARAMETER, scope);
    if (!d || read_unit(r, d->node, &own) != KL_OK || read_unit(r, node, &unit) != KL_OK) return NULL;
    if (unit == NO_UNIT || own == NO_UNIT || unit == own)
        return evaluate_parameter(r, d, name) == KL_OK ? d->expression : NULL;
    kl_span defined = kl_xml_attribute(r->context, d->node, "unit");
    kl_fail(r->context, kl_xml_attribute(r->context, node, "unit"),
            "`%s` is defined in `%.*s`, and units are not converted", d->name, KL_QUOTE(defined));
    return NULL;
}

static mef_expression *read_mission_time(mef_reader *r, const kl_xml_node *node) {
    int unit;
    if (mef_check_leaf(r, node, "unit") != KL_OK || read_unit(r, node, &unit) != KL_OK) return NULL;
    if (unit == NO_UNIT || unit == HOURS || unit == YEARS) return leaf(r, r->tree->mission_time, true);
    kl_fail(r->context, kl_xml_attribute(r->context, node, "unit"), "this is no unit of time");
    return NULL;
}

static mef_expression *read_constant(const mef_reader *r, const kl_xml_node *node) {
    bool holds = false;
    double value = 0;
    if (kl_xml_is(node, "bool")) return mef_boolean(r, node, &holds) == KL_OK ? leaf(r, holds, false) : NULL;
    if (mef_check_leaf(r, node, "value") != KL_OK || mef_number(r, node, "value", &value) != KL_OK) return NULL;
    if (kl_xml_is(node, "float") || value == floor(value)) return leaf(r, value, false);
    kl_fail(r->context, kl_xml_attribute(r->context, node, "value"), "an <int> needs a whole number; use <float>");
    return NULL;
}

static kl_status add_argument(mef_reader *r, const kl_xml_node *node, const char *scope, expressions *list) {
    mef_expression *e = read_any(r, node, scope);
    return e && KL_APPEND(r->arena, *list, e) ? KL_OK : kl_failure(r->context);
}

static kl_status check_count(const mef_reader *r, const kl_xml_node *node, size_t least, size_t most) {
    size_t count = mef_count_children(node);
    if (count >= least && count <= most) return KL_OK;
    kl_fail(r->context, kl_xml_span(node), "<%s> takes %zu", kl_xml_name(node), least);
    if (most > least)
        kl_fault_append(r->context, " or %s", most == least + 1 ? kl_number_text((double)most).text : "more");
    return kl_fault_append(r->context, " argument%s, not %zu", most == 1 ? "" : "s", count);
}

/* The pairs in a switch's cases and a histogram's bins are laid end to end. */
static kl_status read_arguments(mef_reader *r, const kl_xml_node *node, const mef_operation *operation,
                                const char *scope, expressions *list) {
    bool is_switch = kl_xml_is(node, "switch"), is_histogram = kl_xml_is(node, "histogram");
    KL_TRY(mef_check(r, node, ""));
    KL_TRY(check_count(r, node, operation->least, operation->most));
    MEF_CHILDREN(child, node) {
        bool is_last = !kl_xml_next(child, NULL);
        const char *pair = is_switch && !is_last ? "case" : is_histogram && list->count ? "bin" : NULL;
        if (is_switch && is_last && kl_xml_is(child, "case"))
            return kl_fail(r->context, kl_xml_span(node), "this <switch> has no default value after its cases");
        if (!pair) {
            KL_TRY(add_argument(r, child, scope, list));
            continue;
        }
        if (!kl_xml_is(child, pair)) return mef_fail_element(r, child, pair);
        KL_TRY(mef_check(r, child, ""));
        KL_TRY(check_count(r, child, 2, 2));
        MEF_CHILDREN(half, child) KL_TRY(add_argument(r, half, scope, list));
    }
    if (operation->role == MEF_PERIODIC_TEST && list->count != 4 && list->count != 5 && list->count != 11)
        return kl_fail(r->context, kl_xml_span(node), "<periodic-test> takes 4, 5 or 11 arguments, not %zu",
                       list->count);
    return KL_OK;
}

static mef_expression *combine(const mef_reader *r, const kl_xml_node *node, const mef_operation *operation,
                               mef_expression **arguments, size_t count) {
    double *x = KL_ARRAY(r->arena, double, count + 1);
    mef_expression *e = KL_NEW(r->arena, mef_expression);
    if (!x || !e) return NULL;
    *e = (mef_expression){.operation = operation, .arguments = arguments, .count = count, .culprit = node};
    for (size_t i = 0; i < count; i++) {
        if (!arguments[i]) return NULL;
        x[i] = arguments[i]->value;
        e->timed |= arguments[i]->timed;
    }
    size_t chosen = 0;
    if (operation->role == MEF_SWITCH && count) {
        bool settled = true;
        chosen = mef_switch_choice(x, count);
        for (size_t i = 0; i <= chosen && i + 1 < count; i += 2) settled &= !arguments[i]->timed;
        if (settled) return arguments[chosen];
    }
    e->value = mef_operation_apply(operation, x, count, &e->fault);
    for (size_t i = chosen; isnan(e->value) && !e->fault && i < count; i++) {
        e->fault = arguments[i]->fault;
        e->culprit = arguments[i]->culprit;
    }
    return e;
}

static mef_expression *read_operation(mef_reader *r, const kl_xml_node *node, const mef_operation *operation,
                                      const char *scope) {
    expressions list = {0};
    if (read_arguments(r, node, operation, scope, &list) != KL_OK) return NULL;
    const mef_expression *second = list.count == 2 ? list.items[1] : NULL;
    if (operation->role == MEF_SUB && second && !list.items[0]->timed && list.items[0]->value == 1 &&
        second->operation && second->operation->role == MEF_EXP)
        return combine(r, node, mef_complement_of_exp(), second->arguments, 1);
    return combine(r, node, operation, list.items, list.count);
}

static mef_expression *read_by_name(mef_reader *r, const kl_xml_node *node, const char *scope) {
    const char *name = kl_xml_name(node);
    if (mef_position(name, "float int bool") >= 0) return read_constant(r, node);
    if (kl_xml_is(node, "parameter")) return read_parameter(r, node, scope);
    if (mef_position(name, "system-mission-time mission-time") >= 0) return read_mission_time(r, node);
    const mef_operation *operation = mef_operation_find(name);
    if (operation) return read_operation(r, node, operation, scope);
    if (mef_position(name, "extern-function test-initiating-event test-functional-event") >= 0) {
        kl_fail(r->context, kl_xml_span(node), "<%s> is not supported, since %s", name,
                name[0] == 'e' ? "it would run code from outside the model" : "event trees are left out");
        return NULL;
    }
    kl_spelling spelling = {.wanted = name};
    mef_offer(r, &spelling, "float int bool parameter system-mission-time label attributes");
    mef_operation_offer(&spelling);
    kl_fail(r->context, kl_xml_span(node), "<%s> is not an expression", name);
    kl_spelling_suggest(r->context, &spelling);
    return NULL;
}

static mef_expression *read_any(mef_reader *r, const kl_xml_node *node, const char *scope) {
    if (r->depth == DEPTH_LIMIT) {
        kl_fail(r->context, kl_xml_span(node), "expressions and parameters nest deeper than the limit of %d",
                DEPTH_LIMIT);
        return NULL;
    }
    r->depth++;
    mef_expression *e = read_by_name(r, node, scope);
    r->depth--;
    return e;
}

static kl_status check_value(const mef_reader *r, const mef_expression *e) {
    if (!e->fault) return KL_OK;
    kl_fail(r->context, kl_xml_span(e->culprit), "this <%s> %s", kl_xml_name(e->culprit), e->fault);
    if (e->timed) kl_fault_append(r->context, " (the mission time is %s)", kl_number_text(r->tree->mission_time).text);
    return kl_failure(r->context);
}

mef_expression *mef_expression_read(mef_reader *r, const kl_xml_node *node, const char *scope) {
    mef_expression *e = read_any(r, node, scope);
    return e && check_value(r, e) == KL_OK ? e : NULL;
}

kl_status mef_define_parameter(mef_reader *r, mef_definition *parameter) {
    KL_TRY(evaluate_parameter(r, parameter, parameter->span));
    const mef_expression *e = parameter->expression;
    if (!e) return kl_failure(r->context);
    KL_TRY(check_value(r, e));
    double value = e->value;
    bool is_time = strcmp(parameter->name, "mission_time") == 0;
    if (is_time && value != r->tree->mission_time)
        kl_say(r->context, KL_WARNING, parameter->span,
               "this parameter is %s, but <system-mission-time> is %s; --set mission_time=VALUE sets both",
               kl_number_text(value).text, kl_number_text(r->tree->mission_time).text);
    if (is_time || e->timed || strcmp(parameter->name, "failed") == 0 || kl_map_get(&r->events, parameter->name))
        return KL_OK;
    return tree_parameter(r->tree, parameter->name, parameter->span, &value) ? KL_OK : kl_failure(r->context);
}
