/* The parts of a report in words, for the writers that people read. No text that these return is NULL: where the arena
 * has no room it is empty, and the arena's context has the fault. */
#ifndef KLEIN_PHRASES_H
#define KLEIN_PHRASES_H

#include <klein/report.h>
#include <klein/text.h>

KL_BEGIN_API

/* What tells a report's runs apart. */
typedef struct kl_variation {
    KL_VECTOR(size_t) parameters; /* the places of those that have more than one value */
    bool pipelines;
} kl_variation;

bool kl_report_variation(kl_arena *arena, const kl_report *report, kl_variation *variation);

/* The parameter at a place, or one with an empty name and no value. */
kl_fact kl_run_parameter(const kl_run_record *run, size_t place);

/* As in "power, size = 5, t = 2", without the parameter at the place `except` (SIZE_MAX for none). */
const char *kl_phrase_run(kl_arena *arena, const kl_variation *variation, const kl_run_record *run, size_t except);

/* As in "explore | direct", or in detail "explore (11 states, 20 transitions) | direct". */
const char *kl_phrase_stages(kl_arena *arena, const kl_run_record *run, bool in_detail);

/* As in "klein 0.1.0, seed 1, inputs 84f0c3d2a1b59e67". Empty for a report that has no origin. */
const char *kl_phrase_origin(kl_arena *arena, const kl_report *report);

/* What sort of error an answer has, as in "95% confidence". */
const char *kl_phrase_claim(kl_arena *arena, const kl_answer *answer);

/* A value with its error, and its claim where that is a weak one. `result` may be NULL. */
const char *kl_phrase_result(kl_arena *arena, const kl_result *result);

/* The cell's text, or its number to 10 digits, in `room`. */
const char *kl_phrase_cell(kl_cell cell, kl_word *room);

/* A fact's name, with spaces for its underscores. */
const char *kl_phrase_name(kl_arena *arena, const char *name);

/* Any bytes as UTF-8 on one line. A tab or a line end becomes a space. A question mark stands for a stray byte, for any
 * other control character, and for a character that overrides the direction of writing. */
const char *kl_phrase_legible(kl_arena *arena, const char *text);

KL_END_API

#endif
