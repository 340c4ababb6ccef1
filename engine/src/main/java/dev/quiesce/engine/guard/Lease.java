package dev.quiesce.engine.guard;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.engine.reader.LeaseWatch;
import java.lang.ref.Reference;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A guard that any thread may use: an ordinary guard on a borrowed seat, which each caller adopts in turn. A monitor
 * gives the seat the single writer that it needs, even if stages of a future run at once. No reclaimer takes it, and no
 * Error can leave it held.
 */
public final class Lease implements Guard {
    private final BoundGuard guard;
    private final LeaseWatch watch = new LeaseWatch(this);

    /** Opens the guard last, so that running out of memory cannot leave it open. */
    public Lease(Supplier<BoundGuard> open) {
        guard = open.get();
        guard.seat().watch(watch);
    }

    @Override
    public <T extends @Nullable Object> T protect(AtomicReference<T> source) {
        return adopting(() -> guard.protect(source));
    }

    @Override
    public <T extends @Nullable Object> T protect(int slot, AtomicReference<T> source) {
        return adopting(() -> guard.protect(slot, source));
    }

    @Override
    public <H, T extends @Nullable Object> T protect(int slot, H holder, Function<? super H, ? extends T> read) {
        return adopting(() -> guard.protect(slot, holder, read));
    }

    @Override
    public long protectHandle(int slot, LongSupplier read) {
        return adopting(() -> guard.protectHandle(slot, read));
    }

    @Override
    public void clear(int slot) {
        synchronized (watch) {
            guard.adopt();
            guard.clear(slot);
        }
    }

    @Override
    public boolean belongsTo(ReclamationDomain domain) {
        return adopting(() -> guard.belongsTo(domain));
    }

    @Override
    public void close() {
        try {
            synchronized (watch) {
                guard.adopt();
                guard.close();
                watch.settle();
            }
        } finally {
            Reference.reachabilityFence(this); // Or the watch could find us collected and not yet settled.
        }
    }

    private <T extends @Nullable Object> T adopting(Supplier<T> action) {
        synchronized (watch) {
            guard.adopt();
            return action.get();
        }
    }
}
