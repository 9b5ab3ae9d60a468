/* Makes a plugin's folder from templates. */
#ifndef NEW_PLUGIN_SCAFFOLD_H
#define NEW_PLUGIN_SCAFFOLD_H

#include <klein/memory.h>

/* Copies the templates `common` and `kind` of the installation at `prefix` into a new folder `name`. In them
 * "my-plugin" becomes the name and "@PREFIX@" the prefix. After a fault nothing is left. */
kl_status scaffold_write(kl_arena *arena, const char *prefix, const char *kind, const char *name);

#endif
