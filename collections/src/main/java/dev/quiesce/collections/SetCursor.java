package dev.quiesce.collections;

import static dev.quiesce.collections.BlockPool.NULL;
import static dev.quiesce.collections.BlockPool.blockOf;
import static dev.quiesce.collections.BlockPool.isMarked;
import static dev.quiesce.collections.BlockPool.withMarks;

import dev.quiesce.Guard;

/**
 * One operation's place in a {@link HarrisMichaelSet}: two neighbouring nodes, both protected.
 *
 * <p>Harris's list, with Michael's traversal. A key is removed by marking its node's link, which freezes that link.
 * Whoever then unlinks the node retires it. A cursor never steps over a marked node, because a frozen link may lead to
 * a node that is long gone: it unlinks the marked node first. So a node is safe to read if, after it was protected, its
 * predecessor still linked to it with no mark.
 *
 * <p>The two nodes take turns in slots 0 and 1, so protection never has to move from one slot to another.
 */
final class SetCursor {
    static final int NODE_WORDS = 2;

    private static final int KEY = 0;
    private static final int LINK = 1;

    private final BlockPool pool;
    private final long head;
    private final Guard guard;
    private long previous;
    private long current = NULL;
    private int currentSlot;

    SetCursor(BlockPool pool, long head, Guard guard) {
        this.pool = pool;
        this.head = head;
        this.guard = guard;
        this.previous = head;
    }

    /**
     * Moves to the first key that is at least {@code key}, and returns whether it is that key. A cursor only seeks
     * forwards: {@code key} must not be less than on the last call.
     */
    boolean seek(long key) {
        while (true) {
            current = pool.protect(guard, currentSlot, previous, LINK);
            if (isMarked(current)) {
                previous = head; // The predecessor was removed, so current may be retired.
                continue;
            }
            if (current == NULL) {
                return false;
            }
            long found = key();
            long link = pool.get(current, LINK);
            if (isMarked(link)) {
                tryUnlink(link);
            } else if (found >= key) {
                return found == key;
            } else {
                previous = current;
                currentSlot ^= 1;
            }
        }
    }

    boolean atEnd() {
        return current == NULL;
    }

    long key() {
        return pool.getPlain(current, KEY);
    }

    /** Links a new node before the current one. False means that the list changed here: seek again. */
    boolean tryInsert(long node, long key) {
        pool.setPlain(node, KEY, key);
        pool.setPlain(node, LINK, current);
        return pool.compareAndSet(previous, LINK, current, node); // Pairs with seek: publishes the words above.
    }

    /** Removes the current key. False means that the list changed here: seek again. */
    boolean tryRemove() {
        long link = pool.get(current, LINK);
        if (isMarked(link) || !pool.compareAndSet(current, LINK, link, withMarks(link, 1))) {
            return false;
        }
        if (!tryUnlink(link)) {
            seek(key()); // Unlinks it on the way, so that a removed node never stays in the list.
        }
        return true;
    }

    private boolean tryUnlink(long currentLink) {
        boolean unlinked = pool.compareAndSet(previous, LINK, current, blockOf(currentLink));
        if (unlinked) {
            pool.retire(current);
        }
        return unlinked;
    }
}
