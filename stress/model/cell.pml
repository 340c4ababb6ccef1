/*
 * Holds and Stripes: two holders come and go, and may spread the count over stripes at any time. The container may watch
 * the cell and try to unlink it while idle, each of which folds the stripes, and in the end unlinks it.
 *
 * Every access in Holds is volatile or an atomic update, so nothing here waits in a store buffer. A loop of
 * compare-and-set is one step, at the moment that it succeeds or gives up.
 */

#include "memory.pml"

/* Twins. */
bool looks_then_adds;
bool stripes_are_no_hold;
bool sums_without_sealing;
bool no_look_after_spread;
bool trusts_the_estimate;
bool watch_keeps_stripes;

bool tries_if_idle; /* The container first calls tryUnlinkIfIdle. */
bool watches;       /* It first calls watch, and unlinks only once it has heard that the cell is idle. */
bool witness_sealed_stripe;
bool witness_second_stripes;

#define LINKED 1
#define GUARDED 2
#define STRIPED 4
#define WATCHED 8
#define ONE 16
#define SEALED 100
#define TARGET 1

#define ARRAYS 2 /* How often the count can be spread. Arrays are numbered from 1, and have two stripes. */
#define SLOT(array, stripe) slots[2 * (array - 1) + stripe]
#define COUNT_AT(array, stripe) (SLOT(array, stripe) == SEALED -> 0 : SLOT(array, stripe))

short word = LINKED;
byte stripes; /* The array in use, or NONE. */
short slots[2 * ARRAYS];
byte made;

bool idle_reported;
byte finished;

inline add(delta) {
    step; word = word + delta;
    if
    :: word == 0 || (stripes_are_no_hold && word == STRIPED) -> dispose(TARGET); memory[FLAG] = true
    :: word == (LINKED | WATCHED) -> idle_reported = true
    :: else
    fi
}

inline seal(stripe) {
    step; sum = sum + SLOT(array, stripe);
    SLOT(array, stripe) = (sums_without_sealing -> SLOT(array, stripe) : SEALED)
}

/* Its update of the word reports nothing, unlike a release. */
inline fold() {
    step; array = stripes; stripes = NONE;
    if
    :: array != NONE ->
        seal(0); seal(1);
        step; word = word + sum * ONE - STRIPED;
        assert(word != 0 || sums_without_sealing || stripes_are_no_hold);
        sum = 0; array = NONE
    :: else
    fi
}

/* Any stripe, since a hold may be given back by another thread. */
inline tryAdd(delta) {
    step; array = stripes; done = false;
    if
    :: array != NONE ->
        step;
        if
        :: SLOT(array, 0) != SEALED -> SLOT(array, 0) = SLOT(array, 0) + delta; done = true
        :: SLOT(array, 1) != SEALED -> SLOT(array, 1) = SLOT(array, 1) + delta; done = true
        :: SLOT(array, 0) == SEALED -> assert(!witness_sealed_stripe)
        fi;
        array = NONE
    :: else
    fi
}

inline holdInWord() {
    step; done = (word & LINKED) != 0;
    if
    :: done && looks_then_adds -> step; word = word + ONE
    :: done && !looks_then_adds -> word = word + ONE
    :: else
    fi
}

inline spread() {
    step;
    if
    :: (word & (LINKED | STRIPED | WATCHED)) == LINKED && made < ARRAYS ->
        word = word | STRIPED; made++; array = made;
        assert(!(witness_second_stripes && made == 2));
        step; stripes = array; array = NONE;
        step;
        if
        :: (word & (LINKED | WATCHED)) != LINKED && !no_look_after_spread -> fold()
        :: else
        fi
    :: else
    fi
}

proctype holder() {
    byte round, array;
    short sum;
    bool done, may_spread;
    atomic {
        do
        :: round < rounds ->
            round++;
            step;
            if
            :: (word & (LINKED | STRIPED)) == LINKED -> done = false; may_spread = true
            :: (word & (LINKED | STRIPED)) == (LINKED | STRIPED) -> tryAdd(1)
            :: else -> break
            fi;
            if
            :: !done -> holdInWord()
            :: else
            fi;
            if
            :: !done -> break
            :: else -> beginUse(TARGET)
            fi;
            if
            :: may_spread -> spread()
            :: true
            fi;
            may_spread = false;
            step; users[TARGET]--;
            tryAdd(-1);
            if
            :: !done -> add(-ONE)
            :: else
            fi
        :: else -> break
        od;
        round = 0; done = false; may_spread = false;
        finished++
    }
}

/* The estimate that comes first in the real method only makes it fail more often, so the model leaves it out. */
inline tryUnlinkIfIdle() {
    if
    :: trusts_the_estimate ->
        step; sum = word >> 4;
        step; array = stripes;
        if
        :: array != NONE -> step; sum = sum + COUNT_AT(array, 0); step; sum = sum + COUNT_AT(array, 1)
        :: else
        fi;
        step; done = sum <= 0; sum = 0; array = NONE
    :: else -> fold(); step; done = (word & ~WATCHED) == LINKED
    fi;
    if
    :: done -> assert(users[TARGET] == 0); word = (word & ~(LINKED | WATCHED)) | GUARDED
    :: else
    fi;
    if
    :: done && trusts_the_estimate -> fold()
    :: else
    fi
}

proctype container() {
    byte array;
    short sum;
    bool done;
    atomic {
        if
        :: watches ->
            step; word = word | WATCHED;
            if
            :: !watch_keeps_stripes -> fold()
            :: else
            fi;
            step; idle_reported = idle_reported || word == (LINKED | WATCHED);
            do
            :: step;
               if
               :: idle_reported -> break
               :: !idle_reported && finished == READERS -> assert(memory[FLAG])
               :: else
               fi
            od
        :: else
        fi;
        if
        :: tries_if_idle -> tryUnlinkIfIdle()
        :: else
        fi;
        if
        :: !done -> step; word = (word & ~(LINKED | WATCHED)) | GUARDED; fold()
        :: else
        fi;
        add(-GUARDED);
        do
        :: step;
           if
           :: finished == READERS -> assert(memory[FLAG]); break
           :: else
           fi
        od
    }
}

init {
    atomic {
        READ_OPTION(looks_then_adds);
        READ_OPTION(stripes_are_no_hold);
        READ_OPTION(sums_without_sealing);
        READ_OPTION(no_look_after_spread);
        READ_OPTION(trusts_the_estimate);
        READ_OPTION(watch_keeps_stripes);
        READ_OPTION(tries_if_idle);
        READ_OPTION(watches);
        READ_OPTION(witness_sealed_stripe);
        READ_OPTION(witness_second_stripes);
        startMemory();
        run container();
        run holder();
        run holder()
    }
}
