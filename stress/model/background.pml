/* Chore and Service: an entry is never left behind with no step to come for it, though the threads end when idle. */

#include "memory.pml"

/* Twins. */
bool no_push_fence;
bool no_begin_fence;
bool coming_until_end;
bool end_forgets_wake;
bool timer_ends_with_agenda;

#define INBOX(retirer) DEPTH(retirer)
#define COMING CLOCK
#define MONITOR READERS_GONE
#define HAS_WORK (memory[INBOX(0)] + memory[INBOX(1)] > 0)
#define WORKER WRITER

/* Guarded by the monitor. */
bool hasTimer, onAgenda, wanted, due, running;

byte finished; /* Retirers that have returned for the last time. */

/* Taking a monitor is a fence, and leaving it only a release. */
inline lock(thread) {
    step; memory[MONITOR] == 0;
    fence(thread);
    memory[MONITOR] = 1
}

inline unlock(thread) { setRelease(thread, MONITOR, 0) }

inline want(thread) {
    onAgenda = true;
    wanted = true;
    setVolatileUnless(false, thread, COMING, true)
}

proctype retirer(byte me) {
    byte round;
    atomic {
        for (round : 1 .. rounds) {
            step; setVolatileUnless(no_push_fence, me, INBOX(me), 1);
            step;
            if
            :: memory[COMING]
            :: else -> lock(me); hasTimer = true; want(me); unlock(me)
            fi
        }
        step; fence(me);
        finished++
    }
}

/* Service.tick, for each timer in turn. */
proctype timer() {
    do
    :: d_step { hasTimer && memory[MONITOR] == 0 && onAgenda && !running && !due; due = true }
    :: d_step { hasTimer && memory[MONITOR] == 0 && (!onAgenda || timer_ends_with_agenda); hasTimer = false }
    :: d_step { finished == READERS && !hasTimer && !due && !running; assert(!HAS_WORK) }
    od
}

inline take(from) {
    step;
    if
    :: memory[INBOX(from)] -> fence(WORKER); memory[INBOX(from)] = 0
    :: else
    fi
}

proctype worker() {
    bool again;
    atomic {
        do
        :: due ->
            lock(WORKER);
            due = false;
            running = true;
            wanted = false;
            setVolatileUnless(no_begin_fence, WORKER, COMING, coming_until_end);
            unlock(WORKER);

            take(0);
            take(1);
            step; again = HAS_WORK;

            lock(WORKER);
            if
            :: again -> again = false; want(WORKER)
            :: !again && coming_until_end && !wanted -> setVolatileUnless(false, WORKER, COMING, false)
            :: else
            fi;
            running = false;
            onAgenda = wanted && !end_forgets_wake;
            unlock(WORKER)
        od
    }
}

init {
    atomic {
        READ_OPTION(no_push_fence);
        READ_OPTION(no_begin_fence);
        READ_OPTION(coming_until_end);
        READ_OPTION(end_forgets_wake);
        READ_OPTION(timer_ends_with_agenda);
        startMemory();
        run timer();
        run worker();
        run retirer(0);
        run retirer(1)
    }
}
