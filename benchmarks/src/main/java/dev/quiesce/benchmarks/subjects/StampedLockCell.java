package dev.quiesce.benchmarks.subjects;

import java.util.concurrent.locks.StampedLock;
import java.util.function.ToIntFunction;

/** The JDK's {@link StampedLock}. An optimistic read learns too late that the resource was closed, so readers lock. */
final class StampedLockCell extends SharedWordCell {
    private final StampedLock lock = new StampedLock();

    StampedLockCell(Payload first) {
        super(first);
    }

    @Override
    public int read(ToIntFunction<Payload> work) {
        long stamp = lock.readLock();
        try {
            return work.applyAsInt(current());
        } finally {
            lock.unlockRead(stamp);
        }
    }

    @Override
    public void synchronize() {
        lock.unlockWrite(lock.writeLock());
    }
}
