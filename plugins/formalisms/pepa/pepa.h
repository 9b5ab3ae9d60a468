/* What the parts of the PEPA reader share. */
#ifndef PEPA_PEPA_H
#define PEPA_PEPA_H

#include <klein/formalism.h>
#include <klein/process.h>
#include <klein/translator.h>

/* The language's own syntax, with each node's items. */
enum {
    PEPA_PREFIX = KL_SYNTAX_OWN, /* `name` is the action; (rate, what follows, a value sent, a name for one received) */
    PEPA_CHOICE,                 /* (terms) */
    PEPA_GUARD,                  /* (condition, term) */
    PEPA_CALL,                   /* `name` (arguments, set): a process, or an array of it; either may be nothing */
    PEPA_COOPERATION,            /* (term, set, term, set, ...), from the left; a set that is nothing is `<*>` */
    PEPA_HIDING,                 /* (term, set) */
    PEPA_DEFINITION              /* `name` (parameters, body) */
};

typedef struct {
    kl_map rates;      /* of KL_SYNTAX_PARAMETER */
    kl_map weak_rates; /* of kl_span: `% r = 1;`, which is a comment unless nothing else defines r */
    kl_map processes;  /* of PEPA_DEFINITION */
    const kl_syntax *system;
} document;

bool pepa_parse(kl_arena *arena, const kl_source *source, document *file);
const kl_syntax *pepa_parse_rate(kl_arena *arena, kl_span text); /* NAME = VALUE; */

typedef struct {
    kl_context *context;
    kl_arena *arena;
    kl_model *model;
    kl_parameters *parameters;
    kl_translator *translator;
    document file;
    kl_symbol *rates;
    const kl_code *received; /* stands for the value that a partner passes, until that is known */
    kl_map populations;      /* of kl_codes, by process: the terms that count the components in it */
    kl_map variables;        /* of kl_codes, by parameter: the variable of each component that has it */
    kl_map mixed;            /* the actions that may be offered both actively and passively at once */
    kl_map named;            /* of a count, by process: the components that start as it */
} reader;

/* Fails, with the nearest name, where the process is not defined. */
const kl_syntax *pepa_definition(const reader *r, const kl_syntax *call);
bool pepa_list_under(kl_arena *arena, kl_map *lists, const char *name, const kl_code *code);

/* A change to a parameter. */
typedef struct {
    const kl_code *variable, *value;
} setting;

typedef KL_VECTOR(setting) settings;

/* One activity of a local state. Its code reads the state from before it. */
typedef struct {
    const kl_syntax *prefix;
    size_t from, to;
    const kl_code *guard; /* may be NULL */
    const kl_code *pace;  /* the rate, or the passive weight */
    bool is_passive;
    const kl_code *message;
    settings changes;
} activity;

/* The derivation graph of a sequential component. Its first state is the initial one. */
typedef struct {
    const char *name; /* for its variables */
    size_t first_slot;
    KL_VECTOR(const kl_syntax *) states;
    KL_VECTOR(activity) activities;
    bool has_parameters;
} component;

/* derive.c: adds the component's parameters to the model, unless `only_look` is set. */
bool pepa_derive(reader *r, const kl_syntax *term, bool only_look, component *c);

/* moves.c: adds a component's other variables and its moves: of one copy, or of an array that is held as counts and
 * whose members do the actions in `together` all at once. */
bool pepa_add_single(reader *r, const component *c, kl_process *process);
bool pepa_can_count(const component *c, const kl_map *together);
bool pepa_add_array(reader *r, const component *c, double copies, const kl_map *together, kl_process *process);

/* system.c */
bool pepa_build(reader *r);

#endif
