package dev.quiesce.cache;

import dev.quiesce.Retained;
import dev.quiesce.cache.Slot.Departure;
import dev.quiesce.cache.support.Nesting;
import dev.quiesce.support.cell.Cell;
import org.jspecify.annotations.Nullable;

/**
 * One loaded value, until it is closed. Its {@link Cell} counts the holds: one for each read, retain and stage that uses
 * the value. Its {@link State} says what the cache means to do with it.
 *
 * <pre>
 * State    Readable  In the policy  Moves to
 * CACHED   yes       yes            WANTED    a miss needs a place, and this is in use
 *                                   EVICTED   too big or too idle, but in use
 * WANTED   yes       yes            CACHED    its last user left, and no miss needs a place any more
 *                                   EVICTED   as from CACHED
 * EVICTED  yes       no             CACHED    it is read again, and so taken back
 * each of those three               STALE     invalidated, replaced or expired after writing, and in use
 *                                   CLOSING   any of these causes, with no user; or the last user left
 * STALE    no        no             CLOSING   its last user left
 * CLOSING  no        no             CLOSED    the disposer has returned, or a dropped hold keeps it from running
 * </pre>
 *
 * A new entry is {@code EVICTED} until it is put in the policy, or is {@code STALE} if its load was invalidated. The cell
 * is linked, and so gives out holds, exactly while the entry is readable. All moves go through {@link Table}, under the lock.
 */
final class Entry<K, V> extends Cell<V> {
    enum State {
        CACHED,
        WANTED,
        EVICTED,
        STALE,
        CLOSING,
        CLOSED;

        boolean isReadable() {
            return isInPolicy() || this == EVICTED;
        }

        boolean isInPolicy() {
            return this == CACHED || this == WANTED;
        }

        boolean mayMoveTo(State next) {
            return switch (this) {
                case CACHED, WANTED, EVICTED -> next != CLOSED;
                case STALE -> next == CLOSING;
                case CLOSING -> next == CLOSED;
                case CLOSED -> false;
            };
        }
    }

    final K key;

    /** The number of its load, by which {@link Nesting} knows it. */
    final int id;

    /** Set before it is published. */
    int weight = 1;

    /** Set before it is published, in a cache whose values expire or are refreshed. */
    Lifetimes.@Nullable Lifetime<K, V> lifetime;

    /** Set while it is not in the policy, under the lock. */
    @Nullable
    Departure<K, V> departure;

    // These two belong to EvictionPolicy.
    char recordedHits;

    @Nullable
    Entry<K, V> nextEvicted;

    private final V value;
    private final Table<K, V> table;

    /** Plain: whoever reads it without the lock has been ordered after the move by the cell's own word. */
    private State state = State.EVICTED;

    Entry(Table<K, V> table, K key, V value, int id) {
        super(table.group);
        this.table = table;
        this.key = key;
        this.value = value;
        this.id = id;
    }

    State state() {
        return state;
    }

    void moveTo(State next) {
        assert state.mayMoveTo(next) : state + " to " + next;
        state = next;
    }

    /** Unlinks the cell if it has no hold. If it has, returns false, and {@link #idle} will be called. */
    boolean unlinkOrWatch() {
        while (!unlinkIfIdle()) {
            if (!watchIdle()) {
                return false;
            }
        }
        return true;
    }

    @Override
    public V value() {
        return value;
    }

    @Override
    public String describe() {
        return "the value of key " + key + " of a ResourceCache";
    }

    @Override
    protected void idle() {
        table.evictor.onIdle(this);
    }

    @Override
    protected boolean ended() {
        return state == State.STALE && table.onLastRelease(this);
    }

    @Override
    protected void dispose() throws Exception {
        table.closer.dispose(this);
    }

    @Override
    protected void closed() {
        table.onClosed(this);
    }

    /** A hold that a slow path has taken, on its way to the caller. Exactly one of its methods must be called. */
    record Hold<K, V>(Entry<K, V> entry, Object token) {
        void release() {
            entry.release(token);
        }

        /** Passes the hold to a handle, or gives it back and throws if the heap is full. */
        Retained<V> toRetained() {
            try {
                return entry.toRetained(token);
            } catch (OutOfMemoryError full) {
                release();
                throw full;
            }
        }
    }
}
