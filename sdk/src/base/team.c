/* The team's threads. Between rounds they watch for a while, and then sleep. */
#include <klein/memory.h>
#include <klein/team.h>

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <time.h>

enum { WATCHES = 4000, WATCHES_BEFORE_YIELDING = 2000, WATCHES_BEFORE_NAPPING = 20000 };

struct kl_team {
    void (*work)(void *data, size_t piece);
    void *data;
    size_t pieces;
    _Atomic size_t left;       /* pieces that no thread has taken. While there are any, the fields above stand still */
    _Atomic size_t unfinished; /* likewise */
    _Atomic unsigned sleepers;
    _Atomic bool ending;
    pthread_mutex_t lock;
    pthread_cond_t wake;
    unsigned wanted, started;
    pthread_t threads[];
};

static void watch(unsigned turn) {
    if (turn >= WATCHES_BEFORE_NAPPING) nanosleep(&(struct timespec){.tv_nsec = 100000}, NULL); /* for a long piece */
    else if (turn >= WATCHES_BEFORE_YIELDING) sched_yield();
#if defined(__x86_64__) || defined(__i386__)
    else __builtin_ia32_pause();
#endif
}

static bool take_pieces(kl_team *team) {
    bool any = false;
    for (size_t left = team->left; left > 0;) {
        if (!atomic_compare_exchange_weak(&team->left, &left, left - 1)) continue;
        team->work(team->data, team->pieces - left);
        team->unfinished--;
        left = team->left;
        any = true;
    }
    return any;
}

static void *serve(void *data) {
    kl_team *team = data;
    for (unsigned idle = 0; !team->ending; idle++) {
        if (take_pieces(team)) idle = 0;
        watch(idle);
        if (idle < WATCHES) continue;
        pthread_mutex_lock(&team->lock);
        team->sleepers++;
        while (!team->left && !team->ending) pthread_cond_wait(&team->wake, &team->lock);
        team->sleepers--;
        pthread_mutex_unlock(&team->lock);
        idle = 0;
    }
    return NULL;
}

static void wake_all(kl_team *team) {
    pthread_mutex_lock(&team->lock);
    pthread_cond_broadcast(&team->wake);
    pthread_mutex_unlock(&team->lock);
}

kl_team *kl_team_create(kl_context *context) {
    unsigned others = kl_context_threads(context) - 1;
    kl_team *team = kl_alloc(context, 1, sizeof *team + others * sizeof(pthread_t));
    if (!team) return NULL;
    team->wanted = others;
    pthread_mutex_init(&team->lock, NULL);
    pthread_cond_init(&team->wake, NULL);
    return team;
}

void kl_team_destroy(kl_team *team) {
    if (!team) return;
    team->ending = true;
    wake_all(team);
    for (unsigned i = 0; i < team->started; i++) pthread_join(team->threads[i], NULL);
    pthread_cond_destroy(&team->wake);
    pthread_mutex_destroy(&team->lock);
    kl_free(team);
}

void kl_team_run(kl_team *team, size_t pieces, void (*work)(void *data, size_t piece), void *data) {
    while (team->started < team->wanted && team->started + 1 < pieces) {
        if (pthread_create(&team->threads[team->started], NULL, serve, team) == 0) team->started++;
        else team->wanted = team->started; /* fewer will do */
    }
    if (pieces < 2 || team->started == 0) {
        for (size_t i = 0; i < pieces; i++) work(data, i);
        return;
    }
    team->work = work;
    team->data = data;
    team->pieces = pieces;
    team->unfinished = pieces;
    team->left = pieces;
    if (team->sleepers) wake_all(team);
    take_pieces(team);
    for (unsigned turn = 0; team->unfinished; turn++) watch(turn);
}
