/* Turns commands into moves, and modules into the system. Each update of a command is a move, since in a CTMC they
 * race. */
#include "prism.h"

#include <klein/delay.h>

#include <string.h>

enum { DEPTH_LIMIT = 5000 };

static const kl_code *assignment(const reader *r, const kl_syntax *update, size_t index, const char *action) {
    const kl_syntax *field = update->items[index], *name = prism_renamed(r->inside, field);
    const kl_code *variable = kl_translate_value(
        r->translator, r->model->scope, &(kl_syntax){KL_SYNTAX_NAME, .span = field->span, .name = field->name}, NULL);
    if (!variable) return NULL;
    const module *owner = variable->op == KL_OP_VARIABLE ? r->owners.items[variable->slot] : NULL;
    if (variable->op != KL_OP_VARIABLE || kl_map_get(&r->formulas, field->name))
        kl_fail(r->context, field->span, "`%s` is not a variable", name->name);
    else if (owner && owner != r->inside)
        kl_fail(r->context, field->span, "`%s` belongs to the module `%s`, so `%s` cannot change it", name->name,
                owner->syntax->name, r->inside->syntax->name);
    else if (!owner && action[0])
        kl_fail(r->context, field->span, "a command with an action cannot change the global variable `%s`", name->name);
    for (size_t i = 1; i < index; i++)
        if (strcmp(update->items[i]->name, field->name) == 0)
            kl_fail(r->context, field->span, "`%s` is changed twice", name->name);
    return kl_code_update(r->arena, field->span, variable,
                          kl_translate_value(r->translator, r->model->scope, field->items[0], NULL));
}

static bool add_update(const reader *r, const kl_syntax *command, const kl_syntax *update, const kl_code *guard,
                       kl_process *made) {
    kl_arena *arena = r->arena;
    const char *name = prism_renamed(r->inside, command)->name;
    const kl_code *rate = update->items[0]->kind == KL_SYNTAX_NOTHING
                              ? kl_code_number(arena, update->span, 1)
                              : kl_translate_value(r->translator, r->model->scope, update->items[0], NULL);
    kl_codes steps = {0};
    for (size_t i = 1; i < update->count; i++) (void)KL_APPEND(arena, steps, assignment(r, update, i, name));
    kl_action *action = KL_NEW(arena, kl_action);
    kl_case *only = kl_action_add_case(arena, action, update->span);
    if (!only || !rate) return false;
    if (rate->op == KL_OP_NUMBER && rate->number < 0)
        kl_fail(r->context, update->items[0]->span, "the rate is %s, but it must be 0 or more",
                kl_number_text(rate->number).text);
    action->name = name[0] ? name : r->inside->syntax->name;
    action->span = update->span;
    action->enabled = kl_code_is(guard, 1) ? NULL : guard;
    action->delay = kl_code_delay(arena, update->span, KL_EXPONENTIAL, &rate);
    only->effect = kl_code_apply(arena, update->span, KL_OP_BLOCK, steps.count, steps.items);
    if (kl_fault_status(r->context) != KL_OK) return false;
    return kl_code_is(guard, 0) ? kl_process_offer(arena, made, name) != NULL
                                : kl_process_add(arena, made, name, (kl_move){action, NULL});
}

static bool build_module(reader *r, module *m, kl_span where, kl_process *made) {
    if (m->used) kl_fail(r->context, where, "the module `%s` stands in the system twice", m->syntax->name);
    m->used = true;
    r->inside = m;
    for (size_t i = 0; i < m->body->count; i++) {
        const kl_syntax *command = m->body->items[i];
        if (command->kind != PRISM_COMMAND) continue;
        const kl_code *guard = kl_translate_value(r->translator, r->model->scope, command->items[0], NULL);
        for (size_t k = 1; k < command->count; k++)
            if (!guard || !add_update(r, command, command->items[k], guard, made)) return false;
    }
    r->inside = NULL;
    return kl_fault_status(r->context) == KL_OK;
}

/* With no list, they synchronise on every action that both have. */
static bool join(reader *r, kl_span span, kl_process *left, const kl_process *right, const kl_syntax *list) {
    kl_map shared = {0};
    for (size_t i = 0; i < list->count; i++)
        if (!kl_map_put(r->arena, &shared, list->items[i]->name, r)) return false;
    for (size_t i = 0; list->kind == KL_SYNTAX_NOTHING && i < right->offers.count; i++) {
        const char *name = right->offers.items[i].name;
        if (name[0] && kl_map_get(&left->offers, name) && !kl_map_put(r->arena, &shared, name, r)) return false;
    }
    return kl_process_cooperate(r->arena, span, left, right, &shared, kl_rate_rule_product());
}

static bool rename_actions(const reader *r, const kl_syntax *list, kl_process *made) {
    kl_map names = {0};
    for (size_t i = 0; i < list->count; i++) {
        const kl_syntax *old = list->items[i];
        if (!kl_map_put(r->arena, &names, old->name,
                        kl_arena_format(r->arena, "%s", old->count ? old->items[0]->name : "")))
            return false;
    }
    return kl_process_rename(r->arena, made, &names);
}

/* With no name, the first. */
static const kl_syntax *find_system(const reader *r, const char *name) {
    for (size_t i = 0; i < r->file->count; i++) {
        const kl_syntax *system = r->file->items[i];
        if (system->kind == PRISM_SYSTEM && (!name || (system->name && strcmp(system->name, name) == 0))) return system;
    }
    return NULL;
}

static bool build(reader *r, const kl_syntax *syntax, unsigned depth, kl_process *made) {
    kl_process right = {0};
    if (depth > DEPTH_LIMIT) {
        kl_fail(r->context, syntax->span, "the system is a part of itself, or is nested deeper than the limit of %d",
                DEPTH_LIMIT);
        return false;
    }
    if (syntax->kind == PRISM_PARALLEL)
        return build(r, syntax->items[0], depth + 1, made) && build(r, syntax->items[1], depth + 1, &right) &&
               join(r, syntax->span, made, &right, syntax->items[2]);
    if (syntax->kind == PRISM_RENAME)
        return build(r, syntax->items[0], depth + 1, made) && rename_actions(r, syntax->items[1], made);
    const kl_syntax *other = syntax->kind == PRISM_REFERENCE ? find_system(r, syntax->name) : NULL;
    module *m = syntax->kind == KL_SYNTAX_NAME ? kl_map_get(&r->modules, syntax->name) : NULL;
    if (other || m) return other ? build(r, other->items[0], depth + 1, made) : build_module(r, m, syntax->span, made);
    kl_fail(r->context, syntax->span, "there is no %s called `%s`",
            syntax->kind == KL_SYNTAX_NAME ? "module" : "system", syntax->name);
    return false;
}

bool prism_add_actions(reader *r) {
    const kl_syntax *system = find_system(r, NULL);
    kl_process all = {0};
    if (system && !build(r, system->items[0], 0, &all)) return false;
    for (size_t i = 0; i < r->modules.count; i++) {
        module *m = r->modules.items[i].value;
        kl_process next = {0};
        if (system && !m->used)
            kl_fail(r->context, system->span, "the system leaves out the module `%s`", m->syntax->name);
        if (!system && (!build_module(r, m, m->syntax->span, &next) ||
                        !join(r, m->syntax->span, &all, &next, kl_syntax_nothing())))
            return false;
    }
    return kl_fault_status(r->context) == KL_OK && kl_process_offer(r->arena, &all, "") &&
           kl_process_install(r->model, &all, "[]");
}
