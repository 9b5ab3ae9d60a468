/* What each gate means, as rules that give a variable its value. Applying a rule twice changes nothing. */
#include "scheme.h"

#include <stdlib.h>

static void add_rule(scheme *s, const kl_code *variable, const kl_code *value) {
    (void)KL_APPEND(s->tree->arena, s->rules, (rule){variable, value});
}

static const kl_code *choose(pen p, const kl_code *condition, const kl_code *then, const kl_code *otherwise) {
    return kl_code_if(p.arena, p.span, condition, then, otherwise);
}

static const kl_code *count_holds(pen p, const element *e, kl_codes in) {
    if (e->most == in.count && e->least == in.count) return over(p, KL_OP_AND, in);
    if (e->most == in.count && e->least == 1) return over(p, KL_OP_OR, in);
    const kl_code *sum = over(p, KL_OP_SUM, in), *enough = against(p, KL_OP_GREATER_EQUAL, sum, e->least);
    if (e->most == in.count) return enough;
    const kl_code *few = against(p, KL_OP_LESS_EQUAL, sum, e->most);
    return e->least ? both(p, KL_OP_AND, enough, few) : few;
}

/* It has failed while all its inputs have, and their latest failures came in order. */
static void add_pand(scheme *s, pen p, const element *e, kl_codes in) {
    const piece *own = piece_of(s, e);
    kl_codes needs = {0};
    add(p, &needs, over(p, KL_OP_AND, in));
    for (size_t i = 0; i + 1 < in.count; i++) {
        const kl_code *pair = own->pairs[i], *first = in.items[i],
                      *at_once =
                          choose(p, against(p, KL_OP_EQUAL, pair, IDLE), number(p, e->exclusive ? EARLY : ARMED), pair);
        add_rule(s, pair,
                 choose(p, in.items[i + 1], choose(p, first, at_once, number(p, EARLY)),
                        choose(p, first, number(p, ARMED), number(p, IDLE))));
        add(p, &needs, against(p, KL_OP_UNEQUAL, pair, EARLY));
    }
    add_rule(s, own->failed, over(p, KL_OP_AND, needs));
}

/* It has failed while its first input has, if no other had when that did. */
static void add_por(scheme *s, pen p, const element *e, kl_codes in) {
    const piece *own = piece_of(s, e);
    const kl_code *others = kl_code_apply(p.arena, p.span, KL_OP_OR, in.count - 1, in.items + 1), *kept = own->memory;
    if (e->exclusive) kept = both(p, KL_OP_OR, kept, both(p, KL_OP_AND, others, denied(p, own->failed)));
    add_rule(s, own->memory, choose(p, in.items[0], kept, others));
    add_rule(s, own->failed, both(p, KL_OP_AND, in.items[0], denied(p, own->memory)));
}

/* It uses the first input that works and that no other gate uses. */
static void add_spare(scheme *s, pen p, const element *e, kl_codes in) {
    const piece *own = piece_of(s, e);
    kl_codes offers = {0};
    for (size_t i = 0; i < in.count; i++)
        add(p, &offers,
            choose(p, both(p, KL_OP_OR, in.items[i], in_use(s, p, e->inputs.items[i].to, e, false)),
                   number(p, (double)in.count), number(p, (double)i)));
    add_rule(s, own->memory, over(p, KL_OP_MIN, offers));
    add_rule(s, own->failed, against(p, KL_OP_EQUAL, own->memory, (double)in.count));
}

static void add_gate(scheme *s, const element *e) {
    pen p = {s->tree->arena, e->span};
    const piece *own = piece_of(s, e);
    kl_codes in = {KL_ARRAY(p.arena, const kl_code *, e->inputs.count), e->inputs.count, e->inputs.count};
    if (!in.items) return;
    for (size_t i = 0; i < in.count; i++) in.items[i] = piece_of(s, e->inputs.items[i].to)->failed;
    if (e->kind == COUNT) add_rule(s, own->failed, count_holds(p, e, in));
    if (e->kind == PARITY) add_rule(s, own->failed, against(p, KL_OP_MODULO, over(p, KL_OP_SUM, in), 2));
    if (e->kind == PAND) add_pand(s, p, e, in);
    if (e->kind == POR) add_por(s, p, e, in);
    if (e->kind == SPARE) add_spare(s, p, e, in);
    if (e->kind == DEPENDENCY && own->memory)
        add_rule(s, own->memory, choose(p, in.items[0], own->memory, number(p, UNTOSSED)));
}

const kl_code *rule_statement(const scheme *s, pen p, size_t index) {
    return both(p, KL_OP_ASSIGN, s->rules.items[index].variable, s->rules.items[index].value);
}

/* What the variables would become if one event failed, as code over their present values. */
typedef struct {
    const scheme *scheme;
    const kl_code **next; /* by slot; NULL for no change */
    uint32_t *seen;       /* by element: the last event below it, plus 1 */
    KL_VECTOR(uint32_t) above;
} forecast;

static const kl_code *foresee(void *data, const kl_code *leaf) {
    const forecast *f = data;
    return leaf->op == KL_OP_VARIABLE && f->next[leaf->slot] ? f->next[leaf->slot] : leaf;
}

static int compare_indices(const void *a, const void *b) {
    uint32_t x = *(const uint32_t *)a, y = *(const uint32_t *)b;
    return (x > y) - (x < y);
}

/* Lists the event, and the restrictions above it with the gates between, in order. */
static bool list_above(forecast *f, const element *event) {
    const tree *t = f->scheme->tree;
    f->above.count = 0;
    if (!KL_APPEND(t->arena, f->above, event->index)) return false;
    for (size_t i = 0; i < f->above.count; i++) {
        const element *e = t->elements.items[f->above.items[i]];
        for (element *const *user = e->users.items; user != KL_END(e->users); user++) {
            if (f->seen[(*user)->index] == event->index + 1) continue;
            if (!is_restriction(*user) && !piece_of(f->scheme, *user)->restricted) continue;
            f->seen[(*user)->index] = event->index + 1;
            if (!KL_APPEND(t->arena, f->above, (*user)->index)) return false;
        }
    }
    qsort(f->above.items, f->above.count, sizeof *f->above.items, compare_indices);
    return true;
}

static void add_breaches(forecast *f, pen p, const element *restriction, kl_codes *breaches) {
    const link *in = restriction->inputs.items;
    for (size_t i = 0; i < restriction->inputs.count; i++) {
        const kl_code *now = piece_of(f->scheme, in[i].to)->failed;
        kl_codes bars = {0};
        if (!f->next[now->slot]) continue;
        if (restriction->kind == SEQUENCE && i > 0)
            add(p, &bars, denied(p, foresee(f, piece_of(f->scheme, in[i - 1].to)->failed)));
        for (size_t k = 0; restriction->kind == MUTEX && k < restriction->inputs.count; k++)
            if (k != i) add(p, &bars, foresee(f, piece_of(f->scheme, in[k].to)->failed));
        add(p, breaches,
            both(p, KL_OP_AND, over(p, KL_OP_OR, bars), both(p, KL_OP_AND, denied(p, now), f->next[now->slot])));
    }
}

/* A failure that would break a restriction, in the event itself or in a gate above it, does not happen. */
static kl_status restrict_event(forecast *f, const element *event) {
    const scheme *s = f->scheme;
    pen p = {s->tree->arena, event->span};
    piece *own = piece_of(s, event);
    kl_codes breaches = {0};
    if (!list_above(f, event)) return kl_failure(s->tree->context);
    f->next[own->failed->slot] = number(p, 1);
    for (size_t i = 1; i < f->above.count; i++) {
        const element *e = s->tree->elements.items[f->above.items[i]];
        if (is_restriction(e)) add_breaches(f, p, e, &breaches);
        for (size_t r = piece_of(s, e)->first_rule; r < piece_of(s, e)->end_rule; r++)
            f->next[s->rules.items[r].variable->slot] = kl_code_replace(p.arena, s->rules.items[r].value, foresee, f);
    }
    own->allowed = denied(p, over(p, KL_OP_OR, breaches));
    f->next[own->failed->slot] = NULL;
    for (size_t i = 1; i < f->above.count; i++)
        for (size_t r = s->pieces[f->above.items[i]].first_rule; r < s->pieces[f->above.items[i]].end_rule; r++)
            f->next[s->rules.items[r].variable->slot] = NULL;
    KL_TRY(kl_fault_status(s->tree->context));
    return kl_poll(s->tree->context, "reading restrictions");
}

kl_status add_rules(scheme *s) {
    const tree *t = s->tree;
    for (size_t i = 0; i < t->elements.count; i++) {
        s->pieces[i].first_rule = s->rules.count;
        if (t->elements.items[i]->kind != EVENT) add_gate(s, t->elements.items[i]);
        s->pieces[i].end_rule = s->rules.count;
    }
    if (!s->dynamic || kl_fault_status(t->context) != KL_OK) return kl_fault_status(t->context);
    forecast f = {s, .next = KL_ARRAY(t->arena, const kl_code *, t->reading->model->variables.count),
                  .seen = KL_ARRAY(t->arena, uint32_t, t->elements.count)};
    for (size_t i = 0; f.next && f.seen && i < t->elements.count; i++)
        if (t->elements.items[i]->kind == EVENT && s->pieces[i].restricted)
            KL_TRY(restrict_event(&f, t->elements.items[i]));
    return kl_fault_status(t->context);
}
