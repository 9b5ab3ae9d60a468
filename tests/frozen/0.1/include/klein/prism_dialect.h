/* The expressions of PRISM's languages, which its models and its queries share. */
#ifndef KLEIN_PRISM_DIALECT_H
#define KLEIN_PRISM_DIALECT_H

#include <klein/translator.h>

KL_BEGIN_API

/* In a copy, a reader may put a `primary` of its own before the dialect's. C's `==`, `&&` and `||` are taken too. */
const kl_dialect *kl_prism_dialect(void);

/* For a translator's `expression` hook: the functions that differ from Klein's. NULL, with no fault, for other nodes.
 */
kl_symbol *kl_prism_function(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax);

/* `const TYPE NAME = VALUE;`, from its first word on, or NULL with no token taken. The node is a KL_SYNTAX_PARAMETER.
 */
const kl_syntax *kl_prism_parse_constant(kl_parser *parser);

/* Its value: what the user set, or else what the file says. */
kl_symbol *kl_prism_constant(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax,
                             kl_parameters *parameters);

KL_END_API

#endif
