package dev.quiesce.gc.support.world;

import dev.quiesce.gc.SlotHandle;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The slots of old objects that may hold young references. It keeps slots, not objects, so that a store into a huge
 * array costs a pause no more than any other. Guarded by the heap's lock.
 */
public final class RememberedSet {
    /** With this many slots the nursery is collected early, which bounds the set's share of that pause. */
    public static final int LIMIT = 8192;

    private final Map<Long, SlotHandle> slots = new LinkedHashMap<>();

    public void add(SlotHandle slot) {
        slots.put(key(slot), slot);
    }

    public boolean contains(SlotHandle slot) {
        return slots.containsKey(key(slot));
    }

    public boolean isFull() {
        return slots.size() >= LIMIT;
    }

    /** Returns a view that supports removal. */
    public Collection<SlotHandle> slots() {
        return slots.values();
    }

    /** Moves the low bits, which are nearly always zero, to where they do not spoil the hash. */
    private static long key(SlotHandle slot) {
        return Long.rotateRight(slot.toAddress(), 3);
    }
}
