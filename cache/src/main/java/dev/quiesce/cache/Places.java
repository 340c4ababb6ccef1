package dev.quiesce.cache;

import dev.quiesce.cache.support.Line;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The places under {@code maximumOpen}, and the loads that wait for one. A load takes a place before it begins, and its
 * value keeps that until it has been closed. Guarded by the lock.
 *
 * <p>Loads wait in order, in one line for each <i>rank</i>. A refresh ranks lowest, then an ordinary miss, and then a miss
 * nested one, two, or three and more deep. The highest goes first, since its caller keeps other places busy meanwhile.
 *
 * <p>If loads could take every place, and each then read another key, none could finish. So a few places are kept back from
 * <i>unfinished</i> loads, and each level of nesting may use one more of them. A load is unfinished until its loader returns.
 * Once the cache has seen a nested miss, the {@code read} that ran the load counts as part of it.
 */
final class Places<K, V> {
    static final int REFRESH = 0;
    static final int ORDINARY = 1;
    private static final int DEEPEST = ORDINARY + 3;

    /** A refresh waits while this many loads are unfinished, so that refreshes never take all the threads from misses. */
    private static final int MOST_BESIDE_A_REFRESH = AsyncLoads.MOST_THREADS / 2;

    final int maximumOpen;
    private final int keptBack;
    private final Deadlocks<K, V> deadlocks;
    private final List<Line<Load<K, V>>> lines =
            Stream.generate(Line<Load<K, V>>::new).limit(DEEPEST + 1).toList();
    private int waiting;
    private int unfinished;
    private boolean nestingSeen;

    /** Volatile for gauges, which take no lock. */
    private volatile int taken;

    Places(int maximumOpen, Deadlocks<K, V> deadlocks) {
        this.maximumOpen = maximumOpen;
        this.deadlocks = deadlocks;
        // A small cache cannot spare a place for each level without making its loads take turns.
        this.keptBack = maximumOpen >= 64 ? 3 : maximumOpen >= 16 ? 2 : maximumOpen >= 3 ? 1 : 0;
    }

    /** Returns the rank of a miss inside so many reads and loaders. */
    static int rankAt(int depth) {
        return Math.min(ORDINARY + depth, DEEPEST);
    }

    void enqueue(Load<K, V> load) {
        lines.get(load.rank).add(load);
        waiting++;
        nestingSeen |= load.rank > ORDINARY;
    }

    void dequeue(Load<K, V> load) {
        lines.get(load.rank).remove(load);
        waiting--;
    }

    boolean isAnyWaiting() {
        return waiting > 0;
    }

    /** Gives a free place to the load whose turn it is, and returns that; or null if none can have one. */
    @SuppressWarnings("NonAtomicVolatileUpdate") // Under the lock.
    @Nullable
    Load<K, V> grantNext() {
        for (int rank = DEEPEST; rank >= REFRESH && waiting > 0 && free() > 0; rank--) {
            Load<K, V> first = lines.get(rank).first();
            if (first != null && unfinished < mostUnfinished(rank)) {
                dequeue(first);
                taken++;
                unfinished++;
                return first;
            }
        }
        return null;
    }

    /** Returns at most so many of the loads in line for which a thread is waiting, in the order of their turns. */
    List<Load<K, V>> withThreads(int most) {
        List<Load<K, V>> found = new ArrayList<>();
        for (int rank = DEEPEST; rank > REFRESH; rank--) {
            for (Load<K, V> load = lines.get(rank).first(); load != null && found.size() < most; load = load.behind()) {
                if (load.threads.size() > 0) {
                    found.add(load);
                }
            }
        }
        return found;
    }

    private int mostUnfinished(int rank) {
        if (rank == REFRESH) {
            return Math.min(maximumOpen - keptBack, MOST_BESIDE_A_REFRESH);
        }
        if (rank > ORDINARY && deadlocks.placesOfWaiters() >= unfinished) {
            return maximumOpen; // All the unfinished loads may be waiting, so there is nobody to keep a place for.
        }
        return maximumOpen - Math.max(0, keptBack - Math.max(0, rank - ORDINARY));
    }

    /** Returns how many more places the loads of this rank and above could use now, if they were free. */
    int lacking(int lowestRank) {
        int usable = 0;
        for (int rank = DEEPEST; rank > REFRESH && waiting > 0; rank--) {
            usable += Math.max(0, Math.min(lines.get(rank).size(), mostUnfinished(rank) - unfinished - usable));
        }
        // Refreshes evict for one place at a time. If their source is down, they could otherwise empty the cache.
        boolean refreshIsNext = lowestRank == REFRESH && usable == 0 && unfinished == 0 && waiting > 0;
        return (refreshIsNext ? 1 : usable) - free();
    }

    /** Returns whether a {@code read} that has run a load is to call {@link #finish} only after its {@code use}. */
    boolean countsReads() {
        return nestingSeen && keptBack > 0 && maximumOpen < Integer.MAX_VALUE;
    }

    void finish() {
        unfinished--;
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // Under the lock.
    void giveBack() {
        taken--;
    }

    int free() {
        return maximumOpen - taken;
    }

    int taken() {
        return taken;
    }
}
