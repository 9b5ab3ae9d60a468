/* Translates calls: functions, reductions over arrays and ranges, fires(), delays and policies. */
#include "translate.h"

#include <klein/delay.h>

#include <string.h>

static const struct {
    const char *name;
    kl_op op;
    size_t arguments; /* 0 for a reduction */
} FUNCTIONS[] = {
    {"abs", KL_OP_ABS, 1}, {"floor", KL_OP_FLOOR, 1}, {"ceil", KL_OP_CEIL, 1}, {"round", KL_OP_ROUND, 1},
    {"exp", KL_OP_EXP, 1}, {"log", KL_OP_LOG, 1},     {"sqrt", KL_OP_SQRT, 1}, {"pow", KL_OP_POWER, 2},
    {"min", KL_OP_MIN, 0}, {"max", KL_OP_MAX, 0},     {"sum", KL_OP_SUM, 0},   {"all", KL_OP_AND, 0},
    {"any", KL_OP_OR, 0},
};

static bool has_arguments(kl_translator *translator, const kl_syntax *call, size_t count) {
    if (call->count == count) return true;
    kl_fail(translator->context, call->span, "%s() takes %zu argument%s, not %zu", call->name, count,
            count == 1 ? "" : "s", call->count);
    if (call->count > count) kl_fault_explain(translator->context, call->span);
    return false;
}

typedef struct {
    kl_translator *translator;
    const kl_syntax *term; /* may be NULL */
    kl_codes terms;
} reduction;

static bool add_term(void *data, kl_symbol *scope) {
    reduction *all = data;
    const kl_code *term = kl_translate_value(all->translator, scope, all->term, NULL);
    return term && KL_APPEND(all->translator->arena, all->terms, term);
}

/* Adds each value in `symbol` or, where there is a term, the term as seen from inside each record or submodel. */
static bool add_each(reduction *all, kl_symbol *scope, kl_symbol *symbol, kl_span where) {
    kl_translator *translator = all->translator;
    if (!kl_symbol_force(translator->context, symbol) || !kl_translator_expand(translator, where)) return false;
    if (symbol->kind == KL_SYMBOL_ARRAY) {
        for (size_t i = 0; i < symbol->count; i++)
            if (symbol->items[i] && !add_each(all, scope, symbol->items[i], where)) return false;
        return true;
    }
    if (!all->term)
        return kl_translate_scalar(translator, symbol, where) && KL_APPEND(translator->arena, all->terms, symbol->code);
    kl_symbol *inside = kl_arena_copy(translator->arena, symbol, 1, sizeof *symbol);
    if (inside) inside->parent = scope;
    return inside && add_term(all, inside);
}

static bool holds_scopes(const kl_symbol *symbol) {
    while (symbol->kind == KL_SYMBOL_ARRAY && symbol->count) symbol = symbol->items[0];
    return symbol->kind == KL_SYMBOL_SCOPE;
}

static bool gather(reduction *all, kl_symbol *scope, const kl_syntax *call, kl_op op) {
    kl_translator *translator = all->translator;
    if (call->count && call->items[0]->kind == KL_SYNTAX_OVER) {
        all->term = has_arguments(translator, call, 2) ? call->items[1] : NULL;
        return all->term && kl_translate_loop(translator, scope, call->items[0], add_term, all);
    }
    for (size_t i = 0; i < call->count && !all->term; i++) {
        const kl_syntax *item = call->items[i];
        kl_symbol *argument = kl_translate(translator, scope, item, NULL);
        if (!item || !argument) return false;
        if (i == 0 && call->count == 2 && holds_scopes(argument)) all->term = call->items[1];
        else if (call->count > 1 && op != KL_OP_MIN && op != KL_OP_MAX) {
            kl_fail(translator->context, call->span, "write %s(ARRAY), %s(REPLICAS, VALUE) or %s(i in A..B, VALUE)",
                    call->name, call->name, call->name);
            return false;
        }
        if (!add_each(all, scope, argument, item->span)) return false;
    }
    return true;
}

static const kl_code *translate_reduction(kl_translator *translator, kl_symbol *scope, const kl_syntax *call,
                                          kl_op op) {
    reduction all = {.translator = translator};
    if (!gather(&all, scope, call, op)) return NULL;
    if (call->count == 0 || (all.terms.count == 0 && (op == KL_OP_MIN || op == KL_OP_MAX))) {
        kl_fail(translator->context, call->span, "%s() needs at least one value", call->name);
        return NULL;
    }
    return kl_code_apply(translator->arena, call->span, op, all.terms.count, all.terms.items);
}

static const kl_code **translate_arguments(kl_translator *translator, kl_symbol *scope, const kl_syntax *call,
                                           size_t count) {
    const kl_code **codes =
        has_arguments(translator, call, count) ? KL_ARRAY(translator->arena, const kl_code *, count) : NULL;
    for (size_t i = 0; codes && i < count; i++) codes[i] = kl_translate_value(translator, scope, call->items[i], NULL);
    return codes;
}

static const kl_code *translate_call(kl_translator *translator, kl_symbol *scope, const kl_syntax *call) {
    kl_spelling spelling = {.wanted = call->name};
    for (size_t i = 0; i < KL_COUNT(FUNCTIONS); i++) {
        size_t count = FUNCTIONS[i].arguments;
        kl_spelling_offer(&spelling, FUNCTIONS[i].name);
        if (strcmp(call->name, FUNCTIONS[i].name) != 0) continue;
        if (count == 0) return translate_reduction(translator, scope, call, FUNCTIONS[i].op);
        return kl_code_apply(translator->arena, call->span, FUNCTIONS[i].op, count,
                             translate_arguments(translator, scope, call, count));
    }
    if (strcmp(call->name, "fires") == 0) {
        if (translator->events)
            return has_arguments(translator, call, 1) ? kl_translate_event(translator, scope, call->items[0]) : NULL;
        kl_fail(translator->context, call->span, "fires() can only stand in a reward or in `interrupt when`");
        return NULL;
    }
    kl_spelling_offer(&spelling, "fires");
    if (translator->unknown) translator->unknown(translator, call, &spelling);
    kl_fail(translator->context, call->span, "unknown function `%s`", call->name);
    kl_spelling_suggest(translator->context, &spelling);
    return NULL;
}

kl_symbol *kl_translate_call(kl_translator *translator, kl_symbol *scope, const kl_syntax *call) {
    return kl_symbol_value(translator->arena, translate_call(translator, scope, call));
}

const kl_code *kl_translate_delay(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    if (!syntax) return NULL;
    if (syntax->kind == KL_SYNTAX_OPERATION && syntax->op == KL_OP_IF) {
        const kl_code *condition = kl_translate_value(translator, scope, syntax->items[0], NULL);
        if (!condition) return NULL;
        if (condition->op == KL_OP_NUMBER)
            return kl_translate_delay(translator, scope, syntax->items[condition->number != 0 ? 1 : 2]);
        const kl_code *then = kl_translate_delay(translator, scope, syntax->items[1]);
        return kl_code_if(translator->arena, syntax->span, condition, then,
                          then ? kl_translate_delay(translator, scope, syntax->items[2]) : NULL);
    }
    bool named = syntax->kind == KL_SYNTAX_CALL || syntax->kind == KL_SYNTAX_NAME;
    kl_spelling spelling = {.wanted = named ? syntax->name : ""};
    for (kl_family family = KL_PASSIVE; kl_family_name(family); family++) {
        if (strcmp(spelling.wanted, kl_family_name(family)) == 0) {
            const kl_code **parameters = translate_arguments(translator, scope, syntax, kl_family_parameters(family));
            return parameters ? kl_code_delay(translator->arena, syntax->span, family, parameters) : NULL;
        }
        kl_spelling_offer(&spelling, kl_family_name(family));
    }
    kl_fail(translator->context, syntax->span,
            "expected a delay, such as exponential(RATE) or deterministic(TIME), but found `%.*s`",
            KL_QUOTE(syntax->span));
    kl_spelling_suggest(translator->context, &spelling);
    return NULL;
}

const kl_code *kl_translate_policy(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    static const struct {
        const char *name;
        size_t policy;
    } aliases[] = {
        {"prd", 0}, {"prs", KL_KEEP_WORK | KL_KEEP_TASK | KL_KEEP_DELAY}, {"pri", KL_KEEP_TASK | KL_KEEP_DELAY}};
    kl_arena *arena = translator->arena;
    kl_symbol *inner = kl_symbol_scope(arena, scope);
    for (size_t i = 0; i < KL_COUNT(aliases); i++) {
        const kl_code *policy = kl_code_enumerator(arena, KL_NOWHERE, kl_type_policy(), aliases[i].policy);
        if (!kl_symbol_define(arena, inner, KL_VALUES, aliases[i].name, kl_symbol_value(arena, policy))) return NULL;
    }
    const kl_code *code = kl_translate_value(translator, inner, syntax, kl_type_policy());
    if (!code || (code->type && kl_type_equal(code->type, kl_type_policy()))) return code;
    kl_fail(translator->context, syntax->span,
            "a policy is prd, prs, pri, three letters P or D such as PPD, or a conditional between these");
    return NULL;
}
