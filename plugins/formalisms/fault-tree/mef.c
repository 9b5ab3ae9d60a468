/* Reads the fault trees of a model in the Open-PSA Model Exchange Format, and picks the top event. */
#include "mef.h"

enum { HOURS_IN_A_YEAR = 8760, LISTED = 4 };

int mef_recognise(kl_span text) { return kl_xml_root_is(text, "opsa-mef") || kl_xml_root_is(text, "scram") ? 100 : 0; }

static kl_status define_basic_event(mef_reader *r, const mef_definition *event) {
    const kl_xml_node *body;
    KL_TRY(mef_body(r, event->node, NULL, &body));
    event->element->life.unknown = !body;
    return body ? mef_life_read(r, body, event->scope, &event->element->life) : KL_OK;
}

static kl_status define(mef_reader *r, mef_definition *d) {
    switch (d->kind) {
    case MEF_GATE: return mef_define_gate(r, d);
    case MEF_BASIC_EVENT: return d->in_group ? KL_OK : define_basic_event(r, d);
    case MEF_HOUSE_EVENT: return mef_define_house_event(r, d);
    case MEF_PARAMETER: return mef_define_parameter(r, d);
    default: return mef_define_group(r, d);
    }
}

static kl_status warn_of_tops(const mef_reader *r, const mef_definition *const *tops, size_t count) {
    kl_buffer others = {.context = r->context};
    for (size_t i = 1; i < count && i <= LISTED; i++)
        kl_buffer_print(&others, "%s`%s`", i > 1 ? ", " : "", tops[i]->name);
    if (count > LISTED + 1) kl_buffer_print(&others, " and %zu more", count - LISTED - 1);
    kl_say(r->context, KL_WARNING, tops[0]->span,
           "%zu gates are used by no other, and `failed` stands for the first, `%s`. For another (%s), put its name in "
           "a measure, or set `top` in a [model] section",
           count, tops[0]->name, kl_buffer_text(&others));
    kl_buffer_free(&others);
    return kl_fault_status(r->context);
}

static kl_status choose_top(const mef_reader *r) {
    tree *t = r->tree;
    const kl_setting *given = kl_options_given(t->reading->options, "top", 0);
    const mef_definition *top = given ? mef_find(r, given->text, MEF_ANY_EVENT, "") : NULL;
    if (given && !top) return kl_failure(r->context);
    KL_VECTOR(const mef_definition *) unused = {0};
    for (size_t i = 0; !given && i < r->definitions.count; i++) {
        const mef_definition *d = r->definitions.items[i];
        if (d->kind != MEF_GATE) continue;
        if (!d->used && !KL_APPEND(r->arena, unused, d)) return kl_failure(r->context);

        /* Where every gate is used there is a cycle, which tree_finish reports. */
        if (!top || (top->used && !d->used)) top = d;
    }
    if (!top)
        return kl_fail(r->context, kl_span_part(kl_source_span(t->reading->source), 0, 0),
                       "this model defines no gate; if its fault tree is in another file, give that one too");
    t->top = top->element;
    return unused.count > 1 ? warn_of_tops(r, unused.items, unused.count) : KL_OK;
}

static kl_status read_all(mef_reader *r) {
    const kl_reading *reading = r->tree->reading;
    KL_TRY(mef_gather_file(r, reading->source));
    for (size_t i = 0; i < reading->further_count; i++) KL_TRY(mef_gather_file(r, reading->further[i]));
    if (!tree_parameter(r->tree, "mission_time", r->mission_time_span, &r->mission_time)) return kl_failure(r->context);
    for (size_t i = 0; i < r->definitions.count; i++) {
        if (i % 256 == 0) KL_TRY(kl_poll(r->context, "reading definition %zu of %zu", i + 1, r->definitions.count));
        KL_TRY(define(r, r->definitions.items[i]));
    }
    KL_TRY(kl_fault_status(r->context));
    return choose_top(r);
}

kl_status mef_read(tree *t) {
    mef_reader r = {
        .tree = t, .context = t->context, .arena = kl_arena_create(t->context), .mission_time = HOURS_IN_A_YEAR};
    kl_status status = r.arena ? read_all(&r) : kl_failure(t->context);
    kl_arena_destroy(r.arena);
    return status;
}
