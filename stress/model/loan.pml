/*
 * The word and the owner of a pool's seat: ThreadSeat. Two threads borrow it any number of times, and each may die with
 * a loan or without. A sweeper drops the seat if a thread died with it, and otherwise makes it forget a dead owner.
 * Object 1 stands for whatever the seat protects.
 */

#include "memory.pml"

/* Twins. */
bool held_at_once;
bool opaque_hold;
bool opaque_exit;
bool holder_ignores_state;
bool owner_read_first;
bool forgets_without_compare;
bool never_forgets;
bool abandons_to_free;

#define STATE DEPTH(0)
#define OWNER DEPTH(1) /* A thread's number plus one, or NONE. */

bool dropped; /* The seat has left its cell. */
bool dead[READERS];

inline tryBorrow() {
    step; fence(me);
    borrowed = memory[STATE] == FREE;
    if
    :: borrowed ->
        memory[STATE] = (held_at_once -> HELD : CLAIMED);
        step;
        if
        :: memory[OWNER] != me + 1 -> step; setOpaque(me, OWNER, me + 1)
        :: else
        fi;
        step; store(me, STATE, HELD, !opaque_hold)
    :: else
    fi
}

/* A thread finds itself the holder just when it has the loan. */
inline askHolder() {
    step; mistaken = holder_ignores_state || LOAD_OWN(me, STATE) == HELD;
    step; mistaken = (mistaken && LOAD_OWN(me, OWNER) == me + 1) != borrowed;
    assert(!mistaken)
}

/* ReaderSeat.exit leaves the owner as it is, and SeatPool.giveBack clears it. */
inline exitOrGiveBack() {
    if
    :: store(me, STATE, FREE, !opaque_exit)
    :: setOpaque(me, OWNER, NONE); step; setVolatileUnless(false, me, STATE, FREE)
    fi;
    borrowed = false
}

proctype borrower(byte me) {
    byte object;
    bool borrowed, mistaken;
    atomic {
        do
        :: step;
           if
           :: dropped -> break
           :: else -> tryBorrow()
           fi;
           if
           :: borrowed ->
               assert(users[1] == 0);
               object = 1;
               beginUse(object);
               askHolder();
               step; endUse(me, object);
               if
               :: exitOrGiveBack()
               :: break
               fi
           :: else
           fi
        :: skip; askHolder()
        :: break
        od;
        step; fence(me); dead[me] = true
    }
}

inline isAbandonedBy(last) {
    step;
    if
    :: memory[STATE] == HELD -> step; abandoned = owner_read_first || memory[OWNER] == last
    :: else ->
        step;
        if
        :: !never_forgets && (forgets_without_compare || memory[OWNER] == last) -> memory[OWNER] = NONE
        :: else
        fi
    fi
}

proctype sweeper() {
    byte last;
    bool abandoned, allDead;
    atomic {
        do
        :: step; allDead = dead[0] && dead[1];
           step; last = memory[OWNER];
           step;
           if
           :: last != NONE && dead[last - 1] -> isAbandonedBy(last)
           :: else
           fi;
           last = NONE;
           if
           :: abandoned -> break
           :: else -> assert(!allDead || memory[OWNER] == NONE)
           fi
        od;
        step; dropped = true;
        dispose(1);
        step; setRelease(WRITER, STATE, (abandons_to_free -> FREE : WITHDRAWN))
    }
}

init {
    atomic {
        READ_OPTION(held_at_once);
        READ_OPTION(opaque_hold);
        READ_OPTION(opaque_exit);
        READ_OPTION(holder_ignores_state);
        READ_OPTION(owner_read_first);
        READ_OPTION(forgets_without_compare);
        READ_OPTION(never_forgets);
        READ_OPTION(abandons_to_free);
        startMemory();
        run sweeper();
        run borrower(0);
        run borrower(1)
    }
}
