package dev.quiesce.support.cell;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The values that a container has taken and not yet disposed, by identity, and how often it has taken each. Without this,
 * a value that is handed over again would be disposed twice. Only writers and disposers come here.
 *
 * <p>A value is released just before its disposer runs, because the disposer may pool it for a thread that hands it over
 * again. Releasing needs no memory, and adding either happens or throws: that is why these are plain maps under monitors.
 *
 * @param <C> what the container records about each value
 */
public final class Owned<C extends Owned.Claim> {
    /** The record of one value, which a container may extend. */
    public static class Claim {
        /** Guarded by its table. */
        int count;

        /** Creates one that is not yet in a table. */
        public Claim() {}
    }

    private final List<IdentityHashMap<Object, C>> tables = new ArrayList<>();

    /** Creates a table in so many parts, each with its own lock. That must be a power of two. */
    public Owned(int parts) {
        for (int part = 0; part < parts; part++) {
            tables.add(new IdentityHashMap<>(1));
        }
    }

    /** Returns the value's claim, or null if it is not owned. */
    public @Nullable C get(Object value) {
        Map<Object, C> table = tableOf(value);
        synchronized (table) {
            return table.get(value);
        }
    }

    /** Takes the value once more. Returns its claim, which is {@code fresh} if it had none. */
    @CanIgnoreReturnValue
    public C add(Object value, C fresh) {
        Map<Object, C> table = tableOf(value);
        synchronized (table) {
            C present = table.putIfAbsent(value, fresh);
            C claim = present != null ? present : fresh;
            claim.count++;
            return claim;
        }
    }

    /** Takes the value, unless it is owned already. Returns whether it did. */
    public boolean addIfAbsent(Object value, C fresh) {
        Map<Object, C> table = tableOf(value);
        synchronized (table) {
            fresh.count = 1;
            return table.putIfAbsent(value, fresh) == null;
        }
    }

    /** Undoes one addition. Returns true if that was the last, so that the value is no longer owned. */
    @CanIgnoreReturnValue
    public boolean release(Object value) {
        Map<Object, C> table = tableOf(value);
        synchronized (table) {
            return --requireNonNull(table.get(value)).count == 0 && table.remove(value) != null;
        }
    }

    private Map<Object, C> tableOf(Object value) {
        return tables.get((System.identityHashCode(value) >>> Short.SIZE) & (tables.size() - 1));
    }
}
