/* A small sample for each reader, and the means to solve one in this process. Each is a unit that fails at the rate 0.5
 * and is repaired at the rate 2, so it is down for 0.2 of the time. */
#ifndef TESTS_READERS_H
#define TESTS_READERS_H

#include "support.h"

/* Each sample has accents in a comment and, where the format has names, in a name. `0.5` stands once in its text. */
typedef struct {
    const char *file, *text;
    const char *measure;                 /* NULL where the files have one */
    const char *first_file, *first_text; /* the file to solve, if that is another */
    bool is_measures;                    /* it is given as with --measures */
} sample;

extern const sample SAMPLES[];
extern const size_t SAMPLE_COUNT;

const char *replaced(const char *text, const char *old, const char *new);

typedef struct {
    double value;         /* the first result, or NaN */
    const char *messages; /* each with its place */
    const char *written;
} solution;

/* Writes the sample's file as these bytes into a new folder, and solves it. With `shouting`, extensions are in
 * capitals. `format` names the writer for `written`, and may be NULL. */
solution solve_sample(const sample *s, const char *bytes, size_t length, bool shouting, const char *format);

/* Solves a file that is there. */
solution solve_file(const char *path);

#endif
