/* A plugin whose descriptor the verifier fills in before the host loads it. */
#include <klein/plugin.h>

static kl_plugin blank = {KL_PLUGIN_HEAD};
extern const kl_plugin klein_plugin __attribute__((alias("blank")));
