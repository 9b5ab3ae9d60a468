/* Translates an activity's body into an action: its enabling, its effect, its cases and its clauses. */
#include "san.h"

#include <klein/delay.h>

/* An input arc. The place and the count are read in the state before the completion. */
typedef struct {
    const kl_code *place, *count;
} arc;

typedef struct {
    const item *item;
    kl_codes conditions;
    KL_VECTOR(arc) arcs;
    bool in_case;
} activity;

static const kl_code *nothing(kl_translator *translator, const kl_syntax *syntax) {
    return kl_code_apply(translator->arena, syntax->span, KL_OP_BLOCK, 0, NULL);
}

/* Whether the present statement is run at every completion. */
static bool is_unconditional(const kl_translator *translator) {
    const activity *a = translator->data;
    return translator->branches == 0 && !a->in_case;
}

static bool may_stand_here(kl_translator *translator, const kl_syntax *syntax) {
    const activity *a = translator->data;
    if (a->item->syntax->kind == SAN_INITIAL && syntax->kind != SAN_CASE)
        kl_fail(translator->context, syntax->span, "an `initial` block holds only statements and cases");
    else if (!is_unconditional(translator))
        kl_fail(translator->context, syntax->span,
                "this belongs to the activity as a whole, so it cannot stand inside a case or under a condition on the "
                "state");
    return kl_fault_status(translator->context) == KL_OK;
}

/* The slot of a target, as code. */
static const kl_code *address_of(kl_arena *arena, const kl_code *target) {
    if (target->op == KL_OP_VARIABLE) return kl_code_number(arena, target->span, target->slot);
    const kl_code *list = target->operands[1], **slots = KL_ARRAY(arena, const kl_code *, list->count);
    for (uint32_t i = 0; slots && i < list->count; i++) slots[i] = address_of(arena, list->operands[i]);
    return slots ? kl_code_rebuild(arena, target,
                                   (const kl_code *[]){target->operands[0], kl_code_rebuild(arena, list, slots)})
                 : NULL;
}

static const kl_code *picked_before(kl_arena *arena, const kl_code *target) {
    if (target->op == KL_OP_VARIABLE) return target;
    const kl_code *list = target->operands[1];
    if (list->operands[0]->op == KL_OP_PICK) {
        const kl_code **inner = KL_ARRAY(arena, const kl_code *, list->count);
        for (uint32_t i = 0; inner && i < list->count; i++) inner[i] = picked_before(arena, list->operands[i]);
        list = inner ? kl_code_rebuild(arena, list, inner) : NULL;
    }
    return kl_code_rebuild(
        arena, target,
        (const kl_code *[]){kl_code_unary(arena, target->span, KL_OP_BEFORE, target->operands[0]), list});
}

/* The place must hold this arc's tokens and those of every earlier arc from the same place. */
static bool require_tokens(kl_translator *translator, kl_span span, arc input) {
    activity *a = translator->data;
    kl_arena *arena = translator->arena;
    const kl_code *needed = input.count;
    for (size_t i = 0; i < a->arcs.count; i++) {
        arc other = a->arcs.items[i];
        bool fixed = other.place->op == KL_OP_VARIABLE && input.place->op == KL_OP_VARIABLE;
        if (fixed && other.place->slot != input.place->slot) continue;
        const kl_code *same =
            kl_code_binary(arena, span, KL_OP_EQUAL, address_of(arena, other.place), address_of(arena, input.place));
        needed = kl_code_binary(arena, span, KL_OP_SUM, needed,
                                kl_code_if(arena, span, same, other.count, kl_code_number(arena, span, 0)));
    }
    return KL_APPEND(arena, a->arcs, input) &&
           KL_APPEND(arena, a->conditions, kl_code_binary(arena, span, KL_OP_GREATER_EQUAL, input.place, needed));
}

static const kl_code *translate_count(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax,
                                      kl_span span) {
    if (syntax->kind == KL_SYNTAX_NOTHING) return kl_code_number(translator->arena, span, 1);
    const kl_code *count = kl_translate_value(translator, scope, syntax, NULL);
    if (!count || count->op != KL_OP_NUMBER || count->number >= 0) return count;
    kl_fail(translator->context, syntax->span, "an arc cannot carry %s tokens", kl_number_text(count->number).text);
    return NULL;
}

static const kl_code *translate_arc(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax, bool takes) {
    const activity *a = translator->data;
    kl_arena *arena = translator->arena;
    arc one = {kl_translate_target(translator, scope, syntax->items[0]), NULL};
    one.count = translate_count(translator, scope, syntax->items[1], syntax->span);
    if (!one.place || !one.count) return NULL;
    if (one.place->type && one.place->type->kind == KL_TYPE_ENUMERATION) {
        kl_fail(translator->context, syntax->span, "`%.*s` holds an enumerator, not tokens: assign to it instead",
                KL_QUOTE(syntax->items[0]->span));
        return NULL;
    }
    if (takes && is_unconditional(translator) && a->item->syntax->kind == SAN_ACTIVITY) {
        if (!require_tokens(translator, syntax->span, one)) return NULL;
        one = (arc){picked_before(arena, one.place), kl_code_unary(arena, syntax->span, KL_OP_BEFORE, one.count)};
    }
    return kl_code_binary(arena, syntax->span, KL_OP_INCREASE, one.place,
                          takes ? kl_code_unary(arena, syntax->span, KL_OP_NEGATE, one.count) : one.count);
}

static const kl_code *translate_arcs(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    const kl_code **steps = KL_ARRAY(translator->arena, const kl_code *, syntax->count);
    for (size_t i = 0; steps && i < syntax->count; i++)
        steps[i] = translate_arc(translator, scope, syntax->items[i], syntax->kind == SAN_TAKE);
    return kl_code_apply(translator->arena, syntax->span, KL_OP_BLOCK, syntax->count, steps);
}

static bool translate_case(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    activity *a = translator->data;
    kl_case *choice = kl_action_add_case(translator->arena, a->item->action, syntax->span);
    if (!choice) return false;
    choice->name = syntax->name;
    if (syntax->items[0]->kind != KL_SYNTAX_NOTHING)
        choice->probability = kl_translate_value(translator, scope, syntax->items[0], NULL);
    a->in_case = true;
    choice->effect = kl_translate_statement(translator, scope, syntax->items[1]);
    a->in_case = false;
    const kl_symbol *named =
        syntax->name && a->item->symbol ? kl_symbol_member(a->item->symbol, KL_ACTIONS, syntax->name) : NULL;
    return choice->effect && (!named || kl_case_add_label(translator->arena, choice, named->code->labels->items[0]));
}

/* A name that stands for nothing else names a group. */
static const kl_code *translate_group(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    if (syntax->kind == KL_SYNTAX_OPERATION && syntax->op == KL_OP_IF) {
        const kl_code *condition = kl_translate_value(translator, scope, syntax->items[0], NULL);
        const kl_code *then = translate_group(translator, scope, syntax->items[1]);
        return kl_code_if(translator->arena, syntax->span, condition, then,
                          translate_group(translator, scope, syntax->items[2]));
    }
    if (syntax->kind == KL_SYNTAX_NAME && !kl_symbol_find(scope, KL_VALUES, syntax->name))
        return kl_code_number(translator->arena, syntax->span, kl_action_group_number(syntax->name));
    return kl_translate_value(translator, scope, syntax, NULL);
}

static bool translate_clause(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    kl_action *action = ((const activity *)translator->data)->item->action;
    const kl_code **fields[] = {&action->rank,   &action->weight, &action->group,    &action->policy,
                                &action->effort, &action->speed,  &action->interrupt};
    const kl_code **field = fields[syntax->kind - SAN_RANK];
    const kl_syntax *value = syntax->items[0];
    if (syntax->kind >= SAN_POLICY && !action->delay)
        kl_fail(translator->context, syntax->span, "an instant takes no time, so this does not apply to it");
    if (*field && syntax->kind != SAN_INTERRUPT)
        kl_fail(translator->context, syntax->span, "this clause is given twice");
    translator->events = syntax->kind == SAN_INTERRUPT;
    const kl_code *code = syntax->kind == SAN_GROUP    ? translate_group(translator, scope, value)
                          : syntax->kind == SAN_POLICY ? kl_translate_policy(translator, scope, value)
                          : syntax->kind == SAN_EFFORT ? kl_translate_delay(translator, scope, value)
                                                       : kl_translate_value(translator, scope, value, NULL);
    translator->events = false;
    *field = *field ? kl_code_binary(translator->arena, syntax->span, KL_OP_OR, *field, code) : code;
    if (code && syntax->kind == SAN_EFFORT && kl_delay_families(code) & 1U << KL_PASSIVE)
        kl_fail(translator->context, value->span, "an effort function cannot be passive");
    return kl_fault_status(translator->context) == KL_OK;
}

static const kl_code *translate_statement(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    activity *a = translator->data;
    if (syntax->kind == SAN_TAKE || syntax->kind == SAN_PUT) return translate_arcs(translator, scope, syntax);
    if (!may_stand_here(translator, syntax)) return NULL;
    bool done = syntax->kind == SAN_WHEN   ? KL_APPEND(translator->arena, a->conditions,
                                                       kl_translate_value(translator, scope, syntax->items[0], NULL))
                : syntax->kind == SAN_CASE ? translate_case(translator, scope, syntax)
                                           : translate_clause(translator, scope, syntax);
    return done ? nothing(translator, syntax) : NULL;
}

static bool finish_cases(const item *it, const kl_code *common) {
    kl_arena *arena = it->reader->arena;
    kl_action *action = it->action;
    if (action->cases.count == 0 && !kl_action_add_case(arena, action, action->span)) return false;
    for (size_t i = 0; i < action->cases.count; i++) {
        kl_case *choice = action->cases.items[i];
        choice->effect =
            choice->effect ? kl_code_binary(arena, choice->span, KL_OP_BLOCK, common, choice->effect) : common;
        if (!choice->effect || (it->symbol && !kl_case_add_label(arena, choice, it->symbol->code->labels->items[0])))
            return false;
    }
    return true;
}

bool san_translate_activity(item *it) {
    kl_translator *translator = it->reader->translator;
    kl_action *action = it->action;
    const kl_syntax *syntax = it->syntax;
    if (syntax->kind == SAN_ACTIVITY && syntax->items[1]->kind != KL_SYNTAX_NOTHING)
        action->delay = kl_translate_delay(translator, it->scope, syntax->items[1]);

    activity a = {.item = it};
    translator->data = &a;
    translator->statement = translate_statement;
    const kl_code *common = kl_translate_statement(translator, it->scope, syntax->items[syntax->count - 1]);
    translator->data = NULL;
    translator->statement = NULL;
    if (!common) return false;

    if (a.conditions.count)
        action->enabled =
            kl_code_apply(translator->arena, syntax->span, KL_OP_AND, a.conditions.count, a.conditions.items);
    if (action->weight && !action->group) action->group = kl_code_number(translator->arena, syntax->span, 0);
    return finish_cases(it, common) && kl_fault_status(translator->context) == KL_OK;
}

bool san_name_cases(reader *r, kl_symbol *event, const kl_syntax *body) {
    if (body->kind == SAN_CASE && body->name && !kl_symbol_member(event, KL_ACTIONS, body->name))
        return kl_symbol_define(r->arena, event, KL_ACTIONS, body->name,
                                kl_symbol_event(r->arena, body->span, kl_model_add_label(r->model)));
    if (body->kind != KL_SYNTAX_BLOCK && body->kind != KL_SYNTAX_FOR && body->kind != KL_SYNTAX_IF) return true;
    for (size_t i = 0; i < body->count; i++)
        if (!san_name_cases(r, event, body->items[i])) return false;
    return true;
}
