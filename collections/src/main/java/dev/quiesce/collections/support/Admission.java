package dev.quiesce.collections.support;

import static dev.quiesce.collections.support.Chunk.NONE;

import dev.quiesce.ReclamationDomain;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Finds room for a new entry, by reclaiming if need be, or says why there is none. */
public final class Admission {
    /** A reader that has merely lost its core is back long before this. */
    private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(1);

    private static final long PAUSE_NANOS = TimeUnit.MICROSECONDS.toNanos(100);

    private final ReclamationDomain domain;
    private final Space space;
    private final Index index;

    /** Admits entries to {@code space}, of which {@code index} says how much is data. */
    public Admission(ReclamationDomain domain, Space space, Index index) {
        this.domain = domain;
        this.space = space;
        this.index = index;
    }

    /** Returns the address of room for {@code content} bytes, or throws {@link IllegalStateException}. */
    public long allocate(int content) {
        long entry = space.allocate(content);
        return entry != NONE ? entry : allocateOnceReclaimed(content);
    }

    /** Polls, because a barrier would throw inside the caller's guard, and under QSBR would end its protection. */
    private long allocateOnceReclaimed(int content) {
        long deadline = System.nanoTime() + PATIENCE_NANOS;
        long usable = space.chunks.usableBytes();
        while (true) {
            boolean lastTry =
                    System.nanoTime() - deadline > 0 || Thread.currentThread().isInterrupted();
            domain.reclaim();
            long takenBefore = space.blocksTaken();
            long used = space.usedBytes();
            long live = index.totals().blockBytes();
            long entry = space.allocate(content);
            if (entry != NONE) {
                return entry;
            }
            // Scattered pieces have headers, so an entry can fail to fit by a little even with nothing left to free.
            boolean nothingToFree = used == live && space.blocksTaken() == takenBefore;
            if (nothingToFree || live + Chunk.blockFor(content) > usable) {
                throw new IllegalStateException("Cannot store an entry of " + content + " bytes: the map is full of"
                        + " data, which takes " + live + " of " + usable + " usable bytes; remove entries, or create"
                        + " the map with a larger capacity");
            }
            if (lastTry) {
                throw new IllegalStateException("Cannot store an entry of " + content + " bytes: a stalled reader is"
                        + " holding up " + (used - live) + " bytes that await reclamation; close long-lived guards,"
                        + " report quiescent states under qsbr, or use hazptr");
            }
            LockSupport.parkNanos(this, PAUSE_NANOS);
        }
    }
}
