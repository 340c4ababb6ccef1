/*
 * Shared memory with a store buffer for each thread, and the objects that live in it.
 *
 * In membarrier mode this is x86-TSO: stores leave a buffer in order. In full mode it is weaker, as ARM is: an opaque
 * or plain store may overtake earlier stores to other places. Loads are never reordered, since the code makes each one
 * with at least acquire semantics or behind a compiler barrier.
 */

#define READERS 2
#define WRITER READERS
#define THREADS 3
#define CAPACITY 3
#define OBJECTS 4

/* A search takes its options from the environment, so that one compilation serves a model and all its twins. */
#define READ_OPTION(name) c_code { now.name = getenv(#name) ? atoi(getenv(#name)) : 0; }

bool asymmetric; /* Membarrier mode. */
byte rounds; /* How many objects are replaced; less than OBJECTS. */
bool closes; /* The domain or storage is closed at some moment. */
bool alone;  /* Reader 1 never starts, which pays for more rounds or a rival. */
bool witness_all_disposed;

/* Places. A hazard or a cache holds an object's number, or NONE. */
#define POINTER 0
#define CLOCK 1
#define DEPTH(reader) (2 + reader)
#define EPOCH(reader) (4 + reader)
#define FIRST(reader) (6 + reader)
#define CELL(reader) (8 + reader)
#define RENEWED(reader) (10 + reader)
#define READERS_GONE 12
#define LAST_ACCESS 13 /* Ghost: a store of an object here stands for a reader's last access to it. */
#define FLAG 14
#define PLACES 15
#define NONE 0

/* The states of a pool's seat. */
#define FREE 0
#define CLAIMED 1
#define HELD 2
#define WITHDRAWN 3

byte memory[PLACES];

/* Each thread's buffer is CAPACITY entries, oldest first. An entry packs a store, and an empty one is 0. */
short buffers[THREADS * CAPACITY];

#define ENTRY(thread, index) buffers[CAPACITY * thread + index]
#define PACK(where, what, isOrdered) ((where + 1) << 9 | (isOrdered) << 8 | (what))
#define PLACE(entry) ((entry >> 9) - 1)
#define IS_ORDERED(entry) ((entry >> 8) & 1)
#define VALUE(entry) (entry & 255)

/* Ghost state, which only the assertions read. Objects are numbered from 1. */
byte users[OBJECTS + 1];
bool disposed[OBJECTS + 1];

hidden byte at;

#define MIN(a, b) (a < b -> a : b)

/*
 * Each thread is one atomic block that gives way only at a step, and a step precedes every access to shared memory. So
 * the search interleaves all accesses, and stores no state for what a thread does in private.
 */
chan turn = [0] of { bit };

#define step skip; turn ? 0

inline commit(thread, index) {
    memory[PLACE(ENTRY(thread, index))] = VALUE(ENTRY(thread, index));
    users[memory[LAST_ACCESS]] = users[memory[LAST_ACCESS]] - (memory[LAST_ACCESS] != NONE);
    memory[LAST_ACCESS] = NONE;
    ENTRY(thread, 0) = ENTRY(thread, (index == 0));
    ENTRY(thread, 1) = ENTRY(thread, 1 + (index <= 1));
    ENTRY(thread, 2) = 0
}

/* A full buffer makes room by committing its oldest entry. */
inline store(thread, where, what, isRelease) {
    skip; /* Spin allows no jump to a d_step. */
    d_step {
        if
        :: ENTRY(thread, 2) != 0 -> commit(thread, 0)
        :: else
        fi;
        at = (ENTRY(thread, 0) != 0) + (ENTRY(thread, 1) != 0);
        ENTRY(thread, at) = PACK(where, what, asymmetric || isRelease)
    }
}

inline fence(thread) {
    skip;
    d_step {
        do
        :: ENTRY(thread, 0) != 0 -> commit(thread, 0)
        :: else -> break
        od;
        skip
    }
}

inline setOpaque(thread, where, what) { store(thread, where, what, false) }

inline setRelease(thread, where, what) { store(thread, where, what, true) }

/* A volatile store, or the store of an atomic update; or, if it is weakened, a release store. */
inline setVolatileUnless(weakened, thread, where, what) {
    if
    :: weakened -> setRelease(thread, where, what)
    :: else -> fence(thread); memory[where] = what
    fi
}

/* A load by a thread that may itself have stored there. All other loads read memory directly. */
#define FORWARD(entry, where, otherwise) (PLACE(entry) == where -> VALUE(entry) : otherwise)
#define LOAD_OWN(thread, where) FORWARD(ENTRY(thread, 2), where, \
                                FORWARD(ENTRY(thread, 1), where, FORWARD(ENTRY(thread, 0), where, memory[where])))

/* Fences.heavy or a SlowBarrier: each reader passes through a full fence, at a moment of its own. */
inline heavy() {
    step; fence(0);
    step; fence(1)
}

#define APART(thread, earlier, index) (PLACE(ENTRY(thread, earlier)) != PLACE(ENTRY(thread, index)))
#define MAY_OVERTAKE(thread, index) (ENTRY(thread, index) != 0 && !IS_ORDERED(ENTRY(thread, index)) \
                                     && APART(thread, 0, index) && APART(thread, index - 1, index))

inline drain(thread) {
    if
    :: d_step { ENTRY(thread, 0) != 0; commit(thread, 0) }
    :: d_step { MAY_OVERTAKE(thread, 1); commit(thread, 1) }
    :: d_step { MAY_OVERTAKE(thread, 2); commit(thread, 2) }
    fi
}

proctype processor() {
    do
    :: turn ! 0
    :: drain(0)
    :: drain(1)
    :: drain(WRITER)
    od
}

inline beginUse(object) {
    assert(!disposed[object]);
    users[object]++
}

/* In full mode reader 0's last access is buffered like a plain store: only a release keeps it ahead of the exit. */
inline endUse(thread, object) {
    if
    :: object == NONE
    :: object != NONE && (asymmetric || thread != 0) -> users[object]--
    :: else -> setOpaque(thread, LAST_ACCESS, object)
    fi;
    object = NONE
}

inline dispose(object) {
    assert(users[object] == 0);
    assert(!disposed[object]);
    disposed[object] = true;
    assert(!(witness_all_disposed && disposed[1] + disposed[2] + disposed[3] + disposed[4] == rounds + closes))
}

inline startMemory() {
    READ_OPTION(asymmetric);
    READ_OPTION(rounds);
    READ_OPTION(closes);
    READ_OPTION(alone);
    READ_OPTION(witness_all_disposed);
    memory[POINTER] = 1;
    run processor()
}
