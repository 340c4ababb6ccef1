package dev.quiesce.gc.support.world;

import java.util.concurrent.atomic.AtomicLongFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * A reference that the collector keeps up to date: that of a shared root, a weak root or a resource's owner. Cells are
 * linked in rings, so that moving one allocates nothing and cannot fail. The links are guarded by the heap's lock.
 */
public final class Cell {
    private static final AtomicLongFieldUpdater<Cell> REFERENCE =
            AtomicLongFieldUpdater.newUpdater(Cell.class, "reference");

    /** A write pairs with the read that returns its value, which thus sees the object initialized. */
    public volatile long reference;

    /** Disposes the resource, if the cell has one. */
    final @Nullable Runnable disposal;

    Cell previous = this;
    Cell next = this;

    public Cell(long reference, @Nullable Runnable disposal) {
        this.reference = reference;
        this.disposal = disposal;
    }

    /** Returns the head of an empty ring. */
    static Cell ring() {
        return new Cell(0, null);
    }

    public boolean compareAndSet(long expected, long value) {
        return REFERENCE.compareAndSet(this, expected, value);
    }

    /** Leaves its ring, and goes first in that of {@code head}; or in none, if that is this cell. */
    void moveTo(Cell head) {
        previous.next = next;
        next.previous = previous;
        next = this;
        Cell following = head.next;
        previous = head;
        next = following;
        following.previous = this;
        head.next = this;
    }

    void unlink() {
        moveTo(this);
    }
}
