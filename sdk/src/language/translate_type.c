/* Translates types. */
#include "translate.h"

#include <math.h>
#include <string.h>

static const kl_type *named_type(kl_translator *translator, const kl_symbol *scope, const kl_syntax *name) {
    static const struct {
        const char *name;
        const kl_type *(*get)(void);
    } built_in[] = {
        {"nat", kl_type_natural}, {"int", kl_type_integer}, {"bool", kl_type_boolean}, {"real", kl_type_real}};
    kl_symbol *symbol = kl_symbol_find(scope, KL_TYPES, name->name);
    if (symbol && !kl_symbol_force(translator->context, symbol)) return NULL;
    if (symbol && symbol->kind == KL_SYMBOL_TYPE) return symbol->type;
    kl_spelling spelling = {.wanted = name->name};
    for (size_t i = 0; i < KL_COUNT(built_in); i++) {
        if (strcmp(name->name, built_in[i].name) == 0) return built_in[i].get();
        kl_spelling_offer(&spelling, built_in[i].name);
    }
    for (; scope; scope = scope->parent) kl_symbol_offer(scope, KL_TYPES, &spelling);
    kl_fail(translator->context, name->span, "unknown type `%s`", name->name);
    kl_spelling_suggest(translator->context, &spelling);
    return NULL;
}

static bool translate_end(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax, double *end) {
    int64_t whole;
    return kl_translate_constant(translator, scope, syntax, end) &&
           (isinf(*end) || kl_translate_whole(translator, scope, syntax, &whole));
}

static const kl_type *range_type(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    double lower, upper;
    if (!translate_end(translator, scope, syntax->items[0], &lower) ||
        !translate_end(translator, scope, syntax->items[1], &upper))
        return NULL;
    if (lower <= upper && lower < INFINITY && upper > -INFINITY) return kl_type_range(translator->arena, lower, upper);
    kl_fail(translator->context, syntax->span, "the range `%.*s` is %s..%s, which is empty", KL_QUOTE(syntax->span),
            kl_number_text(lower).text, kl_number_text(upper).text);
    return NULL;
}

static const kl_type *array_type(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    int64_t count;
    if (!kl_translate_whole(translator, scope, syntax->items[1], &count)) return NULL;
    if (count >= 0 && count <= KL_MODEL_SIZE_LIMIT)
        return kl_type_array(translator->arena, (size_t)count, kl_translate_type(translator, scope, syntax->items[0]));
    kl_fail(translator->context, syntax->items[1]->span, "an array has from 0 to %d elements, not %.0f",
            KL_MODEL_SIZE_LIMIT, (double)count);
    return NULL;
}

/* An enumeration or a record. */
static const kl_type *listed_type(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    kl_arena *arena = translator->arena;
    const char **names = KL_ARRAY(arena, const char *, syntax->count);
    const kl_type **fields = KL_ARRAY(arena, const kl_type *, syntax->count);
    kl_symbol *seen = kl_symbol_scope(arena, NULL);
    if (!names || !fields) return NULL;
    for (size_t i = 0; i < syntax->count; i++) {
        const kl_syntax *item = syntax->items[i];
        names[i] = item->name;
        if (!kl_symbol_define(arena, seen, KL_VALUES, item->name, kl_symbol_create(arena, KL_SYMBOL_OTHER, item->span)))
            return NULL;
        if (syntax->kind == KL_SYNTAX_RECORD) fields[i] = kl_translate_type(translator, scope, item->items[0]);
    }
    return syntax->kind == KL_SYNTAX_RECORD ? kl_type_record(arena, syntax->count, names, fields)
                                            : kl_type_enumeration(arena, syntax->count, names);
}

static const kl_type *translate_type(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    switch (syntax->kind) {
    case KL_SYNTAX_NOTHING: return kl_type_natural();
    case KL_SYNTAX_NAME: return named_type(translator, scope, syntax);
    case KL_SYNTAX_RANGE: return range_type(translator, scope, syntax);
    case KL_SYNTAX_INDEX:
    case KL_SYNTAX_ARRAY_TYPE: return array_type(translator, scope, syntax);
    case KL_SYNTAX_ENUMERATION:
    case KL_SYNTAX_RECORD: return listed_type(translator, scope, syntax);
    default:
        kl_fail(translator->context, syntax->span, "expected a type, such as 0..3, {up, down} or real");
        return NULL;
    }
}

const kl_type *kl_translate_type(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    if (!syntax || !kl_translator_enter(translator, syntax->span)) return NULL;
    const kl_type *type = translate_type(translator, scope, syntax);
    kl_translator_leave(translator);
    if (!type || !kl_translator_nest(translator, type->depth, syntax->span)) return NULL;
    if (type->scalars > KL_MODEL_SIZE_LIMIT)
        kl_fail(translator->context, syntax->span, "a value of this type would take more than %d state variables",
                KL_MODEL_SIZE_LIMIT);
    else if (type->size > KL_MODEL_SIZE_LIMIT)
        kl_fail(translator->context, syntax->span, "written out in full, this type is past the limit of %d parts",
                KL_MODEL_SIZE_LIMIT);
    else return type;
    return NULL;
}
