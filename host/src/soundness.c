/* Tells whether a file is safe to hand to the system's loader, which crashes on one that is cut short or damaged, and
 * says "no such file" of one for another processor. This guards against accidents, not against malice. */
#include "catalog.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

typedef ElfW(Ehdr) elf_header;

/* The linker's name for the header of the library that this code is in. */
extern const elf_header own_header __asm__("__ehdr_start") __attribute__((visibility("hidden")));

static const char *processor(const elf_header *header) {
    if (header->e_ident[EI_DATA] != own_header.e_ident[EI_DATA]) return "the other byte order";
    bool wide = header->e_ident[EI_CLASS] == ELFCLASS64;
    switch (header->e_machine) {
    case EM_386: return "i386";
    case EM_X86_64: return wide ? "x86-64" : "32-bit x86-64";
    case EM_ARM: return "32-bit ARM";
    case EM_AARCH64: return wide ? "AArch64" : "32-bit AArch64";
    case EM_RISCV: return wide ? "64-bit RISC-V" : "32-bit RISC-V";
    default: return wide ? "a 64-bit processor" : "a 32-bit processor";
    }
}

/* The length that the file's headers promise. */
static double promised_length(int file, const elf_header *header) {
    double length = (double)header->e_shoff + (double)header->e_shnum * header->e_shentsize;
    for (size_t i = 0; i < header->e_phnum; i++) {
        ElfW(Phdr) segment = {.p_offset = header->e_phoff + i * sizeof segment, .p_filesz = sizeof segment};
        ElfW(Phdr) found;
        if (pread(file, &found, sizeof found, (off_t)segment.p_offset) == sizeof found) segment = found;
        double end = (double)segment.p_offset + (double)segment.p_filesz;
        if (end > length) length = end;
    }
    return length;
}

static const char *check_headers(kl_arena *arena, int file) {
    struct stat facts;
    elf_header header;
    if (fstat(file, &facts) != 0 || !S_ISREG(facts.st_mode)) return "it is not a regular file";
    if (facts.st_size == 0) return "the file is empty";
    ssize_t length = pread(file, &header, sizeof header, 0);
    if (length < SELFMAG || memcmp(header.e_ident, ELFMAG, SELFMAG) != 0)
        return "the file is corrupt or is no shared library: it has an invalid ELF header";
    if (length != sizeof header) return "the file is truncated within its ELF header";

    const char *cause = NULL;
    double promised = 0;
    if (header.e_machine != own_header.e_machine || memcmp(header.e_ident, own_header.e_ident, EI_VERSION) != 0)
        cause = kl_arena_format(arena, "it was built for another architecture (%s), and this Klein is for %s",
                                processor(&header), processor(&own_header));
    else if (header.e_type != ET_DYN) return "it is no shared library: link it with -shared";
    else if ((promised = promised_length(file, &header)) > (double)facts.st_size)
        cause = kl_arena_format(arena, "the file is truncated or corrupt: it has %.0f bytes, and its headers say %.0f",
                                (double)facts.st_size, promised);
    else return NULL;
    return cause ? cause : "out of memory";
}

const char *library_check(kl_arena *arena, const char *path) {
    char room[128];
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    const char *cause = file < 0 ? kl_arena_format(arena, "it cannot be read: %s", strerror_r(errno, room, sizeof room))
                                 : check_headers(arena, file);
    if (file >= 0) close(file);
    return cause;
}

/* The wait status of the manifest's writer, whose output is thrown away; 0 if it cannot be run. */
static int run_quietly(const char *program, const char *path) {
    posix_spawn_file_actions_t actions;
    union {
        const char *given[4];
        char *words[4];
    } line = {{program, path, "/dev/null", NULL}};
    pid_t child;
    int status = 0;
    if (posix_spawn_file_actions_init(&actions) != 0) return 0;
    if (posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0) == 0 &&
        posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO) == 0 &&
        posix_spawn(&child, program, &actions, NULL, line.words, environ) == 0)
        while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
    posix_spawn_file_actions_destroy(&actions);
    return status;
}

static bool is_loaded(const char *path) {
    void *library = dlopen(path, RTLD_LAZY | RTLD_NOLOAD);
    if (library) dlclose(library);
    return library != NULL;
}

const char *library_try(const char *trial, const char *path) {
    if (is_loaded(path)) return NULL; /* so none of its start-up code will run again */
    int status = run_quietly(trial, path);
    if (WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM)
        return "loading it does not end: the file is corrupt, or its start-up code hangs";

    /* 2 is an orderly refusal, whose cause the host will meet itself. */
    if (WIFSIGNALED(status) || (WEXITSTATUS(status) != 0 && WEXITSTATUS(status) != 2))
        return "it crashes the process that loads it: the file is corrupt, or its start-up code is at fault";
    return NULL;
}
