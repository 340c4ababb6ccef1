/* Readers that announce each outermost section, for ever: EpochSeat, under "rcu", "epoch" and Swapper. */

bool borrows; /* Reader 1 is a lease or a virtual thread, and reader 0 has yet to join the thread table. */
bool nests;   /* Reader 0 may open a section inside its own. */
bool renews;  /* The pool may withdraw reader 1's seat after any loan, and put a new one in its cell. */
bool joins_without_fence; /* No twin: it shows that joining needs no fence of its own. */

/* Twins. */
bool no_entry_fence;
bool no_borrow_fence;
bool clock_before_mark;
bool nest_catches_up;

#define JOINED FLAG

bool withdrawn; /* The seat that the scan took from the cell is no longer the one in it. */

#define IS_LOAN(seat) (borrows && seat == 1)
#define IS_READING(seat) (memory[DEPTH(seat)] != 0 && !(withdrawn && IS_LOAN(seat)))
#define ANNOUNCES_WITHOUT_FENCE(seat) (!IS_LOAN(seat))
#define HAS_LAST_VALUE true

#include "clock.pml"

/* Readers.snapshot: the threads that have joined, then the loans that are open. */
inline snapshot() {
    if
    :: borrows -> step; members = memory[JOINED]; step; withdrawn = false; step; members = members | (IS_READING(1) -> 2 : 0)
    :: else -> members = 3
    fi
}

#include "grace.pml"

inline markActive() {
    step;
    if
    :: IS_LOAN(me) -> setVolatileUnless(no_borrow_fence, me, DEPTH(me), 1)
    :: else -> setVolatileUnless(asymmetric || no_entry_fence, me, DEPTH(me), 1)
    fi
}

/* Borrowing was the fence. */
inline confirmLoan() {
    step;
    if
    :: IS_BEHIND -> catchUpWithoutFence(); refuseIfClosing()
    :: else
    fi
}

/* The compare-and-set that fills the cell publishes a seat that has never been used. */
inline renew() {
    step; fence(me);
    withdrawn = true;
    epoch = FIRST_WORD;
    memory[EPOCH(me)] = epoch
}

inline nestAndExit() {
    step; setOpaque(me, DEPTH(me), 2);
    if
    :: nest_catches_up -> catchUp()
    :: else
    fi;
    step; setOpaque(me, DEPTH(me), 1)
}

proctype reader(byte me) {
    byte epoch = FIRST_WORD, object;
    bool refused, earning;
    atomic {
        if
        :: borrows && me == 0 -> step; setVolatileUnless(joins_without_fence, me, JOINED, true)
        :: else
        fi;
        do
        :: if
           :: clock_before_mark -> confirmEntry(); markActive() /* As if there were no compiler barrier. */
           :: IS_LOAN(me) -> markActive(); confirmLoan()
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
           markInactive();
           if
           :: renews && IS_LOAN(me) -> renew()
           :: skip
           fi
        od
    }
}

init {
    atomic {
        READ_OPTION(borrows);
        READ_OPTION(nests);
        READ_OPTION(renews);
        READ_OPTION(joins_without_fence);
        READ_OPTION(no_entry_fence);
        READ_OPTION(no_borrow_fence);
        READ_OPTION(clock_before_mark);
        READ_OPTION(nest_catches_up);
        startReclaimer();
        run reader(0);
        !alone -> run reader(1)
    }
}
