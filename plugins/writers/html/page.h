/* The parts of the HTML writer. Text from the report reaches the page through put_text alone. */
#ifndef HTML_PAGE_H
#define HTML_PAGE_H

#include <klein/phrases.h>

typedef struct {
    kl_buffer *out;
    kl_arena *arena; /* its context has any fault, so the parts return nothing */
    const kl_report *report;
    kl_map measures;
    kl_variation varying;
} page;

#define PUT(p, ...) kl_buffer_print((p)->out, __VA_ARGS__)

/* markup.c. `before` and `after` are markup; `text` is anything, or NULL for nothing. */
void put_text(page *p, const char *before, const char *text, const char *after);
void put_table(page *p, const kl_table *table); /* `table` may be NULL */

/* tables.c */
void put_facts(page *p);
void put_results(page *p);
void put_faults(page *p);
void put_tables(page *p, const kl_tables *tables, const char *run);
void put_methods(page *p);

/* figures.c */
void put_curves(page *p);
void put_histories(page *p);

#endif
