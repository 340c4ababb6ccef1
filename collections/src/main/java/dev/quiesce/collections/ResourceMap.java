package dev.quiesce.collections;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.errorprone.annotations.CheckReturnValue;
import dev.quiesce.Disposer;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * A concurrent map that owns its values: a table of open files, connections or models. Each value that leaves the map
 * is disposed exactly once, after its last reader has left.
 *
 * <p>A value is only ever handed out under a guard, and stays open until that guard closes. That is why this is not a
 * {@link Map}. Values are told apart by identity, and the map refuses one that it already owns.
 *
 * <p>Any thread may call any method. Reads never block. Writes lock as {@link ConcurrentHashMap}'s do, never wait for a
 * reader, and run no loader or disposer under the lock. Each method but {@link #close} throws {@link
 * IllegalStateException} if the map is closed, and each write does so if the domain is. One that takes a guard throws
 * the same if the guard is closed or another thread's, and {@link IllegalArgumentException} if it is another domain's.
 * The {@linkplain dev.quiesce.collections package's rules} apply.
 *
 * @param <K> the type of key, which is never null
 * @param <V> the type of value, which is never null
 */
public final class ResourceMap<K, V> implements AutoCloseable {
    private final ReclamationDomain domain;
    private final Cells<K, V> cells;

    /**
     * Opens the value for a key.
     *
     * @param <K> the type of key
     * @param <V> the type of value
     * @param <X> what it may throw
     */
    @FunctionalInterface
    public interface Loader<K, V, X extends Exception> {
        /** Returns a new value, never null, which the map then owns. */
        V load(K key) throws X;
    }

    /** Creates a map that gives its values to {@code disposer}, such as {@code AutoCloseable::close}. */
    public ResourceMap(ReclamationDomain domain, Disposer<? super V> disposer) {
        this(domain, disposer, value -> 0);
    }

    /**
     * Creates a map that also tells the domain how many bytes each departing value holds, so that a few large ones
     * prompt reclamation as many small ones do.
     */
    public ResourceMap(ReclamationDomain domain, Disposer<? super V> disposer, ToLongFunction<? super V> bytes) {
        this.domain = requireNonNull(domain, "domain");
        this.cells = new Cells<>(new OwnedValues<>(domain, disposer, bytes));
    }

    /** Returns the key's value, open until {@code guard} closes, or null if there is none. */
    public @Nullable V get(Guard guard, K key) {
        requireOurs(guard);
        AtomicReference<@Nullable V> cell = cells.get(requireNonNull(key, "key"));
        V value = cell == null ? null : guard.protect(cell);
        requireOpen(); // Last, so that a key that close has just removed is not reported as absent.
        return value;
    }

    /**
     * Returns the key's value, open until {@code guard} closes, loading one if there is none. The loader runs with no
     * lock held and may use the map. Threads that race may each load a value: all get the first to arrive, and the
     * others are disposed.
     *
     * <p>If the key is removed or the map cleared while the loader runs, what it returns may be out of date, and never
     * enters the map. This caller alone gets it, unless the key has a value again, and it is disposed after the guard.
     *
     * @throws X what the loader throws; the map is unchanged
     * @throws NullPointerException if the loader returns null
     * @throws IllegalArgumentException if the loader returns a value that the map owns under another key, or is about
     *     to dispose
     */
    public <X extends Exception> V getOrLoad(Guard guard, K key, Loader<? super K, ? extends V, X> loader) throws X {
        requireNonNull(loader, "loader");
        V present = get(guard, key);
        if (present != null) {
            return present;
        }
        requireWritable();
        return cells.load(guard, key, loader);
    }

    /** As {@link #getOrLoad}, with a function for the loader. */
    public V computeIfAbsent(Guard guard, K key, Function<? super K, ? extends V> loader) {
        requireNonNull(loader, "loader");
        V present = get(guard, key); // Here too, so that a hit never allocates the adapter.
        return present != null ? present : getOrLoad(guard, key, loader::apply);
    }

    /**
     * Takes ownership of {@code value}, and disposes of the one that it replaces. Putting a key's own value again does
     * nothing. If this throws, the map is unchanged.
     *
     * @throws IllegalArgumentException if the map owns the value under another key, or is about to dispose it
     */
    public void put(K key, V value) {
        write(null, key, found -> true, requireNonNull(value, "value"));
    }

    /** As {@link #put}, and returns the value replaced, open until {@code guard} closes, or null if there was none. */
    public @Nullable V getAndPut(Guard guard, K key, V value) {
        requireOurs(guard);
        return write(guard, key, found -> true, requireNonNull(value, "value"));
    }

    /**
     * As {@link #put}, but only if the key's value is this very object, so that a slow refresh cannot overwrite a newer
     * one. If values are pooled, hold {@code expected} under a guard meanwhile, or it may have left and come back.
     *
     * @return false if the key has another value or none; the caller then keeps {@code value}, and must dispose of it
     * @throws IllegalArgumentException if the map owns the value under another key, or is about to dispose it
     */
    @CheckReturnValue
    public boolean replace(K key, V expected, V value) {
        requireNonNull(expected, "expected");
        return write(null, key, found -> found == expected, requireNonNull(value, "value")) == expected;
    }

    /**
     * Removes the key and disposes of its value. Returns false if it was absent. Either way, no load of the key that is
     * in progress will enter the map.
     */
    @CanIgnoreReturnValue
    public boolean remove(K key) {
        return write(null, key, found -> true, null) != null;
    }

    /** Removes the key only if its value is this very object, as when a reader has found it broken. */
    @CanIgnoreReturnValue
    public boolean remove(K key, V expected) {
        requireNonNull(expected, "expected");
        return write(null, key, found -> found == expected, null) == expected;
    }

    /** As {@link #remove(Object)}, and returns the value, open until {@code guard} closes, or null if there was none. */
    public @Nullable V getAndRemove(Guard guard, K key) {
        requireOurs(guard);
        return write(guard, key, found -> true, null);
    }

    /** Returns whether the key has a value. */
    public boolean containsKey(K key) {
        AtomicReference<@Nullable V> cell = cells.get(requireNonNull(key, "key"));
        boolean present = cell != null && cell.get() != null;
        requireOpen();
        return present;
    }

    /** Returns the number of keys, which is exact only while the map is at rest. */
    public int size() {
        requireOpen();
        return cells.size();
    }

    /** Returns whether {@link #size} is 0. */
    public boolean isEmpty() {
        return size() == 0;
    }

    /**
     * Returns a weakly consistent, read-only view of the entries. Each value that it yields is open until {@code guard}
     * closes.
     */
    public Iterable<Map.Entry<K, V>> entries(Guard guard) {
        requireOurs(guard);
        requireOpen();
        return () -> cells.entries().stream()
                .map(entry -> protectedEntry(guard, entry))
                .filter(Objects::nonNull)
                .iterator();
    }

    /**
     * Calls {@code action} on each entry, weakly consistently. Each value is open for the length of its own call only,
     * so a long pass does not hold up reclamation.
     *
     * @throws IllegalStateException also if the domain refuses a guard
     */
    public void forEach(BiConsumer<? super K, ? super V> action) {
        requireNonNull(action, "action");
        requireOpen();
        for (Map.Entry<K, AtomicReference<@Nullable V>> cell : cells.entries()) {
            try (Guard guard = domain.enter()) {
                Map.Entry<K, V> entry = protectedEntry(guard, cell);
                if (entry != null) {
                    action.accept(entry.getKey(), entry.getValue());
                }
            }
        }
    }

    private Map.@Nullable Entry<K, V> protectedEntry(Guard guard, Map.Entry<K, AtomicReference<@Nullable V>> cell) {
        V value = guard.protect(cell.getValue());
        requireOpen();
        return value == null ? null : Map.entry(cell.getKey(), value);
    }

    /**
     * Removes every key and disposes of the values. No load that is in progress will enter the map. It is not atomic: a
     * key that is put meanwhile may stay.
     */
    public void clear() {
        requireWritable();
        cells.clear();
    }

    /**
     * Refuses further use and has the domain dispose of every value. Those already got stay open until their guards
     * close. Never waits for a reader, and may be called again.
     */
    @Override
    public void close() {
        cells.close();
    }

    private @Nullable V write(@Nullable Guard guard, K key, Predicate<@Nullable V> condition, @Nullable V value) {
        requireNonNull(key, "key");
        requireWritable();
        return cells.write(guard, key, condition, value);
    }

    private void requireOurs(Guard guard) {
        if (!requireNonNull(guard, "guard").belongsTo(domain)) {
            throw new IllegalArgumentException(
                    "The guard belongs to another domain; open it on the domain that this ResourceMap was given");
        }
    }

    private void requireOpen() {
        if (cells.isClosed()) {
            throw Errors.closed(ResourceMap.class);
        }
    }

    private void requireWritable() {
        requireOpen();
        if (domain.isClosed()) {
            throw new IllegalStateException("This ResourceMap's domain is closed; close the map before its domain");
        }
    }
}
