/* ThreadTable: after racing sweeps, the index has no thread that the members have lost. Each counts removals. */

#include "memory.pml"

/* Twins. */
bool no_index_fence;
bool indexes_once;

#define MEMBERS CLOCK
#define INDEX DEPTH(0)

byte finished;

proctype sweeper(byte me) {
    byte round, indexed;
    atomic {
        for (round : 1 .. rounds) {
            step; fence(me); memory[MEMBERS]++;
            do
            :: step; indexed = memory[MEMBERS];
               step; setVolatileUnless(no_index_fence, me, INDEX, indexed);
               step;
               if
               :: indexes_once || memory[MEMBERS] == indexed -> break
               :: else
               fi
            od
        }
        step; fence(me);
        finished++;
        assert(finished < READERS || memory[INDEX] == memory[MEMBERS])
    }
}

init {
    atomic {
        READ_OPTION(no_index_fence);
        READ_OPTION(indexes_once);
        startMemory();
        run sweeper(0);
        run sweeper(1)
    }
}
