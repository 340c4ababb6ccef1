package dev.quiesce.lifelock;

import dev.quiesce.engine.reader.SeatPool;
import dev.quiesce.engine.reader.ThreadTable;
import dev.quiesce.support.base.Log;
import dev.quiesce.support.base.Threads;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.function.Consumer;

/**
 * Which threads hold which lives. A life's count says how many hold it; this says who, so that a closer can tell that it
 * would wait for itself or for a dead thread. One table serves every lock, which keeps a lock small.
 */
final class Holders {
    private static final ThreadTable<Holdings> PLATFORM = new ThreadTable<>(Holdings[]::new, Holders::onDeath);

    /** A virtual thread is here only while it holds something. */
    private static final SeatPool<Holdings> VIRTUAL = new SeatPool<>(() -> Holdings.create(true));

    /** For each life's id, how many references dead threads left open. */
    private static final ConcurrentMap<Long, Long> ABANDONED = new ConcurrentHashMap<>();

    private Holders() {}

    /** Records that the current thread holds a life, and returns where. */
    static Holdings add(Thread current, long id) {
        Holdings holdings = PLATFORM.findFast(current);
        if (holdings == null) {
            holdings = findOrCreate(current);
        }
        holdings.add(id);
        return holdings;
    }

    /** Undoes one {@link #add}, on the same thread. */
    static void remove(Holdings holdings, long id) {
        holdings.remove(id);
        if (holdings.isBorrowed() && holdings.isEmpty()) {
            VIRTUAL.giveBack(holdings);
        }
    }

    private static Holdings findOrCreate(Thread current) {
        if (Threads.isVirtual(current)) {
            return VIRTUAL.findOrBorrow(current);
        }
        Holdings holdings = PLATFORM.find(current);
        return holdings != null ? holdings : PLATFORM.add(current, Holdings.create(false));
    }

    static boolean holds(Thread current, long id) {
        Holdings holdings = Threads.isVirtual(current) ? VIRTUAL.find(current) : PLATFORM.find(current);
        return holdings != null && holdings.contains(id);
    }

    /** Returns the threads that seem to hold a life. It races with them, so it is fit only for a message. */
    static List<Thread> threadsHolding(long id) {
        List<Thread> threads = new ArrayList<>();
        Consumer<Holdings> addIfHolding = holdings -> {
            Thread owner = holdings.holder();
            if (owner != null && holdings.contains(id)) {
                threads.add(owner);
            }
        };
        Arrays.stream(PLATFORM.members()).forEach(addIfHolding);
        VIRTUAL.forEach(addIfHolding);
        return threads;
    }

    /** Returns how many references to a life dead threads left open. The caller must release them. */
    static long claimAbandoned(long id) {
        PLATFORM.sweep();
        VIRTUAL.sweep(Holders::onDeath);
        Long count = ABANDONED.remove(id);
        return count == null ? 0 : count;
    }

    /** Lets go of dead threads as lives close, since most closers never wait long enough to look for them. */
    static void onClose(long id) {
        PLATFORM.spotCheck(id);
    }

    private static void onDeath(Holdings holdings) {
        Thread owner = holdings.owner();
        if (owner != null && !holdings.isEmpty()) {
            abandon(owner, holdings);
        }
    }

    private static void abandon(Thread dead, Holdings holdings) {
        holdings.ids().forEach(id -> ABANDONED.merge(id, 1L, Long::sum));
        Log.warnQuietly(
                "Thread {} died holding a reference from a life lock, which has been released for it;"
                        + " close references with try-with-resources",
                Threads.describe(dead));
    }
}
