package dev.quiesce.benchmarks.subjects;

import static java.util.Objects.requireNonNull;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.ToIntFunction;

/**
 * A padded flag for each thread, raised with one fence: the least that the memory model allows. The thread has its flag
 * in hand, checks nothing, and cannot nest reads. The flag is a count that is odd during a read, so the writer waits
 * for one read at most, and readers never wait.
 */
class ThreadFlagCell extends WaitingCell {
    private static final VarHandle COUNT = countHandle();

    private final List<Flag> flags = new CopyOnWriteArrayList<>();

    ThreadFlagCell(Payload first) {
        super(first);
    }

    @Override
    public Reader openReader() {
        return newFlag();
    }

    final Flag newFlag() {
        Flag flag = new Flag();
        flags.add(flag);
        return flag;
    }

    @Override
    public final void synchronize() {
        for (Flag flag : flags) {
            long seen = flag.count;
            for (long looks = 0; (seen & 1) == 1 && flag.count == seen; looks++) {
                pause(looks);
            }
        }
    }

    private static VarHandle countHandle() {
        try {
            return MethodHandles.lookup().findVarHandle(PaddedCount.class, "count", long.class);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("PaddedCount has no count", e);
        }
    }

    /** On a cache line of its own wherever the collector moves it. */
    static class PaddedCount {
        long before0, before1, before2, before3, before4, before5, before6, before7;
        volatile long count;
        long after0, after1, after2, after3, after4, after5, after6, after7;
    }

    final class Flag extends PaddedCount implements Reader {
        private final AtomicReference<Payload> current = source;

        @Override
        public int read(ToIntFunction<Payload> work) {
            long idle = (long) COUNT.get(this);
            // Pairs with the first load in synchronize: either the writer sees this read, or we see its new payload.
            count = idle + 1;
            try {
                return work.applyAsInt(requireNonNull(current.get()));
            } finally {
                // Pairs with the loads in synchronize: the work happens-before the payload's close.
                COUNT.setRelease(this, idle + 2);
            }
        }

        @Override
        public void close() {
            flags.remove(this);
        }
    }
}
