/* The descriptor: the one symbol that a plugin exports. */
#ifndef KLEIN_PLUGIN_H
#define KLEIN_PLUGIN_H

#include <klein/options.h>

KL_BEGIN_API

/* Changes only when plugins built before it can no longer work. */
#define KL_ABI 1U

/* Each kind has a header and a table of the same name, such as <klein/solver.h> and kl_solver. */
typedef enum kl_kind { KL_FORMALISM = 1, KL_COMPOSER, KL_MEASURES, KL_SOLVER, KL_STUDY, KL_RUNNER, KL_WRITER } kl_kind;

struct kl_plugin {
    uint32_t abi;
    size_t size;
    kl_kind kind;
    const char *name; /* lower-case letters, digits and hyphens */
    const char *version;
    const char *summary;
    const char *extensions; /* of the files that it reads or writes, such as ".net .pnpro"; may be NULL */
    const void *table;
    const kl_option *options;
    size_t option_count, option_size;
};

/* Define it as `const kl_plugin klein_plugin = {KL_PLUGIN_HEAD, .kind = ..., KL_OPTIONS(array)};`. */
extern const kl_plugin klein_plugin;

#define KL_PLUGIN_HEAD .abi = KL_ABI, .size = sizeof(kl_plugin)
#define KL_OPTIONS(array) .options = (array), .option_count = KL_COUNT(array), .option_size = sizeof(kl_option)

/* Copies a table that starts with its size into one of this release's size. What it lacks is zero. */
void kl_sized_copy(void *copy, size_t size, const void *table);

const kl_option *kl_plugin_option(const kl_plugin *plugin, size_t index);
const char *kl_kind_name(kl_kind kind); /* NULL for an unknown one */
const char *kl_version(void);

KL_END_API

#endif
