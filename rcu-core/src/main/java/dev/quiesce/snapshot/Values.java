package dev.quiesce.snapshot;

import static java.util.Objects.requireNonNull;

import dev.quiesce.Disposer;
import dev.quiesce.engine.dispose.Disposals;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.cell.Owned;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.NonNull;
import org.jspecify.annotations.Nullable;

/**
 * Disposes of each of a storage's values when its last snapshot ends.
 *
 * <p>After updates to A, B and A again, a thread may still cache the first snapshot of A while the second is current.
 * So snapshots are counted by the identity of their value. The count falls on the disposing thread, at the last moment,
 * so that a value which waits in a reclaimer's queue can still be published again.
 *
 * <p>A thread that is short of stack or memory cannot see to that, and has already let go. It leaves the snapshot on a
 * list that needs neither, for the next sweep.
 */
final class Values<T extends @Nullable Object> {
    private final Owned<Owned.Claim> owned = new Owned<>(1);
    private final AtomicReference<@Nullable Snapshot<T>> deferred = new AtomicReference<>();
    private final Disposer<? super @NonNull T> disposer;
    private final Disposer<@NonNull T> disposeIfLast = this::disposeIfLast;
    private final Disposals disposals;
    private final @Nullable ReclaimerThread reclaimer;
    private final Runnable askForSweep;

    Values(
            Disposer<? super @NonNull T> disposer,
            Disposals disposals,
            @Nullable ReclaimerThread reclaimer,
            Runnable askForSweep) {
        this.disposer = disposer;
        this.disposals = disposals;
        this.reclaimer = reclaimer;
        this.askForSweep = askForSweep;
    }

    /** Returns a snapshot with one holder. */
    Snapshot<T> newSnapshot(T value) {
        Snapshot<T> snapshot = new Snapshot<>(value, this);
        if (value != null) {
            owned.add(value, new Owned.Claim());
        }
        return snapshot;
    }

    /** Sees to a snapshot, of a value that is not null, whose last holder has let go. Never throws. */
    void end(Snapshot<T> snapshot) {
        if (Headroom.fitsDisposers()) {
            endOrOffer(snapshot);
        } else {
            defer(snapshot);
        }
    }

    private void endOrOffer(Snapshot<T> snapshot) {
        try {
            if (reclaimer == null || !reclaimer.offer(() -> endHere(snapshot))) {
                endHere(snapshot);
            }
        } catch (OutOfMemoryError failure) {
            defer(snapshot);
        }
    }

    private void endHere(Snapshot<T> snapshot) {
        try {
            disposals.disposeNow(requireNonNull(snapshot.value()), disposeIfLast);
        } catch (OutOfMemoryError failure) {
            defer(snapshot);
        }
    }

    private void disposeIfLast(@NonNull T value) throws Exception {
        if (owned.release(value)) {
            disposer.dispose(value);
        }
    }

    private void defer(Snapshot<T> snapshot) {
        do {
            snapshot.nextDeferred = deferred.get();
        } while (!deferred.compareAndSet(snapshot.nextDeferred, snapshot)); // Pairs with the sweep that we ask for.
        askForSweep.run();
    }

    boolean anyDeferred() {
        return deferred.get() != null;
    }

    /**
     * Tries again those that were put off, for a caller that has room for disposers. It takes one at a time, so that a
     * disposer which blocks holds up no other.
     */
    void endDeferred() {
        for (Snapshot<T> next = anyDeferred() ? takeDeferred() : null; next != null; next = takeDeferred()) {
            endOrOffer(next);
            if (deferred.get() == next) {
                return; // It came straight back.
            }
        }
    }

    /** Takers exclude each other, since a snapshot that comes back to the list could otherwise cause an ABA. */
    private synchronized @Nullable Snapshot<T> takeDeferred() {
        Snapshot<T> taken = deferred.get();
        while (taken != null && !deferred.compareAndSet(taken, taken.nextDeferred)) {
            taken = deferred.get();
        }
        return taken;
    }
}
