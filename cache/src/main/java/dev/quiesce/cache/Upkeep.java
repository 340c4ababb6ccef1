package dev.quiesce.cache;

import dev.quiesce.cache.AsyncMiss.Refresh;
import dev.quiesce.cache.Slot.Departure;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** What a cache's owner does to it besides reading: invalidating, refreshing, resizing, inspecting and closing. */
final class Upkeep<K, V> {
    private final Table<K, V> table;

    Upkeep(Table<K, V> table) {
        this.table = table;
    }

    CompletableFuture<Void> invalidate(K key) {
        return locked(() -> invalidateEach(List.of(key)));
    }

    CompletableFuture<Void> invalidate(K key, V expected) {
        return locked(() -> {
            Entry<K, V> current = table.readable(key);
            if (current != null && current.value() == expected) {
                table.makeStale(current, RemovalReason.INVALIDATED);
            }
            List<CompletableFuture<Void>> closed = new ArrayList<>();
            Slot<K, V> slot = table.slotIfAny(key);
            for (Departure<K, V> old = slot == null ? null : slot.old.last(); old != null; old = old.ahead()) {
                if (old.entry != null && old.entry.value() == expected) {
                    closed.add(old.whenClosed());
                    break;
                }
            }
            return Slot.allOf(closed);
        });
    }

    CompletableFuture<Void> invalidateAll() {
        return locked(() -> invalidateEach(allKeys()));
    }

    CompletableFuture<Void> invalidateIf(Predicate<? super K> test) {
        List<K> chosen = locked(this::allKeys).stream().filter(test).toList();
        return locked(() -> invalidateEach(chosen));
    }

    CompletableFuture<Void> refresh(K key) {
        TableLock.requireStack();
        ResourceCache.Builder.requireRefreshable("refresh", table.loads.allowOverlap, table.places.maximumOpen);
        Refresh<K, V> refresh = new Refresh<>(table, key);
        var unused = refresh.submit();
        return refresh.result;
    }

    void setMaximum(long sizeOrWeight) {
        var unused = locked(() -> {
            table.policy.setMaximum(sizeOrWeight);
            return true;
        });
    }

    Set<K> keys() {
        return locked(() -> {
            table.evictor.tidy();
            Set<K> keys = new HashSet<>(table.policy.keys());
            for (Entry<K, V> entry : List.copyOf(table.evictedInUse().keySet())) {
                table.lifetimes.expireIfDue(entry);
                if (entry.state().isReadable()) {
                    keys.add(entry.key);
                }
            }
            return Collections.unmodifiableSet(keys);
        });
    }

    /** The cell's group knows of the values that are unlinked, and the table of those that are evicted and in use. */
    Optional<Duration> oldestPendingAge() {
        return locked(() -> {
            Optional<Duration> evicted = table.evictedInUse().values().stream()
                    .findFirst()
                    .map(since -> Duration.ofNanos(System.nanoTime() - since));
            return Stream.of(evicted, table.group.oldestPendingAge())
                    .flatMap(Optional::stream)
                    .max(Comparator.naturalOrder());
        });
    }

    void closeAndWait() {
        requireMayWait();
        boolean interrupted = Thread.interrupted(); // Or it could fail the I/O of a disposer that runs here.
        try {
            var unused = close(table.host.options().closeTimeout().isPresent());
            table.group.awaitClosed();
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    boolean closeAndWait(Duration timeout) throws InterruptedException {
        requireMayWait();
        var unused = close(timeout.compareTo(Duration.ZERO) > 0);
        return table.group.awaitClosed(timeout);
    }

    private void requireMayWait() {
        TableLock.requireStack();
        if (!table.nesting.isOutside()) {
            throw new IllegalStateException("A ResourceCache was closed inside this thread's own read, loader or"
                    + " disposer, and would wait for itself. It is still open; use closeAsync() there");
        }
        table.group.requireMayWait();
    }

    /**
     * Sends away the callers whose loads have not begun, and invalidates everything else.
     *
     * @param timed whether the caller must not meet a disposer
     */
    CompletableFuture<Void> close(boolean timed) {
        return locked(() -> {
            table.refuseLoads();
            for (K key : allKeys()) {
                makeStale(key, RemovalReason.SHUTDOWN);
                Slot<K, V> slot = table.slotIfAny(key);
                if (slot != null && slot.next != null) {
                    table.loads.refuse(slot.next, table.closedMessage());
                }
            }
            table.sealIfDone();
            table.closer.hurry();
            if (timed) {
                table.closer.spareThisThread();
            }
            return table.group.whenClosed();
        });
    }

    private <T> T locked(Supplier<T> change) {
        TableLock.requireStack();
        table.group.findDropped();
        table.lock.lock();
        try {
            return change.get();
        } finally {
            table.lock.unlock();
        }
    }

    /** Returns each key that has a value or a load. */
    private Set<K> allKeys() {
        table.evictor.tidy();
        Set<K> keys = new HashSet<>(table.policy.keys());
        keys.addAll(table.keysWithSlots());
        return keys;
    }

    private CompletableFuture<Void> invalidateEach(Collection<K> keys) {
        List<CompletableFuture<Void>> closed = new ArrayList<>();
        for (K key : keys) {
            makeStale(key, RemovalReason.INVALIDATED);
            Slot<K, V> slot = table.slotIfAny(key);
            if (slot != null) {
                closed.add(slot.whenOldClosed());
                if (slot.running != null && slot.running.invalidation != null) {
                    closed.add(slot.running.invalidation.whenClosed());
                }
            }
        }
        return Slot.allOf(closed);
    }

    private void makeStale(K key, RemovalReason reason) {
        Entry<K, V> current = table.readable(key);
        if (current != null) {
            table.makeStale(current, reason);
        }
        Slot<K, V> slot = table.slotIfAny(key);
        if (slot != null && slot.running != null && slot.running.invalidation == null) {
            slot.running.invalidation = new Departure<>(slot, reason);
        }
    }
}
