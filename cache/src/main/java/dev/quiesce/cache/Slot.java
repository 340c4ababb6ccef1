package dev.quiesce.cache;

import dev.quiesce.cache.support.Line;
import dev.quiesce.support.cell.CellGroup;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** All that one key has besides a value in the policy. A key with none of it has no slot. Guarded by the lock. */
final class Slot<K, V> {
    final K key;

    /** Its old values, oldest first. They can no longer be read, but are open. Only overlap allows more than one. */
    final Line<Departure<K, V>> old = new Line<>();

    /** Its value, if that was evicted while in use. */
    @Nullable
    Entry<K, V> evicted;

    /** The load whose loader has been called. */
    @Nullable
    Load<K, V> running;

    /** The load that has yet to begin. */
    @Nullable
    Load<K, V> next;

    /** Covers each old value that is marked as promised. */
    private @Nullable CompletableFuture<Void> oldClosed;

    Slot(K key) {
        this.key = key;
    }

    boolean isEmpty() {
        return old.size() == 0 && evicted == null && !isLoading();
    }

    boolean isLoading() {
        return running != null || next != null;
    }

    /** Returns its oldest value that is open and cannot be read. */
    @Nullable
    Entry<K, V> oldest() {
        Departure<K, V> first = old.first();
        return first == null ? null : first.entry;
    }

    /** Returns a future for the old values. It builds on the last one, so each value is counted in once. */
    CompletableFuture<Void> whenOldClosed() {
        List<CompletableFuture<Void>> parts = new ArrayList<>();
        Departure<K, V> covered = old.last();
        for (; covered != null && !covered.promised; covered = covered.ahead()) {
            parts.add(covered.whenClosed());
        }
        if (covered != null && oldClosed != null) {
            if (parts.isEmpty()) {
                return oldClosed;
            }
            parts.add(oldClosed);
        }
        oldClosed = allOf(parts);
        for (Departure<K, V> added = old.last(); added != null && !added.promised; added = added.ahead()) {
            added.promised = true;
        }
        return oldClosed;
    }

    static CompletableFuture<Void> allOf(List<CompletableFuture<Void>> futures) {
        return CompletableFuture.allOf(futures.toArray(new CompletableFuture<?>[0]));
    }

    /**
     * What the cache knows of a value that has left the policy and is still open. It is kept apart from the {@link Entry}, so
     * that cached values do not pay for it. Guarded by the lock.
     */
    static final class Departure<K, V> extends Line.Member<Departure<K, V>> {
        final Slot<K, V> slot;
        RemovalReason reason;

        /** Null while it stands for the value that an invalidated load has yet to return. */
        @Nullable
        Entry<K, V> entry;

        /** Completes when the value has been closed. It is made when an invalidation asks for it. */
        @Nullable
        CompletableFuture<Void> closed;

        /** Whether its slot's future for all old values covers this one. */
        boolean promised;

        // These two belong to Closer.
        int round;

        @Nullable
        Departure<K, V> nextToDiscard;

        Departure(Slot<K, V> slot, RemovalReason reason) {
            this.slot = slot;
            this.reason = reason;
        }

        /** The caller must not let a user complete or cancel this. */
        CompletableFuture<Void> whenClosed() {
            if (closed == null) {
                CompletableFuture<Void> created = new CompletableFuture<>();
                if (entry != null && entry.state() == Entry.State.CLOSED) { // So it was abandoned, or it would be gone.
                    CellGroup.complete(created, true);
                }
                closed = created;
            }
            return closed;
        }
    }
}
