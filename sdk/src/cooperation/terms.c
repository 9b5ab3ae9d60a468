/* Splits a model's actions into terms, and each term into the moves of the components. */
#include "components.h"

#include <math.h>
#include <stdio.h>

typedef struct {
    const kl_cooperation *cooperation;
    uint32_t owner;
} search;

static void note_owner(void *data, kl_use how, uint32_t slot) {
    search *s = data;
    if (how == KL_USE_LABEL) return;
    uint32_t own = s->cooperation->component_of[slot];
    s->owner = s->owner == KL_NO_COMPONENT || s->owner == own ? own : KL_SEVERAL_COMPONENTS;
}

uint32_t kl_cooperation_owner(const kl_cooperation *cooperation, const kl_code *code) {
    search s = {cooperation, KL_NO_COMPONENT};
    kl_code_uses(code, note_owner, &s);
    return s.owner;
}

bool kl_cooperation_views(kl_arena *arena, const kl_cooperation *cooperation, uint32_t component, const kl_code *code,
                          kl_codes *views) {
    uint32_t owner = kl_cooperation_owner(cooperation, code);
    if (owner == component && code->op != KL_OP_LIST) return KL_APPEND(arena, *views, code);
    for (uint32_t i = 0; (owner == component || owner == KL_SEVERAL_COMPONENTS) && i < code->count; i++)
        if (!kl_cooperation_views(arena, cooperation, component, code->operands[i], views)) return false;
    return true;
}

/* One component's share of the term in hand. */
typedef struct {
    uint32_t component;
    kl_codes factors, statements;
} share;

typedef struct {
    kl_arena *arena;
    kl_cooperation *cooperation;
    kl_map codes, moves;
    KL_VECTOR(share) shares;
} splitter;

static share *share_of(splitter *s, uint32_t component) {
    for (size_t i = 0; i < s->shares.count; i++)
        if (s->shares.items[i].component == component) return &s->shares.items[i];
    return KL_APPEND(s->arena, s->shares, (share){.component = component}) ? &s->shares.items[s->shares.count - 1]
                                                                           : NULL;
}

static void add_share(void *data, kl_use how, uint32_t slot) {
    splitter *s = data;
    if (how != KL_USE_LABEL) share_of(s, s->cooperation->component_of[slot]);
}

static bool add_role(splitter *s, kl_joint_move *term, const share *own) {
    kl_component *component = s->cooperation->components.items[own->component];
    kl_span span = term->action->span;
    kl_local_move move = {kl_product_code(s->arena, span, &own->factors),
                          kl_code_apply(s->arena, span, KL_OP_BLOCK, own->statements.count, own->statements.items)};
    if (!move.factor || !move.effect) return false;
    kl_word key;
    (void)snprintf(key.text, sizeof key.text, "%u %zu %zu", own->component,
                   kl_code_intern(s->arena, &s->codes, move.factor), kl_code_intern(s->arena, &s->codes, move.effect));
    kl_role *role = kl_map_get(&s->moves, key.text);
    if (!role) {
        role = kl_arena_copy(s->arena, &(kl_role){own->component, (uint32_t)component->moves.count}, 1, sizeof *role);
        const char *kept = kl_arena_format(s->arena, "%s", key.text);
        if (!role || !kept || !kl_map_put(s->arena, &s->moves, kept, role) ||
            !KL_APPEND(s->arena, component->moves, move))
            return false;
    }
    return KL_APPEND(s->arena, term->roles, *role);
}

static bool add_term(splitter *s, const kl_action *action, size_t item) {
    kl_product rate;
    kl_codes statements, mixed = {0};
    kl_joint_move *term = KL_NEW(s->arena, kl_joint_move);
    if (!term || !take_apart(s->arena, action, item, &rate, &statements)) return false;
    if (rate.constant == 0) return true;
    *term = (kl_joint_move){.action = action, .item = action->cases.items[item], .rate = rate.constant};
    s->shares.count = 0;
    for (size_t i = 0; i < rate.factors.count + statements.count; i++) {
        bool is_factor = i < rate.factors.count;
        const kl_code *code = is_factor ? rate.factors.items[i] : statements.items[i - rate.factors.count];
        uint32_t owner = kl_cooperation_owner(s->cooperation, code);
        if (owner == KL_NO_COMPONENT) continue;
        if (owner == KL_SEVERAL_COMPONENTS) kl_code_uses(code, add_share, s);
        share *own = owner == KL_SEVERAL_COMPONENTS ? NULL : share_of(s, owner);
        kl_codes *list = !own ? &mixed : is_factor ? &own->factors : &own->statements;
        if (!KL_APPEND(s->arena, *list, code)) return false;
    }
    bool is_sound = term->rate > 0 && isfinite(term->rate);
    for (size_t i = 0; i < rate.factors.count; i++) is_sound &= (rate.factors.items[i]->reads & KL_READS_STATE) != 0;
    if (!is_sound) return kl_decline(kl_arena_context(s->arena), "the rate of `%s` has a fault", action->name) == KL_OK;
    if (mixed.count) term->coupling = kl_product_code(s->arena, action->span, &mixed);
    for (size_t i = 0; i < s->shares.count; i++)
        if (!add_role(s, term, &s->shares.items[i])) return false;
    return KL_APPEND(s->arena, s->cooperation->terms, term);
}

/* A copy that changes nothing, and is enabled where the component's own guards hold. */
static bool add_check(const splitter *s, kl_component *owner, const kl_action *action) {
    kl_product guards = {.constant = 1};
    kl_codes own = {0};
    kl_action *check = KL_NEW(s->arena, kl_action);
    if (!check || !kl_product_guard(s->arena, &guards, action->enabled)) return false;
    for (size_t i = 0; i < guards.factors.count; i++)
        if (kl_cooperation_owner(s->cooperation, guards.factors.items[i]) == owner->number)
            (void)KL_APPEND(s->arena, own, guards.factors.items[i]);
    *check = (kl_action){.name = action->name, .span = action->span};
    check->enabled = kl_product_code(s->arena, action->span, &own);
    for (size_t i = 0; i < action->cases.count; i++) {
        kl_case *item = kl_action_add_case(s->arena, check, action->cases.items[i]->span);
        if (item) item->probability = action->cases.items[i]->probability;
    }
    return KL_APPEND(s->arena, owner->checks, check);
}

static bool add_action(splitter *s, const kl_action *action, bool is_choice) {
    search whole = {s->cooperation, KL_NO_COMPONENT};
    if (action->delay && kl_code_is(action->rate, 0)) return true;
    whole_uses(action, note_owner, &whole);
    kl_component *owner = whole.owner == KL_NO_COMPONENT ? NULL : s->cooperation->components.items[whole.owner];
    if (is_choice) return !owner || KL_APPEND(s->arena, owner->choices, action);
    if (!action->delay && !owner && action->enabled && kl_code_is(action->enabled, 0)) return true;
    if (!action->delay)
        return owner ? KL_APPEND(s->arena, owner->instants, action)
                     : kl_decline(kl_arena_context(s->arena), "the instant `%s` never stops", action->name) == KL_OK;
    for (size_t i = 0; i < action->cases.count; i++)
        if (!add_term(s, action, i)) return false;
    return !owner || add_check(s, owner, action);
}

const kl_cooperation *kl_cooperation_find(kl_arena *arena, const kl_model *model, unsigned flags) {
    kl_context *context = kl_arena_context(arena);
    splitter s = {.arena = arena, .cooperation = KL_NEW(arena, kl_cooperation)};
    if (!s.cooperation) return NULL;
    if (!kl_properties_have(&model->properties, "markov"))
        return kl_decline(context, "only a Markov model can be taken apart"), NULL;
    s.cooperation->model = model;
    bool done = find_components(arena, s.cooperation, flags);
    for (size_t i = 0; done && i < model->actions.count; i++)
        done = (i % 256 || kl_poll(context, "splitting actions: %zu", i) == KL_OK) &&
               add_action(&s, model->actions.items[i], false);
    for (size_t i = 0; done && i < model->choices.count; i++) done = add_action(&s, model->choices.items[i], true);
    return done && kl_fault_status(context) == KL_OK ? s.cooperation : NULL;
}
