/* Translates expressions. A branch that a constant condition rules out is not looked at, so `i > 0 ? x[i - 1] : 0`
 * is fine in a loop that starts at 0. */
#include "translate.h"

#include <math.h>
#include <string.h>

enum { DEPTH_LIMIT = 2000, SHAPE_LIMIT = 100 };

kl_translator *kl_translator_create(kl_arena *arena) {
    kl_translator *translator = KL_NEW(arena, kl_translator);
    if (translator) translator->arena = arena, translator->context = kl_arena_context(arena);
    return translator;
}

bool kl_translator_enter(kl_translator *translator, kl_span where) {
    if (translator->depth == DEPTH_LIMIT)
        kl_fail(translator->context, where, "written out in full, this is past the limit of %d levels", DEPTH_LIMIT);
    if (kl_fault_status(translator->context) != KL_OK) return false;
    translator->depth++;
    return true;
}

void kl_translator_leave(kl_translator *translator) { translator->depth--; }

bool kl_translator_nest(kl_translator *translator, size_t depth, kl_span where) {
    if (depth > SHAPE_LIMIT)
        kl_fail(translator->context, where, "arrays and records are nested deeper than the limit of %d", SHAPE_LIMIT);
    return depth <= SHAPE_LIMIT;
}

static bool hold(kl_translator *translator, kl_symbol *whole, const kl_symbol *part) {
    if (part->depth >= whole->depth) whole->depth = part->depth + 1;
    return kl_translator_nest(translator, whole->depth, whole->span);
}

bool kl_translator_foresee(kl_translator *translator, double turns, kl_span where) {
    if (turns + (double)translator->expansions <= KL_EXPANSION_LIMIT) return true;
    kl_fail(translator->context, where, "loops and macros expand past the limit of %d turns", KL_EXPANSION_LIMIT);
    return false;
}

bool kl_translator_expand(kl_translator *translator, kl_span where) {
    if (!kl_translator_foresee(translator, 1, where)) return false;
    if (++translator->expansions % 1024 == 0) kl_poll(translator->context, "expanding loops and macros");
    return kl_fault_status(translator->context) == KL_OK;
}

bool kl_is_enumeration(const kl_type *type) { return type && type->kind == KL_TYPE_ENUMERATION; }

size_t kl_type_position(const kl_type *type, const char *name) {
    if (type && type->positions.count) {
        const char *const *place = kl_map_get(&type->positions, name);
        return place ? (size_t)(place - type->names) : SIZE_MAX;
    }
    for (size_t i = 0; type && type->names && i < type->count; i++)
        if (strcmp(type->names[i], name) == 0) return i;
    return SIZE_MAX;
}

bool kl_translate_agree(kl_translator *translator, const kl_type *a, const kl_type *b, kl_span where) {
    if (!kl_is_enumeration(a) || !kl_is_enumeration(b) || kl_type_equal(a, b)) return true;
    kl_buffer text = {.context = translator->context};
    kl_type_print(&text, a);
    kl_buffer_print(&text, " and ");
    kl_type_print(&text, b);
    kl_fail(translator->context, where, "this mixes two enumerations, %s", kl_buffer_text(&text));
    kl_buffer_free(&text);
    return false;
}

static bool is_bare(const kl_syntax *syntax) { return syntax->kind == KL_SYNTAX_NAME; }

/* Each side tells the other which enumeration a bare name belongs to. */
static const kl_code *translate_comparison(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    const kl_syntax *const *sides = syntax->items;
    const kl_code *codes[2];
    size_t first = is_bare(sides[0]) && !kl_symbol_find(scope, KL_VALUES, sides[0]->name), second = 1 - first;
    codes[first] = kl_translate_value(translator, scope, sides[first], NULL);
    if (!codes[first]) return NULL;
    codes[second] = kl_translate_value(translator, scope, sides[second], codes[first]->type);
    if (!codes[second]) return NULL;
    if (is_bare(sides[first]) && !kl_is_enumeration(codes[first]->type) && kl_is_enumeration(codes[second]->type))
        codes[first] = kl_translate_value(translator, scope, sides[first], codes[second]->type);
    if (!codes[first] || !kl_translate_agree(translator, codes[0]->type, codes[1]->type, syntax->span)) return NULL;
    return kl_code_apply(translator->arena, syntax->span, syntax->op, 2, codes);
}

static kl_symbol *translate_conditional(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax,
                                        const kl_type *expected) {
    const kl_code *condition = kl_translate_value(translator, scope, syntax->items[0], NULL);
    if (!condition) return NULL;
    if (condition->op == KL_OP_NUMBER)
        return kl_translate(translator, scope, syntax->items[condition->number != 0 ? 1 : 2], expected);
    const kl_code *then = kl_translate_value(translator, scope, syntax->items[1], expected);
    const kl_code *otherwise =
        then ? kl_translate_value(translator, scope, syntax->items[2], expected ? expected : then->type) : NULL;
    if (!otherwise || !kl_translate_agree(translator, then->type, otherwise->type, syntax->span)) return NULL;
    return kl_symbol_value(translator->arena, kl_code_if(translator->arena, syntax->span, condition, then, otherwise));
}

static const kl_code *translate_operation(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    if (syntax->op >= KL_OP_EQUAL && syntax->op <= KL_OP_GREATER_EQUAL)
        return translate_comparison(translator, scope, syntax);
    const kl_code **operands = KL_ARRAY(translator->arena, const kl_code *, syntax->count);
    size_t count = 0;
    for (bool decided = false; operands && count < syntax->count && !decided; count++) {
        const kl_code *operand = operands[count] = kl_translate_value(translator, scope, syntax->items[count], NULL);
        if (!operand) return NULL;
        decided = operand->op == KL_OP_NUMBER && syntax->op == (operand->number != 0 ? KL_OP_OR : KL_OP_AND);
    }
    return operands ? kl_code_apply(translator->arena, syntax->span, syntax->op, count, operands) : NULL;
}

kl_symbol *kl_translate_array(kl_translator *translator, kl_span span, size_t count, kl_symbol **items) {
    kl_symbol *array = items ? kl_symbol_create(translator->arena, KL_SYMBOL_ARRAY, span) : NULL;
    const kl_code **codes = array ? KL_ARRAY(translator->arena, const kl_code *, count) : NULL;
    if (!codes) return NULL;
    size_t values = 0;
    for (size_t i = 0; i < count; i++) {
        if (!items[i] || !hold(translator, array, items[i])) return NULL;
        if (items[i]->kind == KL_SYMBOL_VALUE) codes[values++] = items[i]->code;
    }
    array->items = items;
    array->count = array->capacity = count;
    if (values < count) return array;
    array->code = kl_code_apply(translator->arena, span, KL_OP_LIST, count, codes);
    return array->code ? array : NULL;
}

static kl_symbol *translate_array(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax,
                                  const kl_type *expected) {
    const kl_type *element = expected && expected->kind == KL_TYPE_ARRAY ? expected->parts[0] : NULL;
    kl_symbol **items = KL_ARRAY(translator->arena, kl_symbol *, syntax->count);
    for (size_t i = 0; items && i < syntax->count; i++)
        items[i] = kl_translate(translator, scope, syntax->items[i], element);
    return kl_translate_array(translator, syntax->span, syntax->count, items);
}

static kl_symbol *translate_record(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax,
                                   const kl_type *expected) {
    kl_symbol *record = kl_symbol_create(translator->arena, KL_SYMBOL_SCOPE, syntax->span);
    for (size_t i = 0; i < syntax->count; i++) {
        const kl_syntax *field = syntax->items[i];
        size_t at = expected && expected->kind == KL_TYPE_RECORD ? kl_type_position(expected, field->name) : SIZE_MAX;
        kl_symbol *value =
            kl_translate(translator, scope, field->items[0], at == SIZE_MAX ? NULL : expected->parts[at]);
        if (!kl_symbol_define(translator->arena, record, KL_VALUES, field->name, value) ||
            !hold(translator, record, value))
            return NULL;
    }
    return record;
}

static kl_symbol *translate_node(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax,
                                 const kl_type *expected) {
    kl_arena *arena = translator->arena;
    kl_symbol *own = translator->expression ? translator->expression(translator, scope, syntax) : NULL;
    if (own || kl_fault_status(translator->context) != KL_OK) return own;
    switch (syntax->kind) {
    case KL_SYNTAX_NUMBER:
        return kl_symbol_value(arena,
                               (syntax->name ? kl_code_number : kl_code_real)(arena, syntax->span, syntax->number));
    case KL_SYNTAX_NAME:
    case KL_SYNTAX_MEMBER:
    case KL_SYNTAX_INDEX: return kl_translate_path(translator, scope, syntax, expected);
    case KL_SYNTAX_CALL: return kl_translate_call(translator, scope, syntax);
    case KL_SYNTAX_ARRAY: return translate_array(translator, scope, syntax, expected);
    case KL_SYNTAX_RECORD: return translate_record(translator, scope, syntax, expected);
    case KL_SYNTAX_OPERATION:
        if (syntax->op == KL_OP_IF) return translate_conditional(translator, scope, syntax, expected);
        return kl_symbol_value(arena, translate_operation(translator, scope, syntax));
    default:
        kl_fail(translator->context, syntax->span, "`%.*s` cannot stand where a value is needed",
                KL_QUOTE(syntax->span));
        return NULL;
    }
}

kl_symbol *kl_translate(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax, const kl_type *expected) {
    if (!syntax || !scope || !kl_translator_enter(translator, syntax->span)) return NULL;
    kl_symbol *symbol = translate_node(translator, scope, syntax, expected);
    kl_translator_leave(translator);

    /* A pending symbol that refuses to be used does not know where it was. */
    if (!symbol && kl_fault_status(translator->context) == KL_FAILED)
        kl_fault_locate(translator->context, syntax->span);
    return symbol;
}

const kl_code *kl_translate_scalar(kl_translator *translator, const kl_symbol *symbol, kl_span where) {
    if (!symbol) return NULL;
    if (symbol->kind == KL_SYMBOL_VALUE && symbol->code->reads & KL_READS_EVENT && !translator->events)
        kl_fail(translator->context, where,
                "`%.*s` uses fires(), which can only stand in a reward or in `interrupt when`", KL_QUOTE(where));
    if (symbol->kind == KL_SYMBOL_VALUE) return kl_fault_status(translator->context) == KL_OK ? symbol->code : NULL;
    kl_fail(translator->context, where, "`%.*s` is %s", KL_QUOTE(where),
            symbol->kind == KL_SYMBOL_ARRAY ? "an array, where one value is needed: add an index, or use sum()"
                                            : "not one value: name a part of it after a dot");
    return NULL;
}

const kl_code *kl_translate_value(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax,
                                  const kl_type *expected) {
    return syntax ? kl_translate_scalar(translator, kl_translate(translator, scope, syntax, expected), syntax->span)
                  : NULL;
}

bool kl_translate_constant(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax, double *value) {
    return syntax && kl_code_constant(translator->context, kl_translate_value(translator, scope, syntax, NULL),
                                      syntax->span, value);
}

bool kl_translate_whole(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax, int64_t *value) {
    double number;
    if (!kl_translate_constant(translator, scope, syntax, &number)) return false;
    if (kl_number_is_whole(number)) {
        *value = (int64_t)number;
        return true;
    }
    kl_fail(translator->context, syntax->span, "`%.*s` is %s, where a whole number%s is needed", KL_QUOTE(syntax->span),
            kl_number_text(number).text, fabs(number) > KL_WHOLE_LIMIT ? " below 2^53" : "");
    return false;
}
