/* Drops from the state what can no longer matter, by marking it as failed.
 *
 * Nothing is undone here, so a gate that has failed, or no longer can, is closed: its rules are not applied again, and
 * its inputs no longer matter to it. An element is dropped once it matters to none of its users. */
#include "scheme.h"

typedef struct {
    const kl_code *safe;   /* a variable: the gate can no longer fail. NULL where that is never known */
    const kl_code *closed; /* it has failed or is safe */
    const kl_code *update; /* applies its rules while it is open */
    uint32_t waiting, seen;
} entry;

typedef struct {
    const scheme *scheme;
    kl_model *model;
    const bool *needed, *relevant;
    entry *entries;
    KL_VECTOR(const element *) all; /* the needed ones */
} dropper;

static pen pen_for(const dropper *d, const element *e) { return (pen){d->model->arena, e->span}; }

static void reset(pen p, kl_codes *steps, const kl_code *variable, double value) {
    if (variable) add(p, steps, against(p, KL_OP_ASSIGN, variable, value));
}

static void forget(const dropper *d, const element *e, kl_codes *steps) {
    pen p = pen_for(d, e);
    const piece *own = piece_of(d->scheme, e);
    reset(p, steps, own->memory, e->kind == SPARE ? (double)e->inputs.count : e->kind == DEPENDENCY ? MISSED : 0);
    for (size_t i = 0; own->pairs && i + 1 < e->inputs.count; i++) reset(p, steps, own->pairs[i], IDLE);
    reset(p, steps, own->liable, 0);
    reset(p, steps, own->struck, 0);
}

static const kl_code *dropping(const dropper *d, const element *e) {
    pen p = pen_for(d, e);
    kl_codes steps = {0};
    reset(p, &steps, piece_of(d->scheme, e)->failed, 1);
    reset(p, &steps, d->entries[e->index].safe, 0);
    forget(d, e, &steps);
    return over(p, KL_OP_BLOCK, steps);
}

/* NULL where the gate is never known to be safe. */
static const kl_code *safety(const dropper *d, const element *e) {
    pen p = pen_for(d, e);
    const piece *own = piece_of(d->scheme, e);
    kl_codes signs = {0};
    for (size_t i = 0; e->kind != SPARE && i < (e->kind == POR ? 1 : e->inputs.count); i++)
        if (d->entries[e->inputs.items[i].to->index].safe)
            add(p, &signs, d->entries[e->inputs.items[i].to->index].safe);
    if (e->kind == COUNT)
        return signs.count + e->least > e->inputs.count
                   ? against(p, KL_OP_GREATER, over(p, KL_OP_SUM, signs), (double)(e->inputs.count - e->least))
                   : NULL;
    if (e->kind == POR) add(p, &signs, own->memory);
    for (size_t i = 0; own->pairs && i + 1 < e->inputs.count; i++)
        add(p, &signs, against(p, KL_OP_EQUAL, own->pairs[i], EARLY));
    return signs.count ? over(p, KL_OP_OR, signs) : NULL;
}

static void write_update(const dropper *d, const element *e) {
    pen p = pen_for(d, e);
    const piece *own = piece_of(d->scheme, e);
    entry *en = &d->entries[e->index];
    kl_codes steps = {0}, tidying = {0};
    en->closed = own->failed;
    if (!is_gate(e)) return;
    for (size_t r = own->first_rule; r < own->end_rule; r++) add(p, &steps, rule_statement(d->scheme, p, r));
    const kl_code *is_safe = safety(d, e);
    if (is_safe) {
        const char *name = kl_arena_format(p.arena, "%s.safe", e->name);
        en->safe = kl_code_variable(p.arena, kl_model_add_variable(d->model, name, p.span, kl_type_boolean(), 0));
        en->closed = both(p, KL_OP_OR, own->failed, en->safe);
        add(p, &steps, both(p, KL_OP_ASSIGN, en->safe, is_safe));
    }
    if (is_safe && !own->restricted) forget(d, e, &tidying);
    if (tidying.count) add(p, &steps, when(p, en->closed, over(p, KL_OP_BLOCK, tidying)));
    en->update = when(p, denied(p, en->closed), over(p, KL_OP_BLOCK, steps));
}

/* Whether something in a spare module matters other than through its spare gates, which must then go on waking it. */
static bool is_exposed(const dropper *d, const bay *b) {
    for (size_t m = 0; b && m < b->members.count; m++) {
        const element *e = b->members.items[m];
        if (!d->needed[e->index]) continue;
        if (d->relevant[e->index] || e->kind == SPARE || piece_of(d->scheme, e)->restricted) return true;
        for (size_t i = 0; i < e->users.count; i++)
            if (e->users.items[i]->kind == DEPENDENCY && d->needed[e->users.items[i]->index] &&
                trigger_of(e->users.items[i]) == e)
                return true;
    }
    return false;
}

/* What a restriction foresees of a gate, it works out from everything below that. */
static bool is_pinned(const dropper *d, const element *e) {
    bool pinned = is_gate(e) && piece_of(d->scheme, e)->restricted;
    for (size_t i = 0; i < e->users.count; i++) pinned |= piece_of(d->scheme, e->users.items[i])->restricted;
    for (size_t i = 0; e->kind == SPARE && i < e->inputs.count; i++)
        pinned |= is_exposed(d, piece_of(d->scheme, e->inputs.items[i].to)->bay);
    return pinned;
}

static const kl_code *all_struck(const dropper *d, const element *dependency) {
    pen p = pen_for(d, dependency);
    kl_codes failed = {0};
    for (size_t i = 1; i < dependency->inputs.count; i++)
        if (d->needed[dependency->inputs.items[i].to->index])
            add(p, &failed, piece_of(d->scheme, dependency->inputs.items[i].to)->failed);
    return over(p, KL_OP_AND, failed);
}

static void add_indifference(const dropper *d, const element *e, const element *user, kl_codes *needs) {
    pen p = pen_for(d, e);
    const link *in = user->inputs.items;
    const kl_code *toss = piece_of(d->scheme, user)->memory;
    if (is_gate(user)) add(p, needs, d->entries[user->index].closed);
    if (user->kind == DEPENDENCY && in[0].to == e)
        add(p, needs, toss ? against(p, KL_OP_EQUAL, toss, MISSED) : all_struck(d, user));
    for (size_t i = 0; is_restriction(user) && i < user->inputs.count; i++)
        if (user->kind == MUTEX ? in[i].to != e : i > 0 && in[i - 1].to == e)
            add(p, needs, piece_of(d->scheme, in[i].to)->failed);
}

/* A spare gate matters while it may take a spare from another, or keeps one from it. */
static void add_no_rivalry(const dropper *d, const element *gate, kl_codes *needs) {
    pen p = pen_for(d, gate);
    for (size_t i = 0; i < gate->inputs.count; i++) {
        const element *input = gate->inputs.items[i].to;
        kl_codes gone = {0};
        for (size_t k = 0; k < input->users.count; k++)
            if (input->users.items[k]->kind == SPARE && input->users.items[k] != gate)
                add(p, &gone, piece_of(d->scheme, input->users.items[k])->failed);
        if (gone.count)
            add(p, needs,
                both(p, KL_OP_OR, both(p, KL_OP_OR, piece_of(d->scheme, input)->failed, over(p, KL_OP_AND, gone)),
                     in_use(d->scheme, p, input, gate, false)));
    }
}

static void add_drop(const dropper *d, const element *e, kl_codes *steps) {
    pen p = pen_for(d, e);
    const piece *own = piece_of(d->scheme, e);
    kl_codes needs = {0};
    if (e->kind == DEPENDENCY && own->memory) add(p, steps, when(p, all_struck(d, e), dropping(d, e)));
    if (!own->failed || d->relevant[e->index] || is_pinned(d, e)) return;
    add(p, &needs, denied(p, own->failed));
    for (size_t i = 0; i < e->users.count; i++)
        if (d->needed[e->users.items[i]->index]) add_indifference(d, e, e->users.items[i], &needs);
    if (e->kind == SPARE) add_no_rivalry(d, e, &needs);
    add(p, steps, when(p, over(p, KL_OP_AND, needs), dropping(d, e)));
}

/* Calls `visit` for each element whose dropping may have to wait for that of `e`. */
static void each_follower(dropper *d, const element *e, void (*visit)(dropper *d, const element *follower, void *data),
                          void *data) {
    for (size_t i = 0; i < (e->kind == DEPENDENCY ? 1 : e->inputs.count); i++) visit(d, e->inputs.items[i].to, data);
    for (size_t i = 0; i < e->users.count; i++) {
        const element *user = e->users.items[i];
        if (fails_with(e, user)) visit(d, user, data);
        for (size_t k = 1; user->kind == SEQUENCE && k < user->inputs.count; k++)
            if (user->inputs.items[k].to == e) visit(d, user->inputs.items[k - 1].to, data);
    }
}

typedef KL_VECTOR(const element *) element_list;

static void count_wait(dropper *d, const element *follower, void *data) {
    (void)data;
    d->entries[follower->index].waiting++;
}

static void end_wait(dropper *d, const element *follower, void *data) {
    entry *en = &d->entries[follower->index];
    if (en->waiting && --en->waiting == 0) (void)KL_APPEND(d->model->arena, *(element_list *)data, follower);
}

/* One pass from the top down. A loop through dependencies is cut anywhere, which only leaves some dropping to later. */
static const kl_code *write_pass(dropper *d) {
    pen p = pen_for(d, d->scheme->tree->top);
    element_list order = {0};
    kl_codes steps = {0}, ends = {0}, everything = {0};
    for (size_t i = 0; i < d->all.count; i++) each_follower(d, d->all.items[i], count_wait, NULL);
    for (size_t i = 0; i < d->all.count; i++)
        if (!d->entries[d->all.items[i]->index].waiting) (void)KL_APPEND(p.arena, order, d->all.items[i]);
    for (size_t done = 0, left = d->all.count; done < order.count || left;) {
        if (done < order.count) {
            add_drop(d, order.items[done], &steps);
            each_follower(d, order.items[done++], end_wait, &order);
        } else if (d->entries[d->all.items[--left]->index].waiting) {
            d->entries[d->all.items[left]->index].waiting = 1;
            end_wait(d, d->all.items[left], &order);
        }
    }
    for (size_t i = 0; i < d->all.count; i++) {
        const element *e = d->all.items[i];
        if (d->relevant[e->index]) add(p, &ends, d->entries[e->index].closed), forget(d, e, &everything);
        else add(p, &everything, dropping(d, e));
    }
    return kl_code_if(p.arena, p.span, over(p, KL_OP_AND, ends), over(p, KL_OP_BLOCK, everything),
                      over(p, KL_OP_BLOCK, steps));
}

/* A module with nothing left in it counts as active, whichever way it went. */
static const kl_code *write_waking(const dropper *d) {
    const scheme *s = d->scheme;
    pen p = pen_for(d, s->tree->top);
    kl_codes steps = {0};
    for (size_t i = 0; i < s->bays.count; i++) {
        const bay *b = s->bays.items[i];
        kl_codes spent = {0};
        if (!d->needed[b->root->index]) continue;
        for (size_t m = 0; m < b->members.count; m++)
            if (d->needed[b->members.items[m]->index]) add(p, &spent, piece_of(s, b->members.items[m])->failed);
        const kl_code *wakes = both(p, KL_OP_OR, in_use(s, p, b->root, NULL, true), over(p, KL_OP_AND, spent));
        add(p, &steps,
            when(p, both(p, KL_OP_AND, denied(p, b->active), wakes), against(p, KL_OP_ASSIGN, b->active, 1)));
    }

    /* A module that several wake may be listed before one of them. */
    bool nested = false;
    for (size_t i = 0; i < d->all.count; i++)
        nested |= d->all.items[i]->kind == SPARE && piece_of(s, d->all.items[i])->bay;
    const kl_code *once = over(p, KL_OP_BLOCK, steps);
    steps = (kl_codes){0};
    for (size_t i = 0; i < (nested ? s->bays.count : 1); i++) add(p, &steps, once);
    return over(p, KL_OP_BLOCK, steps);
}

/* Only the gates above an event can change with it. `ending` is needed only if a gate on it closes, or has a memory. */
static const kl_code *write_aftermath(const dropper *d, const element *event, const kl_code *ending) {
    pen p = pen_for(d, event);
    kl_codes steps = {0}, changes = {0};
    bool always = d->relevant[event->index] || piece_of(d->scheme, event)->bay;
    reset(p, &steps, piece_of(d->scheme, event)->liable, 0);
    for (size_t i = 0; i < event->users.count; i++) {
        const element *user = event->users.items[i];
        if (!d->needed[user->index]) continue;
        always |= user->kind >= SPARE;
        if (is_gate(user)) add(p, &changes, d->entries[user->index].closed);
    }
    d->entries[event->index].seen = event->index + 1;
    for (size_t i = 0; i < d->all.count; i++) {
        const element *e = d->all.items[i];
        if (d->entries[e->index].seen != event->index + 1) continue;
        if (is_gate(e)) add(p, &steps, d->entries[e->index].update);
        for (size_t k = 0; k < e->users.count; k++) d->entries[e->users.items[k]->index].seen = event->index + 1;
    }
    add(p, &steps, always ? ending : when(p, over(p, KL_OP_OR, changes), ending));
    return over(p, KL_OP_BLOCK, steps);
}

kl_status add_dropping(const scheme *s, const bool *relevant, extent *part, kl_model *model) {
    const tree *t = s->tree;
    kl_context *context = kl_arena_context(model->arena);
    pen p = {model->arena, t->top->span};
    dropper d = {s, model, part->needed, relevant, .entries = KL_ARRAY(p.arena, entry, t->elements.count)};
    const kl_code **aftermath = KL_ARRAY(p.arena, const kl_code *, t->elements.count);
    kl_codes opening = {0};
    for (size_t i = 0; d.entries && i < t->elements.count; i++) {
        if (!d.needed[i] || !KL_APPEND(p.arena, d.all, t->elements.items[i])) continue;
        write_update(&d, t->elements.items[i]);
        if (is_gate(t->elements.items[i])) add(p, &opening, d.entries[i].update);
    }
    if (!d.entries || !aftermath || kl_fault_status(context) != KL_OK) return kl_failure(context);
    const kl_code *pass = write_pass(&d), *ending = both(p, KL_OP_BLOCK, pass, write_waking(&d));
    for (size_t i = 0; i < d.all.count; i++) {
        if (d.all.items[i]->kind != EVENT) continue;
        aftermath[d.all.items[i]->index] = write_aftermath(&d, d.all.items[i], ending);
        KL_TRY(kl_poll(context, "preparing the tree"));
    }
    add(p, &opening, ending);
    part->aftermath = aftermath;
    part->opening = over(p, KL_OP_BLOCK, opening);
    return kl_fault_status(context);
}
