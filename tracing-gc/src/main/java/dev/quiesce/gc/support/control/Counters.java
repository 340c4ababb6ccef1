package dev.quiesce.gc.support.control;

import dev.quiesce.gc.HeapStats;
import dev.quiesce.gc.support.space.Nursery;
import dev.quiesce.gc.support.space.OldSpace;
import dev.quiesce.gc.support.world.Resources;
import java.util.concurrent.atomic.LongAdder;

/** The counts behind {@link HeapStats}. All but the first are guarded by the heap's lock. */
final class Counters {
    final LongAdder allocatedBytes = new LongAdder();
    long promotedBytes;
    long nurseryCollections;
    long slices;
    long oldCycles;
    long fullCollections;
    long compactions;
    private long pauses;
    private long pauseNanos;
    private long longestPauseNanos;

    void paused(long nanos) {
        pauses++;
        pauseNanos += nanos;
        longestPauseNanos = Math.max(longestPauseNanos, nanos);
    }

    HeapStats snapshot(Nursery nursery, OldSpace old, Resources resources) {
        return new HeapStats(
                allocatedBytes.sum(),
                promotedBytes,
                nursery.usedBytes(),
                old.usedBytes(),
                nurseryCollections,
                slices,
                oldCycles,
                fullCollections,
                pauses,
                pauseNanos,
                longestPauseNanos,
                resources.attached(),
                resources.disposed());
    }
}
