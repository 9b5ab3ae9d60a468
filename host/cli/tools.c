/* Hands the commands that are programs of their own over to them. They lie in libexec/klein of the installation. */
#include "cli.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *tool_for(int count, char **words) {
    if (count > 1 && strcmp(words[1], "new-plugin") == 0) return "klein-new-plugin";
    for (int i = 2; i < count && strcmp(words[1], "plugins") == 0; i++)
        if (strcmp(words[i], "--verify") == 0 || strncmp(words[i], "--verify=", 9) == 0) return "klein-verify";
    return NULL;
}

int tools_run(int count, char **words) {
    char own[PATH_MAX], path[PATH_MAX + 64], room[128];
    const char *tool = tool_for(count, words);
    if (!tool) return -1;
    if (realpath("/proc/self/exe", own)) {
        (void)snprintf(path, sizeof path, "%.*s/../libexec/klein/%s", (int)(strrchr(own, '/') - own), own, tool);
        words[1] = path;
        execv(path, words + 1);
    }
    (void)fprintf(stderr, "klein: error: cannot start %s: %s\n", tool, strerror_r(errno, room, sizeof room));
    return EXIT_FAULT;
}
