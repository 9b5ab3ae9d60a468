/* The translator: from syntax trees to code, with names looked up in a scope. */
#ifndef KLEIN_TRANSLATOR_H
#define KLEIN_TRANSLATOR_H

#include <klein/model.h>
#include <klein/parameters.h>
#include <klein/parser.h>

KL_BEGIN_API

enum { KL_EXPANSION_LIMIT = 20000000 }; /* turns of all the loops and macros that one translator expands */

typedef struct kl_translator kl_translator;
struct kl_translator {
    kl_context *context;
    kl_arena *arena;

    /* Hooks for a language, all optional. `expression` is tried first on every node, and returns NULL with no fault
     * to pass. `unknown` is tried for a name that no scope has, likewise, and may offer spellings; for an unknown
     * function it can only offer. `statement` gets the statements of the language's own kinds. */
    void *data;
    kl_symbol *(*expression)(kl_translator *self, kl_symbol *scope, const kl_syntax *syntax);
    kl_symbol *(*unknown)(kl_translator *self, const kl_syntax *name, kl_spelling *spelling);
    const kl_code *(*statement)(kl_translator *self, kl_symbol *scope, const kl_syntax *syntax);

    bool events;       /* whether fires() may be used */
    unsigned branches; /* how many conditions on the state the present statement stands under */
    unsigned depth;
    size_t expansions;

    void *reserved[8];
};

kl_translator *kl_translator_create(kl_arena *arena);

/* Counts one turn of a loop or one use of a macro against the limit, and looks for cancellation. */
bool kl_translator_expand(kl_translator *translator, kl_span where);

/* Fails now where so many turns, which are sure to come, would pass the limit. It counts none of them. */
bool kl_translator_foresee(kl_translator *translator, double turns, kl_span where);

/* The same for loops that stand directly in one another, the outermost first. It looks no further than the first that
 * is no KL_SYNTAX_OVER, or whose bounds use an outer one's name. */
bool kl_translator_foresee_loops(kl_translator *translator, kl_symbol *scope, const kl_syntax *const *overs,
                                 size_t count);

/* Any expression: a value, an array, a record or a submodel. A bare enumerator is sought in `expected`, which may be
 * NULL. */
kl_symbol *kl_translate(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax, const kl_type *expected);

/* One number or enumerator. */
const kl_code *kl_translate_value(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax,
                                  const kl_type *expected);
bool kl_translate_constant(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax, double *value);
bool kl_translate_whole(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax, int64_t *value);

/* One state variable, or a pick among them. */
const kl_code *kl_translate_target(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax);

/* The KL_OP_FIRES for a path to an action, a case or an array of them, or for a list of such paths. */
const kl_code *kl_translate_event(kl_translator *translator, kl_symbol *scope, const kl_syntax *path);
const kl_code *kl_translate_delay(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax);
const kl_code *kl_translate_policy(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax);
const kl_code *kl_translate_statement(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax);

/* A type that was left out is a natural number. */
const kl_type *kl_translate_type(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax);

/* Calls `turn` for each value of a KL_SYNTAX_OVER, with a scope in which its name has that value. */
bool kl_translate_loop(kl_translator *translator, kl_symbol *scope, const kl_syntax *over,
                       bool (*turn)(void *data, kl_symbol *scope), void *data);

/* The same for a KL_SYNTAX_FOR, whose body `turn` must go through. Loops directly inside it are foreseen. */
bool kl_translate_for(kl_translator *translator, kl_symbol *scope, const kl_syntax *loop,
                      bool (*turn)(void *data, kl_symbol *scope), void *data);

/* Adds the state variables of a node from kl_parse_variable to a model, under the full name `name`. */
kl_symbol *kl_translate_variable(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax, kl_model *model,
                                 const char *name);

/* The value of a KL_SYNTAX_PARAMETER whose full name is `name`: what the user set, else `given` (which may be NULL),
 * else its default. */
kl_symbol *kl_translate_parameter(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax,
                                  kl_parameters *parameters, const char *name, kl_symbol *given);

/* A KL_SYNTAX_OBSERVER takes two steps, since its rules read its variables: kl_translate_variable gives `variables`,
 * and once they have their name in the scope, this adds the observer. */
bool kl_translate_observer(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax, kl_model *model,
                           const char *name, const kl_symbol *variables);

KL_END_API

#endif
