package dev.quiesce.gc.support.world;

import dev.quiesce.gc.SlotHandle;
import dev.quiesce.gc.support.memory.Bitmap;
import dev.quiesce.gc.support.memory.Header;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The slots of old objects that may hold young references. It keeps slots, not objects, so that a store into a huge
 * array costs a pause no more than any other. A plain slot is only an address; any other has its handle too. Guarded by
 * the heap's lock.
 *
 * <p>Only stores with no safepoint between them, as when an array is filled, can take it far beyond its limit. It then
 * keeps whole objects in place of their slots, and in the end gives up, so it stays within a few megabytes.
 */
public final class RememberedSet {
    /** With this many slots the nursery is collected early, which bounds the set's share of that pause. */
    public static final int LIMIT = 8192;

    /** Any further entry stands for a whole object, and is the address of its header. */
    public static final int MOST_SLOTS = 4 * LIMIT;

    public static final int MOST = 2 * MOST_SLOTS;

    private static final int FIRST_CAPACITY = 256;

    private long[] addresses = new long[FIRST_CAPACITY];
    private @Nullable SlotHandle[] handles = new SlotHandle[FIRST_CAPACITY];

    /** A hash table with linear probing. An entry is one more than an index into the arrays, or zero. */
    private int[] table = new int[2 * FIRST_CAPACITY];

    private int size;
    private int slotCount;
    private boolean incomplete;

    public int size() {
        return size;
    }

    /** Returns how many of the entries, from the first on, are slots. */
    public int slotCount() {
        return slotCount;
    }

    public long address(int index) {
        return addresses[index];
    }

    public @Nullable SlotHandle handle(int index) {
        return handles[index];
    }

    public boolean isFull() {
        return size >= LIMIT;
    }

    /** Returns whether slots are missing, so that only a pause that scans the whole heap can move young objects. */
    public boolean isIncomplete() {
        return incomplete;
    }

    /** Returns whether the next collection will find the slot. */
    public boolean covers(long object, long address) {
        return incomplete || table[place(address)] != 0 || table[place(Header.startOf(object))] != 0;
    }

    /** Forgets every slot, and takes note of whether some old objects still refer to young ones. */
    public void reset(boolean youngRemain) {
        clearTable();
        Arrays.fill(handles, 0, size, null);
        size = 0;
        slotCount = 0;
        incomplete = youngRemain;
    }

    /** Forgets the slots that lie in freed memory. */
    public void retain(Bitmap used) {
        clearTable();
        int before = size;
        int slotsBefore = slotCount;
        size = 0;
        slotCount = 0;
        for (int index = 0; index < before; index++) {
            if (used.get(addresses[index])) {
                put(addresses[index], handles[index]);
                slotCount += index < slotsBefore ? 1 : 0;
            }
        }
        Arrays.fill(handles, size, before, null);
    }

    void add(long object, long address, @Nullable SlotHandle handle) {
        if (size == slotCount && size < MOST_SLOTS) {
            put(address, handle);
            slotCount = size;
        } else {
            put(Header.startOf(object), null);
        }
    }

    private void put(long address, @Nullable SlotHandle handle) {
        int place = place(address);
        if (table[place] != 0) {
            handles[table[place] - 1] = handle;
        } else if (size < addresses.length) {
            addresses[size] = address;
            handles[size] = handle;
            table[place] = ++size;
        } else if (size < MOST) {
            grow();
            put(address, handle);
        } else {
            incomplete = true;
        }
    }

    /** Returns the entry of the table that has the address, or the free one where it belongs. */
    private int place(long address) {
        int mask = table.length - 1;
        int place = (int) ((address * 0x9E37_79B9_7F4A_7C15L) >>> 40) & mask;
        while (table[place] != 0 && addresses[table[place] - 1] != address) {
            place = (place + 1) & mask;
        }
        return place;
    }

    /** Newest first, so that no search meets a gap. */
    private void clearTable() {
        for (int index = size - 1; index >= 0; index--) {
            table[place(addresses[index])] = 0;
        }
    }

    private void grow() {
        long[] moreAddresses = Arrays.copyOf(addresses, 2 * size);
        handles = Arrays.copyOf(handles, 2 * size);
        table = new int[4 * size];
        addresses = moreAddresses; // Last, so that running out of Java heap leaves the set as it was.
        for (int index = 0; index < size; index++) {
            table[place(addresses[index])] = index + 1;
        }
    }
}
