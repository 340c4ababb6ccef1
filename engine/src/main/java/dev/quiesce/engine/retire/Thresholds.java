package dev.quiesce.engine.retire;

import dev.quiesce.DomainOptions;
import dev.quiesce.engine.reader.ThreadTable;
import dev.quiesce.support.Retired;

/** Says when a thread that retires must help to reclaim. */
public final class Thresholds {
    /** The usual default: it shares a heavy barrier, the dearest part of a pass, among enough entries to hide it. */
    public static final int USUAL = 1024;

    /** A default of a pass for each entry holds only while readers are few. */
    public static final int EVERY_TIME = 0;

    /** A default grows to this many entries for each seat or hazard, which keeps a retire's share of a scan flat. */
    private static final int ENTRIES_PER_SEAT = 4;

    /** Closeables hold descriptors, of which a process may have 256. While the background closes one batch, the next fills. */
    private static final int CLOSEABLES = 64;

    private final Scanner scanner;
    private final boolean grows;
    private final int closeableWeight;
    final int count;
    final long bytes;

    Thresholds(DomainOptions options, int defaultCount, Scanner scanner) {
        this.scanner = scanner;
        grows = options.reclaimThreshold().isEmpty();
        count = options.reclaimThreshold().orElse(defaultCount);
        bytes = options.pendingBytesThreshold();
        closeableWeight = grows && count > CLOSEABLES ? count / CLOSEABLES + 1 : 1;
    }

    /** Returns what an entry counts for. */
    int weightOf(Retired entry) {
        return closeableWeight != 1 && entry.object instanceof AutoCloseable ? closeableWeight : 1;
    }

    /** Returns the threshold by weight, for as many readers as there are now. */
    long current() {
        if (!grows) {
            return count;
        }
        long seats = scanner.size();
        if (count == EVERY_TIME) {
            return seats <= ThreadTable.FEW_THREADS ? 0 : 2 * seats / ThreadTable.FEW_THREADS;
        }
        return Math.max(count, ENTRIES_PER_SEAT * seats);
    }
}
