package dev.quiesce;

import dev.quiesce.support.cell.Cell;
import dev.quiesce.support.cell.CellGroup;
import dev.quiesce.support.cell.Host;
import dev.quiesce.support.cell.Owned;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * The writing side of a {@link Reloadable}. Each time that a value is made current it gets a new cell, which is what
 * guards protect and holders count in. A value that is set again, as in a rollback, so has several cells, and the last of
 * them to end disposes of it.
 *
 * <p>The monitor orders writers, and covers no code of the user's. Readers and holders never take it. A write allocates
 * all that it needs before it changes anything.
 */
final class Publications<T> {
    /**
     * A writer reclaims once more than this many replaced values wait for the domain, since each may be large.
     * Among hundreds of readers it lets more wait, or each write would have to look at them all.
     */
    private static final int FEW = 2;

    final AtomicReference<@Nullable Publication> current = new AtomicReference<>();
    final CellGroup pending;

    private final Host host;
    private final Disposer<? super T> disposer;
    private final Owned<Ownership> owned = new Owned<>(1);

    Publications(ReclamationDomain domain, T first, Disposer<? super T> disposer) {
        this.host = Host.of(domain);
        this.disposer = disposer;
        this.pending = new CellGroup(host, "Reloadable");
        publish(first);
    }

    /**
     * Makes {@code next} current, and returns a future for the disposal of the value that it replaced. Returns null,
     * having changed nothing, if this is closed or the current value is not the one expected.
     */
    @Nullable
    CompletableFuture<Void> replace(@Nullable T expected, T next) {
        pending.findDropped();
        Publication old;
        CompletableFuture<Void> disposed;
        synchronized (this) {
            old = current.get();
            if (old == null || host.domain().isClosed() || (expected != null && old.value != expected)) {
                return null;
            } else if (old.value == next) {
                return CompletableFuture.completedFuture(null);
            }
            disposed = old.ownership.disposed.copy();
            publish(next);
            var unused = old.unlink(); // Only the monitor's owner unlinks.
        }
        old.retire(pending.isDomainBehindBy(Math.max(FEW, host.retirementsPerScan())));
        return disposed;
    }

    private void publish(T value) {
        Publication created = new Publication(value);
        created.ownership = owned.add(value, created.ownership);
        current.set(created); // Pairs with protect: the unlink of the old cell, which must precede its retirement.
    }

    /**
     * Unlinks the current value for good, unless that has been done.
     *
     * @param mayHelp whether this thread may run disposers
     */
    void close(boolean mayHelp) {
        Publication last;
        synchronized (this) {
            last = current.get();
            current.set(null); // Pairs with protect, as in publish.
            last = last != null && last.unlink() ? last : null;
        }
        if (last != null && mayHelp) {
            last.retire(false);
        } else if (last != null) {
            last.retireLater();
        }
        pending.seal();
        pending.findDropped();
    }

    /** Disposes of a value that came too late, unless it is ours already. */
    void refuse(T value) {
        if (owned.get(value) == null) {
            host.disposeRefused(value, disposer);
        }
    }

    /** What the cells of one value share. */
    private static final class Ownership extends Owned.Claim {
        final CompletableFuture<Void> disposed = new CompletableFuture<>();

        /** Plain: it is stored before a release, and read after the last. */
        boolean dropped;
    }

    /** One spell of a value as the current one. */
    final class Publication extends Cell<T> {
        final T value;

        /** Exchanged for the value's earlier one, if it has one, before this is published. */
        private Ownership ownership = new Ownership();

        /** Whether this was the last of its value's cells to end. For its disposer's thread only. */
        private boolean last;

        private Publication(T value) {
            super(pending);
            this.value = value;
        }

        @Override
        public T value() {
            return value;
        }

        @Override
        protected void dispose() throws Exception {
            last = owned.release(value);
            if (last && !ownership.dropped) {
                Publications.this.disposer.dispose(value);
            }
        }

        @Override
        protected void abandon() {
            ownership.dropped = true;
            last = owned.release(value);
        }

        @Override
        protected void closed() {
            if (last) {
                CellGroup.complete(ownership.disposed, ownership.dropped);
            }
        }
    }
}
