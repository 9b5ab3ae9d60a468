/* Spare modules, as Storm has them: which elements are dormant together, and what wakes them. */
#include "scheme.h"

static kl_status check_primary(const tree *t, const element *gate) {
    const link *primary = &gate->inputs.items[0];
    for (size_t i = 0; i < primary->to->users.count; i++) {
        const element *other = primary->to->users.items[i];
        if (other->kind == SPARE && other->index < gate->index && other->inputs.items[0].to == primary->to)
            return kl_fail(t->context, primary->span,
                           "`%s` is the primary of both `%s` and `%s`, but only spares can be shared",
                           primary->to->name, other->name, gate->name);
    }
    return KL_OK;
}

/* `bays` goes by the set. */
static kl_status open_bay(const scheme *s, uint32_t *sets, bay **bays, link input) {
    const tree *t = s->tree;
    uint32_t set = sets_find(sets, input.to->index);
    if (set == sets_find(sets, t->top->index)) return KL_OK;
    if (bays[set] && bays[set]->root != input.to)
        return kl_fail(t->context, input.span,
                       "the spare modules `%s` and `%s` overlap, so what they share would be both active and dormant",
                       bays[set]->root->name, input.to->name);
    if (!bays[set] && !(bays[set] = KL_NEW(t->arena, bay))) return kl_failure(t->context);
    bays[set]->root = input.to;
    return KL_OK;
}

static bool minds_dormancy(const element *e) { return e->dormancy != 1 && e->life.family != KL_PASSIVE; }

static void warn_of_top(const scheme *s, uint32_t *sets, const element *gate) {
    for (size_t i = 1; i < gate->inputs.count; i++) {
        link spare = gate->inputs.items[i];
        if (sets_find(sets, spare.to->index) == sets_find(sets, s->tree->top->index) &&
            (spare.to->kind != EVENT || minds_dormancy(spare.to)))
            kl_say(s->tree->context, KL_WARNING, spare.span,
                   "the spare `%s` is also tied to the top event through other gates, so it is active from the start",
                   spare.to->name);
    }
}

/* Lists the modules that can become active, each after one that wakes it, and then the others. */
static kl_status list_bays(scheme *s, bay *const *bays) {
    const tree *t = s->tree;
    bool *listed = KL_ARRAY(t->arena, bool, t->elements.count);
    bay always = {0};
    for (size_t i = 0; i < t->elements.count; i++)
        if (!s->pieces[i].bay) (void)KL_APPEND(t->arena, always.members, t->elements.items[i]);
    for (size_t b = 0; listed && b <= s->bays.count; b++) {
        const bay *outer = b ? s->bays.items[b - 1] : &always;
        for (size_t m = 0; m < outer->members.count; m++) {
            const element *gate = outer->members.items[m];
            for (size_t i = 0; gate->kind == SPARE && i < gate->inputs.count; i++) {
                bay *inner = piece_of(s, gate->inputs.items[i].to)->bay;
                if (inner && !listed[inner->root->index])
                    listed[inner->root->index] = KL_APPEND(t->arena, s->bays, inner);
            }
        }
    }
    for (size_t i = 0; listed && i < t->elements.count; i++) {
        if (!bays[i] || !bays[i]->active || listed[bays[i]->root->index]) continue;
        kl_say(t->context, KL_WARNING, bays[i]->root->span,
               "the spare module `%s` is never active, because other gates tie it to a spare gate that would wake it",
               bays[i]->root->name);
        (void)KL_APPEND(t->arena, s->bays, bays[i]);
    }
    return kl_fault_status(t->context);
}

kl_status find_bays(scheme *s, kl_model *model) {
    const tree *t = s->tree;
    size_t count = t->elements.count;
    if (!s->dynamic) return KL_OK;
    uint32_t *sets = sets_create(t->arena, count);
    bay **bays = KL_ARRAY(t->arena, bay *, count);
    if (!sets || !bays) return kl_failure(t->context);
    for (element *const *e = t->elements.items; e < t->elements.items + count; e++)
        for (size_t k = 0; (*e)->kind < SPARE && k < (*e)->inputs.count; k++)
            sets_unite(sets, *e, (*e)->inputs.items[k].to);
    for (element *const *e = t->elements.items; e < t->elements.items + count; e++) {
        if ((*e)->kind != SPARE) continue;
        KL_TRY(check_primary(t, *e));
        for (size_t k = 0; k < (*e)->inputs.count; k++) KL_TRY(open_bay(s, sets, bays, (*e)->inputs.items[k]));
        warn_of_top(s, sets, *e);
    }
    for (uint32_t i = 0; i < count; i++) {
        const element *e = t->elements.items[i];
        bay *home = bays[sets_find(sets, i)];
        if (!home || !KL_APPEND(t->arena, home->members, e) || home->active) continue;
        if (e->kind != SPARE && !minds_dormancy(e)) continue;
        const char *name = kl_arena_format(t->arena, "%s.active", home->root->name);
        home->active =
            kl_code_variable(t->arena, kl_model_add_variable(model, name, home->root->span, kl_type_boolean(), 0));
    }
    for (uint32_t i = 0; i < count; i++) {
        bay *home = bays[sets_find(sets, i)];
        s->pieces[i].bay = home && home->active ? home : NULL;
    }
    return list_bays(s, bays);
}

bool shares_spare(const element *e) {
    for (size_t i = 0; e->kind == SPARE && i < e->inputs.count; i++) {
        const element *input = e->inputs.items[i].to;
        for (size_t k = 0; k < input->users.count; k++)
            if (input->users.items[k]->kind == SPARE && input->users.items[k] != e) return true;
    }
    return false;
}

const kl_code *in_use(const scheme *s, pen p, const element *input, const element *gate, bool actively) {
    kl_codes ways = {0};
    for (size_t u = 0; u < input->users.count; u++) {
        const element *user = input->users.items[u];
        const piece *own = piece_of(s, user);
        for (size_t i = 0; user->kind == SPARE && user != gate && i < user->inputs.count; i++) {
            if (user->inputs.items[i].to != input) continue;
            const kl_code *uses = against(p, KL_OP_EQUAL, own->memory, (double)i);
            add(p, &ways, actively && own->bay ? both(p, KL_OP_AND, uses, own->bay->active) : uses);
        }
    }
    return over(p, KL_OP_OR, ways);
}

/* A module that fails in use stays active until it is repaired. */
kl_status add_activation(scheme *s) {
    for (size_t i = 0; i < s->bays.count; i++) {
        bay *b = s->bays.items[i];
        pen p = {s->tree->arena, b->root->span};
        const kl_code *value = both(p, KL_OP_OR, in_use(s, p, b->root, NULL, true),
                                    both(p, KL_OP_AND, b->active, piece_of(s, b->root)->failed));
        b->rule = s->rules.count;
        if (!value || !KL_APPEND(p.arena, s->rules, (rule){b->active, value})) return kl_failure(s->tree->context);
    }
    return KL_OK;
}
