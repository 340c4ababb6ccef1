/* Storage: two virtual threads that take turns with one cache and leave their snapshot in it, and a writer. */

#define CACHE(reader) FIRST(0)

#include "snapshot.pml"

/* Twins. */
bool no_borrow_fence;
bool claimed_is_idle;
bool free_read_first;
bool no_return_fence;
bool no_look_on_return;

#define STATE DEPTH(0)
#define IS_FREE(thread) (LOAD_OWN(thread, STATE) <= (claimed_is_idle -> CLAIMED : FREE))

byte finished;

inline evictIfStaleAndFree(thread) {
    if
    :: free_read_first -> step; isFree = IS_FREE(thread)
    :: else
    fi;
    step; taken = memory[CACHE(thread)];
    step; taken = (taken != memory[CURRENT] -> taken : NONE);
    step; isFree = (free_read_first -> isFree : IS_FREE(thread));
    step; fence(thread);
    if
    :: isFree && memory[CACHE(thread)] == taken -> memory[CACHE(thread)] = NONE
    :: else -> taken = NONE
    fi;
    isFree = false;
    release(taken)
}

/* Once every thread has finished, nothing else will come for a stale snapshot. */
inline finish() {
    finished++;
    assert(finished < THREADS - alone || memory[CACHE(0)] == NONE || memory[CACHE(0)] == memory[CURRENT])
}

proctype reader(byte me) {
    byte snapshot, taken;
    bool isFree;
    atomic {
        do
        :: step;
           if
           :: LOAD_OWN(me, STATE) == FREE ->
               setVolatileUnless(no_borrow_fence, me, STATE, CLAIMED);
               step; setRelease(me, STATE, HELD);
               step; snapshot = memory[CURRENT];
               step;
               if
               :: memory[CACHE(me)] == snapshot
               :: else -> snapshot = NONE; refresh()
               fi;
               beginUse(snapshot);
               step; endUse(me, snapshot);
               setVolatileUnless(no_return_fence, me, STATE, FREE);
               if
               :: no_look_on_return
               :: else -> evictIfStaleAndFree(me)
               fi
           :: else
           fi
        :: break
        od;
        finish()
    }
}

proctype writer() {
    byte replaced, next, taken;
    bool isFree;
    atomic {
        for (next : 2 .. rounds + 1) {
            publish(next);
            evictIfStaleAndFree(WRITER)
        }
        finish()
    }
}

init {
    atomic {
        READ_OPTION(no_borrow_fence);
        READ_OPTION(claimed_is_idle);
        READ_OPTION(free_read_first);
        READ_OPTION(no_return_fence);
        READ_OPTION(no_look_on_return);
        startMemory();
        holders[1] = 1;
        run writer();
        run reader(0);
        !alone -> run reader(1)
    }
}
