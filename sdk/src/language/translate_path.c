/* Translates names, members and elements, and suggests what an unknown name may have meant. */
#include "translate.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static kl_symbol *enumerator(kl_translator *translator, const kl_syntax *name, const kl_type *type) {
    size_t at = kl_is_enumeration(type) ? kl_type_position(type, name->name) : SIZE_MAX;
    return at == SIZE_MAX
               ? NULL
               : kl_symbol_value(translator->arena, kl_code_enumerator(translator->arena, name->span, type, at));
}

/* With no type to go by, an enumerator is sought among the named types, and must be in only one. */
static kl_symbol *any_enumerator(kl_translator *translator, const kl_symbol *scope, const kl_syntax *name) {
    kl_symbol *found = NULL;
    for (; scope; scope = scope->parent)
        for (size_t i = 0; scope->members[KL_TYPES] && i < scope->members[KL_TYPES]->count; i++) {
            kl_symbol *type = scope->members[KL_TYPES]->items[i].value;
            if (type->kind == KL_SYMBOL_PENDING && !type->resolve) continue; /* it is being worked out */
            if (!kl_symbol_force(translator->context, type)) return NULL;
            kl_symbol *match = enumerator(translator, name, type->type);
            if (match && found && !kl_type_equal(match->type, found->type)) {
                kl_fail(translator->context, name->span,
                        "`%s` is in several enumerations, and nothing here says which is meant", name->name);
                return NULL;
            }
            if (match) found = match;
        }
    return found;
}

static kl_symbol *built_in(kl_translator *translator, const kl_syntax *name) {
    static const struct {
        const char *name;
        double value;
    } constants[] = {{"true", 1}, {"false", 0}, {"inf", INFINITY}};
    for (size_t i = 0; i < KL_COUNT(constants); i++)
        if (strcmp(name->name, constants[i].name) == 0)
            return kl_symbol_value(translator->arena,
                                   kl_code_number(translator->arena, name->span, constants[i].value));
    return NULL;
}

static kl_symbol *fail_unknown(kl_translator *translator, const kl_symbol *scope, const kl_syntax *name,
                               const kl_type *expected, kl_spelling *spelling) {
    if (kl_symbol_find(scope, KL_ACTIONS, name->name)) {
        kl_fail(translator->context, name->span, "`%s` is an action, not a value; fires(%s) counts its completions",
                name->name, name->name);
        return NULL;
    }
    kl_fail(translator->context, name->span, "unknown name `%s`", name->name);
    for (size_t i = 0; kl_is_enumeration(expected) && i < expected->count; i++)
        kl_spelling_offer(spelling, expected->names[i]);
    for (; scope; scope = scope->parent) kl_symbol_offer(scope, KL_VALUES, spelling);
    kl_spelling_suggest(translator->context, spelling);
    return NULL;
}

static kl_symbol *translate_name(kl_translator *translator, kl_symbol *scope, const kl_syntax *name,
                                 const kl_type *expected) {
    kl_context *context = translator->context;
    kl_spelling spelling = {.wanted = name->name};
    kl_symbol *found = enumerator(translator, name, expected);
    if (!found) found = kl_symbol_force(context, kl_symbol_find(scope, KL_VALUES, name->name));
    if (!found && kl_fault_status(context) == KL_OK) found = built_in(translator, name);
    if (!found && kl_fault_status(context) == KL_OK) found = any_enumerator(translator, scope, name);
    if (!found && kl_fault_status(context) == KL_OK && translator->unknown)
        found = translator->unknown(translator, name, &spelling);
    if (kl_fault_status(context) != KL_OK) return NULL;
    return found ? found : fail_unknown(translator, scope, name, expected, &spelling);
}

static kl_symbol *translate_member(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    kl_context *context = translator->context;
    kl_span owner_span = syntax->items[0]->span;
    const kl_symbol *owner = kl_translate(translator, scope, syntax->items[0], NULL);
    if (!owner) return NULL;
    kl_symbol *member = kl_symbol_member(owner, KL_VALUES, syntax->name);
    if (member) return kl_symbol_force(context, member);
    if (owner->kind == KL_SYMBOL_ARRAY) {
        kl_fail(context, syntax->span, "`%.*s` is an array: add an index, or write sum(%.*s, %s)", KL_QUOTE(owner_span),
                KL_QUOTE(owner_span), syntax->name);
    } else if (kl_symbol_member(owner, KL_ACTIONS, syntax->name)) {
        kl_fail(context, syntax->span, "`%.*s` is an action, not a value; fires() counts its completions",
                KL_QUOTE(syntax->span));
    } else {
        kl_spelling spelling = {.wanted = syntax->name};
        kl_fail(context, syntax->span, "`%.*s` has no part `%s`", KL_QUOTE(owner_span), syntax->name);
        kl_symbol_offer(owner, KL_VALUES, &spelling);
        kl_spelling_suggest(context, &spelling);
    }
    return NULL;
}

typedef struct {
    kl_translator *translator;
    kl_span span;
    const kl_code *index;
    size_t count;
    int64_t first;
} selection;

static kl_symbol *select_among(const selection *choice, kl_symbol *const *items);

/* Selects among the same part of every item: a member where there is a `name`, and otherwise an element. */
static kl_symbol *select_part(const selection *choice, kl_symbol *const *items, const char *name, int64_t index) {
    kl_symbol **parts = KL_ARRAY(choice->translator->arena, kl_symbol *, choice->count);
    for (size_t i = 0; parts && i < choice->count; i++)
        parts[i] = name ? kl_symbol_member(items[i], KL_VALUES, name) : kl_symbol_item(items[i], index);
    return parts ? select_among(choice, parts) : NULL;
}

static bool are_alike(const selection *choice, kl_symbol *const *items) {
    for (size_t i = 0; i < choice->count; i++) {
        if (!kl_translator_expand(choice->translator, choice->span)) return false;
        if (!kl_symbol_force(choice->translator->context, items[i]) || items[i]->kind != items[0]->kind ||
            items[i]->count != items[0]->count) {
            kl_fail(choice->translator->context, choice->span,
                    "an index that depends on the state needs an array with no gaps, whose items are all alike");
            return false;
        }
    }
    return true;
}

/* A choice among arrays or records is an array or a record of choices. */
static kl_symbol *select_among(const selection *choice, kl_symbol *const *items) {
    kl_arena *arena = choice->translator->arena;
    if (!are_alike(choice, items)) return NULL;
    const kl_symbol *model = items[0];
    if (model->kind == KL_SYMBOL_VALUE) {
        const kl_code **codes = KL_ARRAY(arena, const kl_code *, choice->count);
        for (size_t i = 0; codes && i < choice->count; i++) codes[i] = items[i]->code;
        const kl_code *list = kl_code_apply(arena, choice->span, KL_OP_LIST, choice->count, codes);
        return kl_symbol_value(arena, kl_code_pick(arena, choice->span, choice->index, list, (double)choice->first));
    }
    kl_symbol *whole = kl_symbol_create(arena, model->kind, choice->span);
    if (!whole) return NULL;
    whole->type = model->type;
    for (int64_t k = model->first; k < model->first + (int64_t)model->count; k++)
        if (!kl_symbol_put(arena, whole, k, select_part(choice, items, NULL, k))) return NULL;
    const kl_map *members = model->members[KL_VALUES];
    for (size_t k = 0; members && k < members->count; k++)
        if (!kl_symbol_define(arena, whole, KL_VALUES, members->items[k].name,
                              select_part(choice, items, members->items[k].name, 0)))
            return NULL;
    return whole;
}

static kl_symbol *item_at(kl_translator *translator, const kl_symbol *array, const kl_code *index, kl_span where) {
    double at;
    if (!kl_code_constant(translator->context, index, where, &at)) return NULL;
    kl_symbol *item = kl_number_is_whole(at) ? kl_symbol_item(array, (int64_t)at) : NULL;
    int64_t last = array->first + (int64_t)array->count - 1;
    if (!kl_number_is_whole(at))
        kl_fail(translator->context, where, "the index is %s, where a whole number is needed", kl_number_text(at).text);
    else if (at < (double)array->first || at > (double)last)
        kl_fail(translator->context, where, "the index %.0f is outside %" PRId64 "..%" PRId64, at, array->first, last);
    else if (!item) kl_fail(translator->context, where, "nothing was declared with the index %.0f", at);
    return kl_symbol_force(translator->context, item);
}

kl_symbol *kl_translate_item(kl_translator *translator, kl_symbol *scope, const kl_symbol *array,
                             const kl_syntax *index) {
    return item_at(translator, array, kl_translate_value(translator, scope, index, NULL), index->span);
}

static kl_symbol *translate_element(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    const kl_symbol *array = kl_translate(translator, scope, syntax->items[0], NULL);
    if (array && array->kind != KL_SYMBOL_ARRAY)
        kl_fail(translator->context, syntax->span, "`%.*s` is not an array", KL_QUOTE(syntax->items[0]->span));
    const kl_code *index = kl_translate_value(translator, scope, syntax->items[1], NULL);
    if (!array || !index) return NULL;
    if (!index->reads) return item_at(translator, array, index, syntax->items[1]->span);
    if (array->count == 0) {
        kl_fail(translator->context, syntax->span, "`%.*s` is empty", KL_QUOTE(syntax->items[0]->span));
        return NULL;
    }
    if (array->code)
        return kl_symbol_value(translator->arena,
                               kl_code_pick(translator->arena, syntax->span, index, array->code, (double)array->first));
    return select_among(&(selection){translator, syntax->span, index, array->count, array->first}, array->items);
}

kl_symbol *kl_translate_path(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax,
                             const kl_type *expected) {
    if (syntax->kind == KL_SYNTAX_NAME) return translate_name(translator, scope, syntax, expected);
    return (syntax->kind == KL_SYNTAX_MEMBER ? translate_member : translate_element)(translator, scope, syntax);
}
