package dev.quiesce.collections.support;

import static dev.quiesce.collections.support.Chunk.NONE;

import dev.quiesce.HazptrDomain;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.support.base.Threads;
import dev.quiesce.support.base.Wait;
import dev.quiesce.support.cell.Host;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/**
 * Finds memory for a new entry, or says why there is none. It tries the cheapest way first: a free block, then what the
 * domain can dispose of, then a new chunk, then evicting, and last of all waiting for readers.
 *
 * <p>Writers that wait inside guards can hold up each other, and only the one with the oldest guard can end that. So a
 * cache keeps a small reserve, which a writer takes only after a short wait. The others have then not used it up.
 */
final class Room {
    /** A reader that has merely lost its core is back long before this. */
    private static final Duration PATIENCE = Duration.ofSeconds(1);

    /** How many times a cache's writer waits that long, while readers come and go and other writers take the memory. */
    private static final int MOST_WAITS = 30;

    /** The reserve, in blocks of the size that is wanted. */
    private static final int RESERVE_BLOCKS = 32;

    /** About one turn on a busy core. */
    private static final long RESERVE_AFTER_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

    private final Host host;
    private final ReclamationDomain domain;
    private final Index index;
    private final Space space;
    private final Limits limits;

    Room(Host host, Index index) {
        this.host = host;
        this.domain = host.domain();
        this.index = index;
        this.space = index.space;
        this.limits = index.limits;
    }

    /** Returns room for {@code content} bytes. If there is none it waits and throws, or else returns {@link Chunk#NONE}. */
    long allocate(int content, int tag, boolean waits) {
        long reserve = Math.min(limits.slackBytes() / 4, (long) RESERVE_BLOCKS * Chunk.blockFor(content));
        long entry = space.allocateAtHand(content, reserve);
        return entry != NONE ? entry : allocateSlowly(content, tag, reserve, waits);
    }

    private long allocateSlowly(int content, int tag, long reserve, boolean waits) {
        long start = System.nanoTime();
        long entry = allocateOnceTidied(content, reserve);
        if (entry != NONE) {
            return entry;
        }
        Request request = new Request(content, tag, waits ? reserve : 0, start);
        if (!request.isSettled() && waits) {
            await(request);
        }
        return request.entry != NONE || !waits ? request.entry : request.lastResort();
    }

    private long allocateOnceTidied(int content, long reserve) {
        boolean onlyScattered =
                limits.evicts() && !space.chunks.canGrow() && space.freeBytes() > content + limits.slackBytes() / 2;
        if (!onlyScattered) {
            if (index.retirement.pendingBytes() >= Math.min(space.chunks.chunkBytes, space.freeBytes())) {
                domain.reclaim(); // Before growing, since memory that has been taken is never given back.
            }
            index.attend(Eras::tidy);
        }
        return space.allocate(content, reserve);
    }

    private void await(Request request) {
        boolean wentOffline = host.goOffline();
        try {
            int waits = 1;
            while (!Wait.unlessInterrupted(PATIENCE.toNanos(), request::isSettledWhileWaiting)
                    && waits < MOST_WAITS
                    && isOnlyBusy()) {
                waits++;
            }
        } finally {
            index.eviction.stopWanting();
            if (wentOffline) {
                host.goOnline();
            }
        }
    }

    private boolean isOnlyBusy() {
        return limits.evicts()
                && !Thread.currentThread().isInterrupted()
                && domain.oldestPendingAge()
                        .map(age -> age.compareTo(PATIENCE.dividedBy(2)) < 0)
                        .orElseGet(() -> index.retirement.pendingBytes() == 0);
    }

    /** One write's search for memory, once the cheap ways have failed. */
    private final class Request {
        private final int content;
        private final int blockBytes;
        private final int tag;
        private final long reserve;
        private final long start;

        private long entry = NONE;
        private long liveBytes;
        private long heldBytes;
        private boolean hopeless;

        Request(int content, int tag, long reserve, long start) {
            this.content = content;
            this.blockBytes = Chunk.blockFor(content);
            this.tag = tag;
            this.reserve = reserve;
            this.start = start;
        }

        boolean isSettledWhileWaiting() {
            index.eviction.want(blockBytes);
            return isSettled();
        }

        /** Does all that needs no wait. Returns whether there is now an entry, or no wait could bring one. */
        boolean isSettled() {
            long usable = space.chunks.usableBytes();
            if (!limits.evicts() || !space.chunks.couldHold(content) || space.chunks.isRefused()) {
                hopeless = !reclaimAndAllocate()
                        && (heldBytes == 0 || liveBytes + blockBytes > usable || !space.chunks.couldHold(content));
                return entry != NONE || hopeless;
            }
            index.eviction.makeRoom(blockBytes, tag, 0);
            if (reclaimAndAllocate()) {
                return true;
            }
            if (heldBytes == 0 && !space.chunks.isRefused()) {
                evictForHeaders();
            } else if (domain instanceof HazptrDomain) { // A reader that holds only some memory lets the rest go.
                index.eviction.makeRoom(blockBytes, tag, heldBytes);
            } else {
                return false;
            }
            return reclaimAndAllocate();
        }

        /** Each piece of a scattered entry has a header. At worst the pieces take twice the room of one block. */
        private void evictForHeaders() {
            long usable = space.chunks.usableBytes();
            index.eviction.makeRoom(blockBytes, tag, blockBytes);
            if (!reclaimAndAllocate() && heldBytes == 0 && 2L * blockBytes > usable - liveBytes) {
                index.eviction.evictAll();
            }
        }

        private boolean reclaimAndAllocate() {
            if (entry != NONE) {
                return true;
            }
            index.attend(Eras::end);
            domain.reclaim();
            index.attend(Eras::freeAll);
            long takenBefore = space.blocksTaken();
            long used = space.usedBytes();
            liveBytes = index.totals().blockBytes();
            boolean mayTakeReserve = used == liveBytes || System.nanoTime() - start > RESERVE_AFTER_NANOS;
            entry = space.allocate(content, mayTakeReserve ? 0 : reserve);
            if (entry != NONE) {
                return true;
            }
            boolean atRest = space.blocksTaken() == takenBefore;
            heldBytes = atRest ? Math.abs(used - liveBytes) : Math.max(1, used - liveBytes);
            return false;
        }

        /** Asks once more for memory that the JVM has refused, and otherwise throws. */
        long lastResort() {
            if (space.chunks.isRefused() && liveBytes + blockBytes <= space.chunks.usableBytes()) {
                space.chunks.forgetRefusalBefore(start);
                entry = space.allocate(content, 0);
                if (entry != NONE) {
                    return entry;
                }
                space.chunks.throwIfRefused();
            }
            throw new IllegalStateException("Cannot store an entry of " + content + " bytes: " + cause());
        }

        private String cause() {
            long usable = space.chunks.usableBytes();
            if (hopeless) {
                return limits.evicts()
                        ? "it is larger than the whole cache, which has " + usable + " usable bytes; create the map"
                                + " with a larger capacity"
                        : "the map is full of data, which takes " + liveBytes + " of " + usable + " usable bytes;"
                                + " remove entries, or create the map with a larger capacity";
            }
            String held = " holding up " + heldBytes + " bytes that await reclamation"
                    + (Thread.currentThread().isInterrupted() ? ", and an interrupt ended the wait" : "");
            if (host.isInsideDisposer() || host.mayWait()) {
                return "a stalled reader is" + held
                        + "; close long-lived guards, and report quiescent states under qsbr";
            }
            return "the caller, thread " + Threads.describe(Thread.currentThread()) + ", is inside its own guard, which"
                    + " makes it a stalled reader, and readers are" + held + "; close the guard before writing";
        }
    }
}
