/* The parts of the table writer. */
#ifndef TABLE_TABLE_H
#define TABLE_TABLE_H

#include <klein/writer.h>

/* Prints a table in aligned columns, under its column titles unless those are empty. */
void print_grid(kl_buffer *out, const kl_table *table);

#endif
