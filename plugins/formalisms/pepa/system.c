/* Builds the system equation: cooperation, hiding and arrays over sequential components. */
#include "pepa.h"

#include <string.h>

enum { DEPTH_LIMIT = 500, COPY_LIMIT = 100000 };

typedef struct {
    reader *reader;
    kl_map sequential; /* the processes that a prefix or a choice names */
    unsigned depth;
} builder;

static bool read_set(const reader *r, const kl_syntax *set, kl_map *names) {
    static char hidden[] = "";
    for (size_t i = 0; i < set->count; i++) {
        if (strcmp(set->items[i]->name, "tau") == 0)
            kl_fail(r->context, set->items[i]->span, "`tau` is the hidden action, so it cannot stand in a set");
        if (!kl_map_put(r->arena, names, set->items[i]->name, hidden)) return false;
    }
    return kl_fault_status(r->context) == KL_OK;
}

static bool has_moves(const kl_process *process, const char *name) {
    const kl_offer *offer = kl_map_get(&process->offers, name);
    return offer && offer->moves.count;
}

static bool is_mixed(const kl_process *process, const char *name) {
    const kl_offer *offer = kl_map_get(&process->offers, name);
    return offer && offer->rates.count && offer->weights.count;
}

static void warn_of_set(reader *r, const kl_syntax *set, const kl_process *left, const kl_process *right) {
    for (size_t i = 0; i < set->count; i++) {
        const kl_syntax *name = set->items[i];
        bool on_left = has_moves(left, name->name), on_right = has_moves(right, name->name);
        if (!on_left && !on_right)
            kl_say(r->context, KL_WARNING, name->span, "neither side of this cooperation ever does `%s`", name->name);
        else if (!on_left || !on_right)
            kl_say(r->context, KL_WARNING, name->span,
                   "`%s` can never happen here: the %s side of this cooperation never does it", name->name,
                   on_left ? "right" : "left");
    }
}

/* Notes which actions the two sides offer side by side in different ways, and warns of those that then meet a partner.
 */
static bool track_mixtures(reader *r, kl_span span, const kl_process *left, const kl_process *right,
                           const kl_map *shared) {
    for (size_t i = 0; i < right->offers.count; i++) {
        const kl_offer *b = right->offers.items[i].value, *a = kl_map_get(&left->offers, b->name);
        bool is_shared = kl_map_get(shared, b->name) != NULL;
        if (a && !is_shared && ((a->rates.count && b->weights.count) || (a->weights.count && b->rates.count)) &&
            !kl_map_put(r->arena, &r->mixed, b->name, r))
            return false;
        if (is_shared && kl_map_get(&r->mixed, b->name) && (is_mixed(left, b->name) || is_mixed(right, b->name)))
            kl_say(
                r->context, KL_WARNING, span,
                "one side may offer `%s` both actively and passively at once, which PEPA leaves undefined; the passive "
                "activities then take it all",
                b->name);
    }
    return true;
}

static bool build(builder *b, const kl_syntax *written, kl_process *made);

static bool build_cooperation(builder *b, const kl_syntax *term, kl_process *made) {
    reader *r = b->reader;
    if (!build(b, term->items[0], made)) return false;
    for (size_t i = 1; i < term->count; i += 2) {
        const kl_syntax *set = term->items[i];
        kl_process right = {0};
        kl_map shared = {0};
        if (!build(b, term->items[i + 1], &right) || !read_set(r, set, &shared)) return false;
        for (size_t k = 0; set->kind == KL_SYNTAX_NOTHING && k < right.offers.count; k++) {
            const char *name = right.offers.items[k].name;
            if (name[0] && kl_map_get(&made->offers, name) && !kl_map_put(r->arena, &shared, name, b)) return false;
        }
        warn_of_set(r, set, made, &right);
        if (!track_mixtures(r, set->span, made, &right, &shared) ||
            !kl_process_cooperate(r->arena, set->span, made, &right, &shared, kl_rate_rule_slowest()))
            return false;
    }
    return true;
}

static bool is_array(const kl_syntax *call, const kl_syntax *definition) {
    return definition->items[0]->count == 0 && call->items[0]->kind != KL_SYNTAX_NOTHING;
}

/* Looks through names that only stand for a part of the system. */
static const kl_syntax *unwrap(const builder *b, const kl_syntax *term) {
    for (unsigned depth = 0; term->kind == PEPA_CALL; depth++) {
        const kl_syntax *definition = pepa_definition(b->reader, term);
        if (!definition) return NULL;
        const kl_syntax *body = definition->items[1];
        if (definition->items[0]->count || is_array(term, definition) || body->kind < PEPA_CALL ||
            depth == DEPTH_LIMIT || (body->kind == PEPA_CALL && kl_map_get(&b->sequential, term->name)))
            break;
        term = body;
    }
    return term;
}

static bool is_sequential(const builder *b, const kl_syntax *term) {
    const kl_syntax *definition = term->kind == PEPA_CALL ? pepa_definition(b->reader, term) : NULL;
    return term->kind < PEPA_CALL || (definition && !is_array(term, definition));
}

/* Members that have parameters or parts are not told apart by a local state alone, so each is a component of its own.
 */
static bool build_array(builder *b, const kl_syntax *call, kl_process *made) {
    reader *r = b->reader;
    const kl_syntax *none[] = {kl_syntax_nothing(), kl_syntax_nothing()};
    kl_syntax one = {PEPA_CALL, .span = call->span, .name = call->name, .items = none, .count = 2};
    const kl_syntax *member = unwrap(b, &one);
    kl_map together = {0};
    component c;
    int64_t copies = 0;
    if (call->items[0]->count != 1)
        kl_fail(r->context, call->span, "`%s` has no parameters, so this is an array, which has one size", call->name);
    else if (kl_translate_whole(r->translator, r->rates, call->items[0]->items[0], &copies) && copies < 0)
        kl_fail(r->context, call->items[0]->span, "an array cannot have %lld members", (long long)copies);
    if (!member || !read_set(r, call->items[1], &together)) return false;
    bool sequential = is_sequential(b, member);
    if (sequential && !pepa_derive(r, member, true, &c)) return false;
    if (sequential && pepa_can_count(&c, &together)) return pepa_add_array(r, &c, (double)copies, &together, made);
    if (copies > COPY_LIMIT)
        kl_fail(r->context, call->span, "this array cannot be held as counts, and is past the limit of %d components",
                COPY_LIMIT);
    for (int64_t i = 0; i < copies; i++) {
        kl_process next = {0};
        if (!build(b, member, &next) || !kl_process_cooperate(r->arena, call->span, made, &next,
                                                              i ? &together : &(kl_map){0}, kl_rate_rule_slowest()))
            return false;
    }
    return true;
}

static bool build_hiding(builder *b, const kl_syntax *term, kl_process *made) {
    reader *r = b->reader;
    kl_map hidden = {0};
    if (!build(b, term->items[0], made) || !read_set(r, term->items[1], &hidden)) return false;
    for (size_t i = 0; i < term->items[1]->count; i++) {
        const kl_syntax *name = term->items[1]->items[i];
        if (!kl_map_get(&made->offers, name->name))
            kl_say(r->context, KL_WARNING, name->span, "what this hides from never does `%s`", name->name);
    }
    return kl_process_rename(r->arena, made, &hidden);
}

static bool build(builder *b, const kl_syntax *written, kl_process *made) {
    reader *r = b->reader;
    const kl_syntax *term = unwrap(b, written);
    component c;
    if (b->depth == DEPTH_LIMIT)
        kl_fail(r->context, written->span, "this is a part of itself, or is nested deeper than the limit of %d",
                DEPTH_LIMIT);
    if (!term || !kl_translator_expand(r->translator, written->span)) return false;
    b->depth++;
    bool done = term->kind == PEPA_COOPERATION ? build_cooperation(b, term, made)
                : term->kind == PEPA_HIDING    ? build_hiding(b, term, made)
                : is_sequential(b, term)       ? pepa_derive(r, term, false, &c) && pepa_add_single(r, &c, made)
                                               : build_array(b, term, made);
    b->depth--;
    return done;
}

static bool note_sequential(builder *b, const kl_syntax *term, bool inside) {
    if (term->kind == PEPA_CALL) return !inside || kl_map_put(b->reader->arena, &b->sequential, term->name, b);
    for (size_t i = 0; i < term->count; i++)
        if (term->items[i]->kind >= KL_SYNTAX_OWN &&
            !note_sequential(b, term->items[i], inside || term->kind < PEPA_CALL))
            return false;
    return true;
}

typedef struct {
    const reader *reader;
    const kl_move *move;
    const char *name;
} delivery;

static const kl_code *deliver(void *data, const kl_code *leaf) {
    const delivery *to = data;
    if (leaf != to->reader->received) return leaf;
    if (!to->move->message)
        kl_fail(to->reader->context, to->move->action->span,
                "a value is received on `%s`, but no partner sends one, as in (%s!1, r)", to->name, to->name);
    return to->move->message;
}

static bool finish_offer(const reader *r, const kl_offer *offer) {
    const char *name = offer->name[0] ? offer->name : "tau";
    bool warned = false;
    for (const kl_move *move = offer->moves.items; move != KL_END(offer->moves); move++) {
        kl_case *only = move->action->cases.items[0];
        only->effect = kl_code_replace(r->arena, only->effect, deliver, &(delivery){r, move, name});
        if (!only->effect) return false;
        if (warned || !move->action->weight) continue;
        kl_say(r->context, KL_WARNING, move->action->span,
               "this `%s` is passive and has no active partner in this model, so by itself it can never happen", name);
        warned = true;
    }
    return true;
}

bool pepa_build(reader *r) {
    builder b = {.reader = r};
    kl_process system = {0};
    for (size_t i = 0; i < r->file.processes.count; i++)
        if (!note_sequential(&b, r->file.processes.items[i].value, false)) return false;
    if (!build(&b, r->file.system, &system)) return false;
    for (size_t i = 0; i < system.offers.count; i++)
        if (!finish_offer(r, system.offers.items[i].value)) return false;
    return kl_process_install(r->model, &system, "tau");
}
