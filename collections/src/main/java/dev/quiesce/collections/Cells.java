package dev.quiesce.collections;

import static java.util.Objects.requireNonNull;

import dev.quiesce.Guard;
import dev.quiesce.support.Retired;
import dev.quiesce.support.base.Headroom;
import java.lang.invoke.VarHandle;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The table inside a {@link ResourceMap}.
 *
 * <p>Each key has a cell, which is what readers protect: a hazard pointer then checks one field again, not a whole
 * lookup. Writers change a cell only inside compute, under the table's lock for its key, and empty it before they drop
 * it. So a reader that holds a stale cell finds null, never a value that has been retired.
 *
 * <p>A key's loaders share a ticket, which they take before they begin. A removal withdraws the ticket and a loader
 * checks it, both under the key's lock. So either the load came first and the removal finds its value, or the loader
 * finds its ticket gone.
 */
final class Cells<K, V> {
    private final ConcurrentHashMap<K, AtomicReference<@Nullable V>> cells = new ConcurrentHashMap<>();
    private final ConcurrentHashMap<K, Ticket> tickets = new ConcurrentHashMap<>();
    private final OwnedValues<V> owned;
    private volatile boolean closed;

    Cells(OwnedValues<V> owned) {
        this.owned = owned;
    }

    @Nullable
    AtomicReference<@Nullable V> get(K key) {
        return cells.get(key);
    }

    Set<Map.Entry<K, AtomicReference<@Nullable V>>> entries() {
        return cells.entrySet();
    }

    int size() {
        return cells.size();
    }

    /**
     * Sets the key's value, or with null removes it, if what is there meets the condition. If not, the caller keeps the
     * value. Returns what was there, under the guard if there is one.
     */
    @Nullable
    V write(@Nullable Guard guard, K key, Predicate<@Nullable V> condition, @Nullable V value) {
        Headroom.requireForDisposers();
        return new Exchange(guard, condition, value, false).applyTo(key);
    }

    /** Loads a value for a key that was absent. Returns it, or one that arrived first, under the guard. */
    <X extends Exception> V load(Guard guard, K key, ResourceMap.Loader<? super K, ? extends V, X> loader) throws X {
        Headroom.requireForDisposers();
        Ticket ticket = tickets.compute(key, (same, shared) -> (shared == null ? new Ticket() : shared).take());
        try {
            V loaded = requireNonNull(loader.load(key), "The loader returned null; throw to leave the key absent");
            return install(guard, key, ticket, loaded);
        } finally {
            tickets.computeIfPresent(key, (same, shared) -> shared == ticket ? ticket.giveBack() : shared);
        }
    }

    private V install(Guard guard, K key, Ticket ticket, V loaded) {
        Exchange exchange = new Exchange(guard, found -> found == null && tickets.get(key) == ticket, loaded, true);
        try {
            V winner = exchange.applyTo(key);
            return winner == null ? loaded : winner;
        } catch (RuntimeException | Error failure) {
            // The caller never saw it, so only we can dispose of it, unless it was refused for having an owner.
            if (!exchange.adopted && !(exchange.adoptionTried && failure instanceof IllegalArgumentException)) {
                owned.discardUnseen(loaded);
            }
            throw failure;
        }
    }

    void clear() {
        // In this order: a loader gives back its ticket only once its cell is in the table, so one pass meets its key.
        tickets.keySet().forEach(this::evict);
        cells.keySet().forEach(this::evict);
    }

    void close() {
        Headroom.requireForDisposers();
        closed = true;
        VarHandle.fullFence(); // Pairs with Exchange.applyTo: either we see its key, or it sees us and evicts the key.
        clear();
    }

    boolean isClosed() {
        return closed;
    }

    private void evict(K key) {
        write(null, key, found -> true, null);
    }

    /** Counts a key's loaders, under the lock that {@link #tickets} has for the key. */
    private static final class Ticket {
        private int loaders;

        Ticket take() {
            loaders++;
            return this;
        }

        @Nullable
        Ticket giveBack() {
            return --loaders == 0 ? null : this;
        }
    }

    /** One conditional write of a key. A null value stands for the key's absence. */
    private final class Exchange
            implements BiFunction<K, @Nullable AtomicReference<@Nullable V>, @Nullable AtomicReference<@Nullable V>> {
        private final @Nullable Guard guard;
        private final Predicate<@Nullable V> condition;
        private final @Nullable V offered;

        /** Whether the value offered is the map's to dispose of even if it is turned down. */
        private final boolean loaded;

        private @Nullable V found;
        private boolean adoptionTried;
        private boolean adopted;

        /** The cell that was made for an absent key, if the value was put in it. */
        private @Nullable AtomicReference<@Nullable V> added;

        /** The value that was displaced, or the one loaded if it was turned down. */
        private @Nullable V surplus;

        private @Nullable Retired exit;

        /** Whether {@link #apply} ran to its end. */
        private boolean applied;

        Exchange(@Nullable Guard guard, Predicate<@Nullable V> condition, @Nullable V offered, boolean loaded) {
            this.guard = guard;
            this.condition = condition;
            this.offered = offered;
            this.loaded = loaded;
        }

        /** Returns the value found. The guard, if any, protects it, or the value offered if none was found. */
        @Nullable
        V applyTo(K key) {
            try {
                cells.compute(key, this);
            } catch (VirtualMachineError exhausted) {
                if (!tookEffect(key)) {
                    disown();
                    throw exhausted;
                }
            }
            if (surplus != null) {
                owned.discard(surplus, exit);
            }
            if (offered != null) {
                VarHandle.fullFence(); // Pairs with close.
                if (closed) {
                    evict(key);
                }
            }
            return found;
        }

        /** The table allocates after {@link #apply}, both to add a key and to rearrange itself once it has. */
        private boolean tookEffect(K key) {
            // In this order: a writer that has removed our cell since had emptied it first.
            return applied && (added == null || cells.get(key) == added || added.get() != offered);
        }

        private void disown() {
            if (adopted) {
                adopted = false;
                owned.disown(requireNonNull(offered));
            }
        }

        @Override
        public @Nullable AtomicReference<@Nullable V> apply(K key, @Nullable AtomicReference<@Nullable V> present) {
            AtomicReference<@Nullable V> cell = exchange(key, present);
            added = present == null ? cell : null;
            applied = true;
            return cell;
        }

        /** Runs under the key's lock. All that can throw comes before the cell changes. */
        private @Nullable AtomicReference<@Nullable V> exchange(K key, @Nullable AtomicReference<@Nullable V> present) {
            AtomicReference<@Nullable V> cell = present == null ? new AtomicReference<>(offered) : present;
            V value = guard == null ? cell.get() : guard.protect(cell);
            found = present == null ? null : value;
            boolean accepted = condition.test(found);
            if (accepted && offered == null) {
                tickets.remove(key);
            }
            if (offered == found) {
                return present;
            }
            if (offered != null && (accepted || loaded)) {
                adoptionTried = true;
                owned.adopt(offered);
                adopted = true;
            }
            V leaving = accepted ? found : (loaded ? offered : null);
            exit = leaving == null ? null : owned.prepareExit(leaving);
            surplus = leaving;
            if (!accepted) {
                return present;
            }
            cell.set(offered); // Pairs with protect in ResourceMap.get: the unlink, which must precede the retirement.
            return offered == null ? null : cell;
        }
    }
}
