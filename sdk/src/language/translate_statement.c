/* Translates statements. Loops are unrolled. */
#include "translate.h"

static bool is_target(const kl_code *code) {
    while (code->op == KL_OP_PICK && code->operands[1]->count) code = code->operands[1]->operands[0];
    return code->op == KL_OP_VARIABLE;
}

static const kl_code *as_target(kl_translator *translator, const kl_symbol *symbol, kl_span where) {
    const kl_code *code = kl_translate_scalar(translator, symbol, where);
    if (!code || is_target(code)) return code;
    kl_fail(translator->context, where, "`%.*s` cannot be changed: it is not a state variable", KL_QUOTE(where));
    return NULL;
}

const kl_code *kl_translate_target(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    return syntax ? as_target(translator, kl_translate(translator, scope, syntax, NULL), syntax->span) : NULL;
}

kl_symbol *kl_translate_part(kl_translator *translator, const kl_type *type, size_t index, kl_symbol *value,
                             kl_span where) {
    if (value->kind == KL_SYMBOL_VALUE) return value;
    kl_symbol *part = NULL;
    if (type->kind == KL_TYPE_ARRAY) {
        if (value->kind == KL_SYMBOL_ARRAY && value->count == type->count) part = value->items[index];
        if (!part) kl_fail(translator->context, where, "expected one value, or an array of %zu", type->count);
    } else {
        const kl_map *fields = value->members[KL_VALUES];
        if (fields && fields->count <= type->count) part = kl_symbol_member(value, KL_VALUES, type->names[index]);
        if (!part)
            kl_fail(translator->context, where, "expected a record with %zu fields, one of them `%s`", type->count,
                    type->names[index]);
    }
    return kl_symbol_force(translator->context, part);
}

/* Adds an assignment for each scalar of the target. */
static bool assign_each(kl_translator *translator, const kl_syntax *syntax, kl_symbol *target, kl_symbol *value,
                        kl_codes *all) {
    if (!target || !value) return false;
    const kl_type *type = target->type;
    if (type && type->kind >= KL_TYPE_ARRAY && syntax->op == KL_OP_ASSIGN) {
        for (size_t i = 0; i < type->count; i++)
            if (!assign_each(translator, syntax, kl_translate_part(translator, type, i, target, syntax->items[0]->span),
                             kl_translate_part(translator, type, i, value, syntax->items[1]->span), all))
                return false;
        return true;
    }
    const kl_code *to = as_target(translator, target, syntax->items[0]->span);
    const kl_code *from = kl_translate_scalar(translator, value, syntax->items[1]->span);
    if (!to || !from || !kl_translate_agree(translator, to->type, from->type, syntax->span)) return false;
    return KL_APPEND(translator->arena, *all, kl_code_binary(translator->arena, syntax->span, syntax->op, to, from));
}

static const kl_code *translate_assignment(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    kl_codes all = {0};
    kl_symbol *target = kl_translate(translator, scope, syntax->items[0], NULL);
    if (!target ||
        !assign_each(translator, syntax, target, kl_translate(translator, scope, syntax->items[1], target->type), &all))
        return NULL;
    return all.count == 1 ? all.items[0]
                          : kl_code_apply(translator->arena, syntax->span, KL_OP_TOGETHER, all.count, all.items);
}

typedef struct {
    kl_translator *translator;
    const kl_syntax *next;
    kl_codes steps;
} sequence;

/* Inner blocks are spliced in, which keeps the code flat. */
static bool add_step(void *data, kl_symbol *scope) {
    sequence *all = data;
    const kl_code *step = kl_translate_statement(all->translator, scope, all->next);
    if (!step) return false;
    bool splice = step->op == KL_OP_BLOCK;
    for (uint32_t i = 0; i < (splice ? step->count : 1); i++)
        if (!KL_APPEND(all->translator->arena, all->steps, splice ? step->operands[i] : step)) return false;
    return true;
}

static const kl_code *translate_sequence(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    sequence all = {.translator = translator};
    if (syntax->kind == KL_SYNTAX_FOR) {
        all.next = syntax->items[1];
        if (!kl_translate_for(translator, scope, syntax, add_step, &all)) return NULL;
    }
    for (size_t i = 0; syntax->kind == KL_SYNTAX_BLOCK && i < syntax->count; i++) {
        all.next = syntax->items[i];
        if (!add_step(&all, scope)) return NULL;
    }
    return kl_code_apply(translator->arena, syntax->span, KL_OP_BLOCK, all.steps.count, all.steps.items);
}

static const kl_code *translate_if(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    const kl_code *condition = kl_translate_value(translator, scope, syntax->items[0], NULL);
    if (!condition) return NULL;
    const kl_syntax *branches[] = {syntax->items[1], syntax->count > 2 ? syntax->items[2] : kl_syntax_nothing()};
    if (condition->op == KL_OP_NUMBER)
        return kl_translate_statement(translator, scope, branches[condition->number == 0]);
    translator->branches++;
    const kl_code *then = kl_translate_statement(translator, scope, branches[0]);
    const kl_code *otherwise = kl_translate_statement(translator, scope, branches[1]);
    translator->branches--;
    return kl_code_if(translator->arena, syntax->span, condition, then, otherwise);
}

static const kl_code *translate_statement(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    switch (syntax->kind) {
    case KL_SYNTAX_ASSIGN: return translate_assignment(translator, scope, syntax);
    case KL_SYNTAX_IF: return translate_if(translator, scope, syntax);
    case KL_SYNTAX_BLOCK:
    case KL_SYNTAX_FOR:
    case KL_SYNTAX_NOTHING: return translate_sequence(translator, scope, syntax);
    default:
        if (translator->statement) return translator->statement(translator, scope, syntax);
        kl_fail(translator->context, syntax->span, "this statement cannot stand here");
        return NULL;
    }
}

const kl_code *kl_translate_statement(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    if (!syntax || !kl_translator_enter(translator, syntax->span)) return NULL;
    const kl_code *code = translate_statement(translator, scope, syntax);
    kl_translator_leave(translator);
    return code;
}
