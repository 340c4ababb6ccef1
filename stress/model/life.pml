/*
 * Life: two threads that lock a weak reference until they are refused, and a closer that then destroys the target. The
 * count is one word here, and RETIRED stands for its being unlinked. cell.pml has its stripes.
 */

#include "memory.pml"

/* Twins. */
bool looks_then_adds;
bool no_acquire_fence;
bool unordered_release;
bool no_closer_fence;

#define STATE CLOCK
#define RETIRED 64
#define EXPIRED READERS_GONE /* WeakRef.target is null. */
#define CLOSER DEPTH(0)
#define TARGET 1

bool permit;   /* LockSupport's, for the closer. */
bool refused;  /* Ghost: some thread has been refused. */
byte finished; /* Holders that have stopped. */

inline release() {
    step;
    if
    :: unordered_release
    :: else -> fence(me)
    fi;
    memory[STATE]--;
    if
    :: memory[STATE] == RETIRED -> step; permit = permit || memory[CLOSER]
    :: else
    fi
}

inline tryAcquire() {
    step; seen = LOAD_OWN(me, STATE);
    assert(!refused || seen >= RETIRED);
    if
    :: seen >= RETIRED
    :: seen < RETIRED && looks_then_adds -> step; memory[STATE]++
    :: else -> setVolatileUnless(no_acquire_fence, me, STATE, seen + 1)
    fi
}

proctype holder(byte me) {
    byte seen, object;
    atomic {
        do
        :: step;
           if
           :: memory[EXPIRED] -> break
           :: else -> tryAcquire()
           fi;
           if
           :: seen < RETIRED -> seen = 0; object = TARGET; beginUse(object); step; endUse(me, object); release()
           :: else -> seen = 0; refused = true; step; memory[EXPIRED] = true
           fi
        od;
        fence(me);
        finished++
    }
}

/* The real wait also wakes by itself now and then. This one does not, so a lost wake-up shows. */
proctype closer() {
    atomic {
        step; memory[STATE] = memory[STATE] | RETIRED;
        step; memory[EXPIRED] = true;
        step; setVolatileUnless(no_closer_fence, WRITER, CLOSER, true);
        do
        :: step;
           if
           :: memory[STATE] == RETIRED -> break
           :: else ->
               step;
               if
               :: permit -> permit = false
               :: !permit && finished == READERS -> assert(!memory[EXPIRED])
               fi
           fi
        od;
        dispose(TARGET)
    }
}

init {
    atomic {
        READ_OPTION(looks_then_adds);
        READ_OPTION(no_acquire_fence);
        READ_OPTION(unordered_release);
        READ_OPTION(no_closer_fence);
        startMemory();
        run closer();
        run holder(0);
        run holder(1)
    }
}
