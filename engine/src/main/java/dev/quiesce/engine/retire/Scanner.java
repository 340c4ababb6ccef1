package dev.quiesce.engine.retire;

import dev.quiesce.engine.dispose.RetiredList;
import dev.quiesce.engine.reader.ReaderSeat;
import org.jspecify.annotations.Nullable;

/** A strategy's part in reclaiming: it looks at the readers, and concludes which entries they cannot hold. */
public interface Scanner {
    /** What {@link #holdup} returns when no reader is in the way. */
    long NO_HOLDUP = -1;

    /** What one scan concluded. It stays true, and says nothing of entries that were stamped after the scan began. */
    interface Verdict {
        /** Moves to {@code safe} those entries that no reader can hold. It runs under the backlog's lock. */
        void moveSafe(RetiredList waiting, RetiredList safe);
    }

    /**
     * Looks at the readers. Many threads may do so at once, under no lock. It must not wait for a reader to leave.
     *
     * @param oldestEpoch the oldest stamp that is waiting
     */
    Verdict scan(long oldestEpoch);

    /** Returns about how many things a scan must look at. */
    long size();

    /** Guesses, in constant time, whether a pass now would free what the last one could not. */
    boolean mayFreeWaiting();

    /** Guesses, in constant time, whether a pass now would free what was retired since the last one. */
    boolean mayFreeFresh();

    /** Returns a number, 0 or more, that stays the same while one reader holds up scans; or {@link #NO_HOLDUP}. */
    long holdup();

    /** Returns the reader behind {@link #holdup}, if it is still there. */
    @Nullable
    ReaderSeat culprit();
}
