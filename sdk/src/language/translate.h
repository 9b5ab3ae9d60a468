/* What the parts of the translator share. Private to the SDK. */
#ifndef KLEIN_TRANSLATE_H
#define KLEIN_TRANSLATE_H

#include <klein/translator.h>

/* Brackets recursion, which lazy declarations can make deeper than any one tree. Leave only if entering succeeded. */
bool kl_translator_enter(kl_translator *translator, kl_span where);
void kl_translator_leave(kl_translator *translator);

/* A name, a member or an element. */
kl_symbol *kl_translate_path(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax,
                             const kl_type *expected);
kl_symbol *kl_translate_call(kl_translator *translator, kl_symbol *scope, const kl_syntax *call);

/* The code of a symbol that must be one value. */
const kl_code *kl_translate_scalar(kl_translator *translator, const kl_symbol *symbol, kl_span where);

/* An array that starts at 0. Where its items are values, it keeps their list. */
kl_symbol *kl_translate_array(kl_translator *translator, kl_span span, size_t count, kl_symbol **items);

/* The item of an array at a constant index. */
kl_symbol *kl_translate_item(kl_translator *translator, kl_symbol *scope, const kl_symbol *array,
                             const kl_syntax *index);

bool kl_is_enumeration(const kl_type *type);
/* Fails where arrays and records are too deep in one another. */
bool kl_translator_nest(kl_translator *translator, size_t depth, kl_span where);

size_t kl_type_position(const kl_type *type, const char *name); /* of an enumerator or a field, or SIZE_MAX */

/* Fails where the two are different enumerations. */
bool kl_translate_agree(kl_translator *translator, const kl_type *a, const kl_type *b, kl_span where);

/* The part of `value` that goes to part `index` of an array or a record. One value goes to every part. */
kl_symbol *kl_translate_part(kl_translator *translator, const kl_type *type, size_t index, kl_symbol *value,
                             kl_span where);

#endif
