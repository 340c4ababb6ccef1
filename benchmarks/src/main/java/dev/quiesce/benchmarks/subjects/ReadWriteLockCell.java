package dev.quiesce.benchmarks.subjects;

import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.ToIntFunction;

/** The JDK's {@link ReentrantReadWriteLock}, unfair. */
final class ReadWriteLockCell extends SharedWordCell {
    private final ReentrantReadWriteLock lock = new ReentrantReadWriteLock();
    private final ReentrantReadWriteLock.ReadLock readLock = lock.readLock();

    ReadWriteLockCell(Payload first) {
        super(first);
    }

    @Override
    public int read(ToIntFunction<Payload> work) {
        readLock.lock();
        try {
            return work.applyAsInt(current());
        } finally {
            readLock.unlock();
        }
    }

    @Override
    @SuppressWarnings("LockNotBeforeTry") // getting the lock is the whole job
    public void synchronize() {
        lock.writeLock().lock();
        lock.writeLock().unlock();
    }
}
