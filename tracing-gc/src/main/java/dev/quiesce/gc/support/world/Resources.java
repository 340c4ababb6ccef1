package dev.quiesce.gc.support.world;

import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.support.base.Wait;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongPredicate;
import java.util.function.LongUnaryOperator;

/**
 * The outside resources that objects own, and the weak roots, which are treated as resources with nothing to dispose.
 * Each is in one ring, young, old or dead, so an evacuation looks only at the young. Guarded by the heap's lock.
 */
public final class Resources {
    /** With this many young owners the nursery is collected early, which bounds their share of that pause. */
    public static final int YOUNG_LIMIT = 8192;

    private final World world;
    private final Cell young = Cell.ring();
    private final Cell old = Cell.ring();
    private final Cell dead = Cell.ring();
    private final Set<Thread> disposing = ConcurrentHashMap.newKeySet();

    /** An increment pairs with the poll in awaitAllDisposed, so that the disposer happens-before close returns. */
    private volatile long disposed;

    private long attached;
    private int youngCount;

    /** The old cell after this one is the next whose owner the present cycle must look at. */
    private Cell cursor = old;

    public Resources(World world) {
        this.world = world;
    }

    public void add(Cell cell, boolean isYoung) {
        cell.moveTo(isYoung ? young : old);
        attached += cell.disposal == null ? 0 : 1;
        youngCount += isYoung ? 1 : 0;
    }

    /** Forgets a weak root. */
    public void remove(Cell cell) {
        if (cursor == cell) {
            cursor = cell.previous;
        }
        cell.unlink();
    }

    public long attached() {
        return attached;
    }

    public long disposed() {
        return disposed;
    }

    /** Returns whether one more young owner would reach the limit. */
    public boolean isYoungFull() {
        return youngCount + 1 >= YOUNG_LIMIT;
    }

    /** Follows a move that emptied the nursery. {@code survivor} gives each owner's new reference, or null if it died. */
    public void promote(LongUnaryOperator survivor, boolean oldMovedToo) {
        while (oldMovedToo && old.next != old) {
            old.next.moveTo(young);
        }
        while (young.next != young) {
            Cell cell = young.next;
            cell.reference = survivor.applyAsLong(cell.reference);
            if (cell.reference == Arena.NULL) {
                condemn(cell);
            } else {
                cell.moveTo(old);
            }
        }
        youngCount = 0;
    }

    /** Follows a move that left every owner alive, and in the space where it was. */
    public void relocate(LongUnaryOperator destination) {
        World.replaceAll(young, destination);
        World.replaceAll(old, destination);
    }

    /** Treats every owner as dead. */
    public void condemnAll() {
        promote(owner -> Arena.NULL, true);
    }

    /** Looks at every young owner, for a full collection that may be unable to evacuate them. */
    public void siftYoung(LongPredicate isLive) {
        youngCount = 0;
        Cell kept = young;
        while (kept.next != young) {
            Cell before = kept;
            kept = siftNext(kept, isLive);
            youngCount += kept == before ? 0 : 1;
        }
    }

    public void beginSifting() {
        cursor = old;
    }

    /** Looks at up to {@code count} old owners, and returns whether none is left to look at. */
    public boolean sift(long count, LongPredicate isLive) {
        for (long done = 0; done < count && cursor.next != old; done++) {
            cursor = siftNext(cursor, isLive);
        }
        return cursor.next == old;
    }

    /** Looks at the cell after {@code kept}, and returns whichever of the two is now the last to have been kept. */
    private Cell siftNext(Cell kept, LongPredicate isLive) {
        Cell cell = kept.next;
        if (isLive.test(cell.reference)) {
            return cell;
        }
        condemn(cell);
        return kept;
    }

    private void condemn(Cell cell) {
        cell.reference = Arena.NULL;
        cell.moveTo(cell.disposal == null ? cell : dead);
    }

    // The rest is called without the lock.

    public boolean hasDead() {
        synchronized (world) {
            return dead.next != dead;
        }
    }

    /** Runs disposers until no resource is dead. They are taken one by one, so that other threads can help. */
    public void disposeDead() {
        disposing.add(Thread.currentThread());
        try {
            while (disposeOne()) {}
        } finally {
            disposing.remove(Thread.currentThread());
        }
    }

    public boolean isInsideDisposer() {
        return disposing.contains(Thread.currentThread());
    }

    /** Waits for disposers that other threads have begun. The heap is closed, so no more can be attached. */
    public void awaitAllDisposed() {
        Wait.until(() -> disposed == attached);
    }

    private boolean disposeOne() {
        Runnable disposal;
        synchronized (world) {
            disposal = dead.next.disposal;
            if (disposal == null) {
                return false; // That was the head.
            }
            dead.next.unlink();
        }
        try {
            disposal.run();
        } finally {
            synchronized (world) {
                disposed++;
            }
        }
        return true;
    }
}
