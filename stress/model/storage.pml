/* Storage: two threads that load through their caches for ever, a writer, and a sweeper that evicts stale caches. */

#define CACHE(seat) FIRST(seat) /* Changed only by atomic updates, so it is never buffered. */

#include "snapshot.pml"

bool slow_barrier; /* With full fences, the sweeper has a SlowBarrier. */

/* Twins. */
bool no_heavy_barrier;
bool no_second_look;
bool current_read_first;
bool evicts_in_full_mode;
bool evicts_without_compare;
bool load_before_mark;
bool opaque_exit;
bool close_races_with_load;

#define HAS_BARRIER (asymmetric || slow_barrier)
#define IS_IDLE(seat) (memory[DEPTH(seat)] == 0)

/* How the program keeps close from racing with load: it says stop, and each reader answers with a volatile store. */
bool stop;
bool stopped[READERS];

inline load() {
    if
    :: load_before_mark -> snapshot = memory[CURRENT]; step; setOpaque(me, DEPTH(me), 1)
    :: else -> setOpaque(me, DEPTH(me), 1); step; snapshot = memory[CURRENT]
    fi;
    step;
    if
    :: snapshot != NONE && memory[CACHE(me)] == snapshot
    :: else -> snapshot = NONE; refresh()
    fi
}

/* Reader 0 empties its cache whenever it likes, which covers both a scheduled release and keepNothing. */
inline exit() {
    if
    :: store(me, DEPTH(me), 0, !opaque_exit)
    :: me == 0 -> exchange(NONE); step; setRelease(me, DEPTH(me), 0); release(taken)
    fi
}

inline stopIfAsked() {
    if
    :: stop -> fence(me); stopped[me] = true
    :: else
    fi
}

proctype reader(byte me) {
    byte snapshot, taken;
    atomic {
        do
        :: step; stopIfAsked();
           if
           :: stopped[me] -> break
           :: else -> load()
           fi;
           if
           :: snapshot == NONE -> break
           :: else -> beginUse(snapshot)
           fi;
           stopIfAsked();
           step; endUse(me, snapshot);
           exit()
        od
    }
}

proctype writer() {
    byte replaced, next;
    atomic {
        for (next : 2 .. rounds + 1) {
            publish(next)
        }
        closes;
        step; stop = !close_races_with_load;
        close_races_with_load || (stopped[0] && (stopped[1] || alone));
        publish(NONE)
    }
}

inline findStaleAndIdle(seat) {
    if
    :: current_read_first -> step; newest = memory[CURRENT]; step; stale[seat] = memory[CACHE(seat)]
    :: else -> step; stale[seat] = memory[CACHE(seat)]; step; newest = memory[CURRENT]
    fi;
    stale[seat] = (stale[seat] != newest -> stale[seat] : NONE);
    newest = NONE;
    if
    :: stale[seat] != NONE -> step; stale[seat] = (IS_IDLE(seat) -> stale[seat] : NONE)
    :: else
    fi
}

inline evictIfIdle(seat) {
    if
    :: stale[seat] != NONE -> step; stale[seat] = (no_second_look || IS_IDLE(seat) -> stale[seat] : NONE)
    :: else
    fi;
    if
    :: stale[seat] != NONE ->
        step;
        if
        :: evicts_without_compare || memory[CACHE(seat)] == stale[seat] -> memory[CACHE(seat)] = NONE
        :: else -> stale[seat] = NONE
        fi;
        release(stale[seat])
    :: else
    fi
}

proctype sweeper() {
    byte newest, stale[READERS];
    atomic {
        do
        :: HAS_BARRIER || evicts_in_full_mode || memory[CURRENT] == NONE ->
            findStaleAndIdle(0);
            findStaleAndIdle(1);
            if
            :: stale[0] == NONE && stale[1] == NONE
            :: else ->
                if
                :: HAS_BARRIER && !no_heavy_barrier -> heavy()
                :: else
                fi;
                evictIfIdle(0);
                evictIfIdle(1)
            fi
        od
    }
}

init {
    atomic {
        READ_OPTION(slow_barrier);
        READ_OPTION(no_heavy_barrier);
        READ_OPTION(no_second_look);
        READ_OPTION(current_read_first);
        READ_OPTION(evicts_in_full_mode);
        READ_OPTION(evicts_without_compare);
        READ_OPTION(load_before_mark);
        READ_OPTION(opaque_exit);
        READ_OPTION(close_races_with_load);
        startMemory();
        holders[1] = 1;
        run writer();
        run sweeper();
        run reader(0);
        !alone -> run reader(1)
    }
}
