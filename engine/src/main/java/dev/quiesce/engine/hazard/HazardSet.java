package dev.quiesce.engine.hazard;

import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The hazards that one scan found. Adding and looking up take constant time, and looking up allocates nothing. */
public final class HazardSet {
    /** Up to this many objects are searched in turn, which spares each retired object its first, slow identity hash. */
    private static final int FEW = 16;

    private static final long[] NO_HANDLES = {};

    private final @Nullable Object[] few = new Object[FEW];
    private int fewCount;
    private @Nullable Set<Object> many;

    /** Open-addressed, with 0 for an empty cell. */
    private long[] handles = NO_HANDLES;

    private int handleCount;
    private boolean hasZeroHandle;

    /** Identity hashes, as the handles of another set. */
    private @Nullable HazardSet hashes;

    void add(@Nullable Object object) {
        if (object == null || contains(object)) {
            return;
        }
        if (fewCount < FEW) {
            few[fewCount++] = object;
            return;
        }
        if (many == null) {
            many = Collections.newSetFromMap(new IdentityHashMap<>());
            many.addAll(Arrays.asList(few));
        }
        many.add(object);
    }

    void addHandle(long handle) {
        if (handle == 0) {
            hasZeroHandle = true;
        } else if (!containsHandle(handle)) {
            handleCount++;
            if (2 * handleCount > handles.length) {
                growHandles();
            }
            handles[cellOf(handle)] = handle;
        }
    }

    /** Adds every object that has this identity hash. */
    void addAllWithHash(int identityHash) {
        if (hashes == null) {
            hashes = new HazardSet();
        }
        hashes.addHandle(identityHash);
    }

    public int size() {
        return (many == null ? fewCount : many.size()) + handleCount;
    }

    /** Returns whether the object is protected, or if that is null the handle. */
    public boolean protects(@Nullable Object object, long handle) {
        if (object == null) {
            return containsHandle(handle);
        }
        // A handle given to retire in place of retireHandle compiles, by boxing, and works under the other strategies.
        return contains(object)
                || (hashes != null && hashes.containsHandle(System.identityHashCode(object)))
                || ((object instanceof Long || object instanceof Integer)
                        && containsHandle(((Number) object).longValue()));
    }

    private boolean contains(Object object) {
        if (many != null) {
            return many.contains(object);
        }
        for (int index = 0; index < fewCount; index++) {
            if (few[index] == object) {
                return true;
            }
        }
        return false;
    }

    private boolean containsHandle(long handle) {
        return handle == 0 ? hasZeroHandle : handleCount != 0 && handles[cellOf(handle)] == handle;
    }

    private void growHandles() {
        long[] old = handles;
        handles = new long[Math.max(FEW, 2 * old.length)];
        for (long handle : old) {
            if (handle != 0) {
                handles[cellOf(handle)] = handle;
            }
        }
    }

    /** Returns the handle's cell, or the empty one where it would go. */
    private int cellOf(long handle) {
        int mask = handles.length - 1;
        // Fibonacci hashing, because addresses differ mostly in their middle bits.
        int cell = (int) ((handle * 0x9E3779B97F4A7C15L) >>> Long.numberOfLeadingZeros(mask));
        while (handles[cell] != 0 && handles[cell] != handle) {
            cell = (cell + 1) & mask;
        }
        return cell;
    }
}
