package dev.quiesce.benchmarks.subjects;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import org.apache.ignite.internal.util.StripedCompositeReadWriteLock;

/** Ignite's {@link StripedCompositeReadWriteLock}, with a stripe for each core. A reader looks its stripe up once. */
final class IgniteCell extends WaitingCell {
    private final ReadWriteLock lock =
            new StripedCompositeReadWriteLock(Runtime.getRuntime().availableProcessors());

    IgniteCell(Payload first) {
        super(first);
    }

    @Override
    public Reader openReader() {
        Lock stripe = lock.readLock();
        AtomicReference<Payload> current = source;
        return work -> {
            stripe.lock();
            try {
                return work.applyAsInt(requireNonNull(current.get()));
            } finally {
                stripe.unlock();
            }
        };
    }

    @Override
    @SuppressWarnings("LockNotBeforeTry") // getting the lock is the whole job
    public void synchronize() {
        lock.writeLock().lock();
        lock.writeLock().unlock();
    }
}
