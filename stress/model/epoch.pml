/* Readers that announce each outermost section, for ever: EpochSeat, under "rcu", "epoch" and Swapper. */

bool borrows; /* Reader 1 is a lease or a virtual thread, and reader 0 has yet to join the thread table. */
bool nests;   /* Reader 0 may open a section inside its own. */
bool joins_without_fence; /* No twin: it shows that joining needs no fence of its own. */

/* Twins. */
bool no_entry_fence;
bool claimed_is_idle;
bool clock_before_mark;
bool nest_catches_up;

#define JOINED FLAG

#define IS_LOAN(seat) (borrows && seat == 1)
#define IS_READING(seat) (memory[DEPTH(seat)] > (IS_LOAN(seat) && claimed_is_idle -> CLAIMED : FREE))
#define ANNOUNCES_WITHOUT_FENCE(seat) (!IS_LOAN(seat))
#define HAS_LAST_VALUE true

#include "clock.pml"

/* Readers.snapshot: the threads that have joined, then the loans that are open. */
inline snapshot() {
    if
    :: borrows -> step; members = memory[JOINED]; step; members = members | (IS_READING(1) -> 2 : 0)
    :: else -> members = 3
    fi
}

#include "grace.pml"

inline markActive() { step; setVolatileUnless(asymmetric || no_entry_fence, me, DEPTH(me), 1) }

inline nestAndExit() {
    step; setOpaque(me, DEPTH(me), 2);
    if
    :: nest_catches_up -> catchUp()
    :: else
    fi;
    step; setOpaque(me, DEPTH(me), 1)
}

proctype reader(byte me) {
    byte epoch, object;
    bool refused;
    atomic {
        if
        :: borrows && me == 0 -> step; setVolatileUnless(joins_without_fence, me, JOINED, true)
        :: else
        fi;
        do
        :: if
           :: clock_before_mark -> confirmEntry(); markActive() /* As if there were no compiler barrier. */
           :: IS_LOAN(me) -> borrow(); confirmEntry()
           :: else -> markActive(); confirmEntry()
           fi;
           if
           :: refused -> break
           :: else
           fi;
           admit();
           step; object = memory[POINTER];
           beginUse(object);
           if
           :: nests && me == 0 -> nestAndExit()
           :: skip
           fi;
           step; endUse(me, object);
           inside[me] = false;
           exit()
        od
    }
}

init {
    atomic {
        READ_OPTION(borrows);
        READ_OPTION(nests);
        READ_OPTION(joins_without_fence);
        READ_OPTION(no_entry_fence);
        READ_OPTION(claimed_is_idle);
        READ_OPTION(clock_before_mark);
        READ_OPTION(nest_catches_up);
        startReclaimer();
        run reader(0);
        !alone -> run reader(1)
    }
}
