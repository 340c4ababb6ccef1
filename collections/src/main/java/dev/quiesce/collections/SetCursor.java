package dev.quiesce.collections;

import static dev.quiesce.collections.NodeArena.HEAD;
import static dev.quiesce.collections.NodeArena.NONE;
import static dev.quiesce.collections.NodeArena.isMarked;
import static dev.quiesce.collections.NodeArena.linkTo;
import static dev.quiesce.collections.NodeArena.marked;
import static dev.quiesce.collections.NodeArena.target;

import dev.quiesce.Guard;
import java.util.function.LongSupplier;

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
final class SetCursor implements LongSupplier {
    /** A guard slot that the cursor leaves alone. */
    static final int SPARE_SLOT = 2;

    private final NodeArena arena;
    private final Guard guard;
    private int previous = HEAD;
    private int current = NONE;
    private int currentSlot;

    SetCursor(NodeArena arena, Guard guard) {
        this.arena = arena;
        this.guard = guard;
    }

    /** Reads the handle of the node after {@code previous}, for the guard to protect. */
    @Override
    public long getAsLong() {
        return arena.handle(target(arena.linkVolatile(previous)));
    }

    /**
     * Moves to the first key that is at least {@code key}, and returns whether it is that key. A cursor only seeks
     * forwards: {@code key} must not be less than on the last call.
     */
    boolean seek(long key) {
        while (true) {
            current = NodeArena.node(guard.protectHandle(currentSlot, this));
            if (arena.linkVolatile(previous) != linkTo(current)) {
                previous = HEAD; // The predecessor changed or was removed, so current may be retired.
                continue;
            }
            if (current == NONE) {
                return false;
            }
            int link = arena.linkVolatile(current);
            if (isMarked(link)) {
                tryUnlink(link);
            } else if (key() >= key) {
                return key() == key;
            } else {
                previous = current;
                currentSlot ^= 1;
            }
        }
    }

    boolean atEnd() {
        return current == NONE;
    }

    long key() {
        return arena.key(current);
    }

    /** Links a new node before the current one. False means that the list changed here: seek again. */
    boolean tryInsert(int node, long key) {
        arena.fill(node, key, linkTo(current));
        return arena.compareAndSetLink(previous, linkTo(current), linkTo(node));
    }

    /** Removes the current key. False means that the list changed here: seek again. */
    boolean tryRemove() {
        int link = arena.linkVolatile(current);
        if (isMarked(link) || !arena.compareAndSetLink(current, link, marked(link))) {
            return false;
        }
        if (!tryUnlink(link)) {
            seek(key()); // Unlinks it on the way, so that a removed node never stays in the list.
        }
        return true;
    }

    private boolean tryUnlink(int currentLink) {
        boolean unlinked = arena.compareAndSetLink(previous, linkTo(current), linkTo(target(currentLink)));
        if (unlinked) {
            arena.retire(current);
        }
        return unlinked;
    }
}
